"""Venues side by side, and one edition against the next. Rules line up by their topic."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from alp_specs.catalogue import Rule
from alpcheck.site.answers import Question, answer, questions
from alpcheck.site.markdown import Page, heading, link, table, text
from alpcheck.site.themes import by_theme
from alpcheck.site.venue import Venue


def side_by_side(venues: Sequence[Venue]) -> Page:
    page = Page("side-by-side.md", "The venues side by side", ("Side by side",), wide=True)
    page.add(
        "An answer leads to its rule, which has the guideline's section and the detail. Where a "
        "point is *not stated*, any of several readings passes. *Kit* marks a rule that is the "
        "kit's own, and no promise of the venue's. A dash means that the venue has no such rule."
    )
    asked = questions([venue.book for venue in venues])
    names = [text(venue.book.name) for venue in venues]
    for theme, topics in by_theme(asked).items():
        rows = (
            (text(asked[topic].ask), *(_answer(venue, asked[topic]) for venue in venues))
            for topic in sorted(topics, key=lambda topic: not asked[topic].say)
        )
        page.add(heading(2, theme), table(("Question", *names), rows))
    return page


def _answer(venue: Venue, question: Question) -> str:
    words, rule = answer(venue.book, question)
    if rule is None:
        return text(words) or "&ndash;"
    return link(text(words), venue.path("rules", rule.id)) + " *kit*" * (rule.section == "kit")


def editions(venues: Sequence[Venue]) -> list[Page]:
    """Venues whose names differ only in a closing year are editions of one rulebook."""
    families = defaultdict(list)
    for venue in venues:
        if dated := re.fullmatch(r"(.+)-(\d{4})", venue.book.venue):
            families[dated[1].upper()].append((dated[2], venue))
    return [
        _changes(family, *older, *newer)
        for family, members in families.items()
        for older, newer in pairwise(sorted(members, key=lambda member: member[0]))
    ]


def _changes(family: str, then: str, old: Venue, now: str, new: Venue) -> Page:
    title = f"What changed in {family} from {then} to {now}"
    page = Page(f"{old.book.venue}-to-{now}.md", title, (f"{family}: {then} to {now}",))
    before = old.book.by_topic()
    after = _lined_up(new.book.by_topic(), before)
    same = [t for t in before if t in after and _substance(before[t]) == _substance(after[t])]
    page.add(
        f"Of {len(before)} testable rules, {len(before.keys() - after.keys())} went, "
        f"{len(before.keys() & after.keys()) - len(same)} changed and {len(same)} stayed the same. "
        f"{len(after.keys() - before.keys())} are new."
    )
    for theme, topics in by_theme(t for t in before | after if t not in same).items():
        rows = [
            ("Changed", f"{_stated(then, old, before[t])}<br>{_stated(now, new, after[t])}")
            for t in topics
            if t in before and t in after
        ]
        rows += [("Gone", _stated(then, old, before[t])) for t in topics if t not in after]
        rows += [("New", _stated(now, new, after[t])) for t in topics if t not in before]
        page.add(heading(2, theme), table(("Change", "Rule"), rows))
    kept = ((text(after[t].title), _cell(old, before[t]), _cell(new, after[t])) for t in same)
    page.add(heading(2, "Unchanged"), table(("Rule", then, now), kept))
    return page


def _lined_up(after: dict[str, Rule], before: dict[str, Rule]) -> dict[str, Rule]:
    """A rule that has kept its title is the same rule, even under a new topic."""
    gone = {rule.title: topic for topic, rule in before.items() if topic not in after}
    return {t if t in before else gone.pop(rule.title, t): rule for t, rule in after.items()}


def _substance(rule: Rule) -> tuple[str, dict[str, str]]:
    return rule.text, rule.readings


def _cell(venue: Venue, rule: Rule) -> str:
    label = "kit" if rule.section == "kit" else f"§{text(rule.section)}"
    return link(label, venue.path("rules", rule.id)) + " *open*" * (rule.kind == "open")


def _stated(year: str, venue: Venue, rule: Rule) -> str:
    return f"**{text(rule.title)}** ({year}, {_cell(venue, rule)}). {text(rule.text)}"
