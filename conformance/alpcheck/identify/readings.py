"""Try a draft with every point open, and settle those that the engine shows."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec.structs import replace

from alp_reference.rulebooks.assembly import OPEN
from alp_reference.rulebooks.topics import points
from alp_specs.catalogue import Rulebook, as_toml, vary
from alp_specs.judge import Judge
from alpcheck.certify import Plan, certify
from alpcheck.engines import Connection
from alpcheck.errors import EngineError
from alpcheck.session import Step

Shown = Mapping[str, Sequence[str]]
"""By topic, the readings that fit every reply."""

Broken = dict[str, tuple[str, list[Step]]]
"""By topic, what is wrong and a day that ends with it."""

_ANY = "any"
_SHRINK_SECONDS = 8


@dataclass(frozen=True)
class Judged:
    shown: Shown
    broken: Broken
    events: int


def opened(draft: Rulebook) -> Rulebook:
    """Also with the readings that the starting rulebook rules out."""
    rules = (
        replace(rule, readings=points()[rule.topic], withdrawn={}) if rule.readings else rule
        for rule in draft.rules
    )
    return vary(replace(draft, rules=tuple(rules)), dict.fromkeys(points(), OPEN))


def judge(draft: Rulebook, days: Iterable[list[Step]]) -> Judged:
    """Of days that have been played already."""
    book, events = opened(draft), 0
    judging = Judge(book)
    broken: Broken = {}
    for day in sorted(days, key=len):
        for count, step in enumerate(day, 1):
            events += 1
            if findings := judging.step(step.input, step.outputs):
                topic = book.rule(findings[0].rule).topic
                broken.setdefault(topic, (findings[0].message, day[:count]))
                break
    return _judged(book, judging.readings(), broken, events)


def trial(draft: Rulebook, engine: Connection, seed: int, events: int) -> Judged:
    """A short certification."""
    book = opened(draft)
    plan = Plan(
        seed=seed, derived=False, growth=False, events=events, shrink_seconds=_SHRINK_SECONDS
    )
    with TemporaryDirectory(prefix="alpcheck-identify-") as scratch:
        file = Path(scratch, "draft.toml")
        file.write_text(as_toml(book), encoding="utf-8")
        report = certify(str(file), engine, plan)
    if report.error is not None:
        raise EngineError(report.error)
    broken = {
        book.rule(each.rule).topic: (each.message, [Step(s.input, s.outputs) for s in each.steps])
        for each in report.violations
    }
    return _judged(book, {each.rule: each.shown for each in report.readings}, broken, report.events)


def _judged(book: Rulebook, by_rule: Shown, broken: Broken, events: int) -> Judged:
    shown = {book.rule(rule).topic: names for rule, names in by_rule.items()}
    return Judged({t: names for t, names in shown.items() if t not in broken}, broken, events)


def together(earlier: Judged, later: Judged) -> Judged:
    """What two judges of one draft have seen. The later has shrunk what it found."""
    both = {
        topic: [name for name in names if name in earlier.shown[topic]]
        for topic, names in later.shown.items()
        if topic in earlier.shown
    }
    wavering: Broken = {
        topic: ("The engine takes one reading on some days, and another on others.", [])
        for topic, names in both.items()
        if not names
    }
    shown = {topic: names for topic, names in both.items() if names}
    broken = later.broken or earlier.broken or wavering
    return Judged(shown, broken, earlier.events + later.events)


def preferring(shown: Shown, preferred: Mapping[str, str]) -> Shown:
    return {**shown, **{t: [name] for t, name in preferred.items() if name in shown.get(t, ())}}


def contradicted(draft: Rulebook, shown: Shown) -> dict[str, str]:
    """For each point on which the draft permits nothing that the engine showed, what it showed."""
    permitted = {topic: [reading] for topic, reading in draft.settled.items()}
    permitted |= {rule.topic: list(rule.readings) for rule in draft.open_rules()}
    return {
        topic: _telling(topic, names)[0]
        for topic, names in shown.items()
        if names and not set(names) & set(permitted[topic])
    }


def settled(draft: Rulebook, shown: Shown) -> Rulebook:
    """An open point is settled if one reading is left, and otherwise keeps those that are."""
    draft = _settling(draft, contradicted(draft, shown))
    left = {
        rule.topic: [name for name in shown[rule.topic] if name in rule.readings]
        for rule in draft.open_rules()
        if rule.topic in shown
    }
    telling = {topic: _telling(topic, names) for topic, names in left.items()}
    draft = _settling(draft, {t: names[0] for t, names in telling.items() if len(names) == 1})
    rules = (
        replace(rule, readings={name: rule.readings[name] for name in left[rule.topic]})
        if rule.kind == "open" and left.get(rule.topic)
        else rule
        for rule in draft.rules
    )
    return replace(draft, rules=tuple(rules))


def _settling(draft: Rulebook, chosen: Mapping[str, str]) -> Rulebook:
    """The reading of one point can leave another with no meaning, and that one is passed over."""
    with suppress(ValueError):
        return vary(draft, chosen) if chosen else draft
    for topic in (topic for topic in points() if topic in chosen):
        with suppress(ValueError):
            draft = vary(draft, {topic: chosen[topic]})
    return draft


def _telling(topic: str, names: Sequence[str]) -> list[str]:
    """`any` passes whatever another reading does, so it says nothing once a third is ruled out."""
    if len(names) == len(points()[topic]):
        return list(names)
    return [name for name in names if name != _ANY] or list(names)
