"""A rulebook's rules: those that it lists, those that it inherits, and those that follow."""

from typing import Any

import msgspec
from msgspec.structs import asdict

from alp_reference.rulebooks.mistakes import Mistake, Place, unknown
from alp_reference.rulebooks.model import KIT, UNLISTED, Rule, Rulebook
from alp_reference.rulebooks.settings import Settings
from alp_reference.rulebooks.topics import (
    condition,
    follows,
    holds,
    in_words,
    points,
    topics,
    usual,
)

Entry = dict[str, Any]
"""What a file says of one rule. One of the file at hand also has its `place` there."""

OPEN = "unsettled"
"""In `[settle]`, it leaves a point open. No reading has this name."""


def entry_of(rule: Rule, settings: Settings) -> Entry:
    """The least that a file need say for this rule."""
    taken = msgspec.convert({"id": "", "section": "", "title": "", "text": ""}, Rule)
    if rule.topic:
        taken = _rule({"id": "", "section": "", "topic": rule.topic}, settings, rule.settled)
    differing = {key: value for key, value in asdict(rule).items() if value != getattr(taken, key)}
    if list(rule.readings) != list(taken.readings):
        differing["readings"] = rule.readings
    named = {"id": rule.id, "section": rule.section} | ({"topic": rule.topic} if rule.topic else {})
    return named | {key: value for key, value in differing.items() if key != "kind"}


def assemble(
    data: dict[str, Any], settings: Settings, base: Rulebook | None, prefix: str
) -> tuple[tuple[Rule, ...], dict[str, str]]:
    """The rules, and the reading of every point that is not open."""
    entries = _inherited(base, settings) if base else []
    for number, entry in enumerate(data.get("rule", ())):
        _add(entries, {**entry, "place": ("rule", number)})
    asked = _asked(data.get("settle", {}), entries, base)
    earlier = {rule.topic: rule.settled for rule in (base.rules if base else ()) if rule.settled}
    wanted = earlier | {topic: reading for topic, (reading, _) in asked.items()}
    entries = [each for entry in entries if (each := _yielding(entry, entries, wanted, earlier))]

    facts = asdict(settings)
    implied = _implied(entries, settings)
    settle = {t: reading for t, reading in wanted.items() if reading != OPEN and t not in implied}
    facts |= implied | settle
    for topic, (reading, key) in asked.items():
        if reading != OPEN and not holds(condition(topic), facts):
            cause = f"{key} is no open point here: it needs {in_words(condition(topic))}"
            raise Mistake(cause, ("settle", key))
    entries = [entry for entry in entries if _applies(entry, facts)]
    listed = {entry.get("topic") for entry in entries} | set(implied)
    entries += [
        {"topic": topic}
        for topic in topics()
        if topic not in listed
        and (follows(topic, facts) or (topic in wanted and holds(condition(topic), facts)))
    ]
    named = _named(entries, prefix)
    rules = tuple(_rule(each, settings, settle.get(each.get("topic", ""), "")) for each in named)
    open_topics = {rule.topic for rule in rules if rule.kind == "open"}
    first = {topic: next(iter(points()[topic])) for topic in points() if topic not in open_topics}
    return rules, first | implied | {rule.topic: rule.settled for rule in rules if rule.settled}


def _inherited(base: Rulebook, settings: Settings) -> list[Entry]:
    """A rule whose meaning the new settings change keeps its id and section, not its wording."""
    entries = []
    for rule in base.rules:
        entry = entry_of(rule, base.settings)
        if rule.topic and usual(rule.topic, base.settings) != usual(rule.topic, settings):
            entry = {key: entry[key] for key in entry if key not in ("title", "text", "own")}
        entries.append(entry)
    return entries


def _add(entries: list[Entry], entry: Entry) -> None:
    """A rule changes the inherited one of its topic or else of its id, or is a new one."""
    place, topic = entry["place"], entry.get("topic")
    if topic is not None and topic not in topics():
        raise unknown(topic, "a topic", topics(), (*place, "topic"))
    key = "topic" if topic else "id"
    if key not in entry:
        raise Mistake("a rule needs a topic or an id", place)
    same = next((each for each in entries if each.get(key) == entry[key]), None)
    if same is not None and "place" in same:
        joined = '. One rule can stand for several sections, as in section = "6.1, 6.2"'
        cause = f"another rule has the {key} {entry[key]!r}{joined * bool(topic)}"
        raise Mistake(cause, (*place, key))
    if same is None:
        entries.append(entry)
    else:
        same |= entry
    entry = same or entry
    if "topic" not in entry:
        if "text" not in entry:
            cause = "a rule needs a topic; or, if it is not testable, a text that says why"
            raise Mistake(cause, place)
        entry.setdefault("title", entry["id"])
    _check_points(entry, place)


def _check_points(entry: Entry, place: Place) -> None:
    offered = points().get(entry.get("topic", ""), {})
    for reading in (name for name in entry.get("readings", ()) if name not in offered):
        if not offered:
            raise Mistake("only a rule on an open point has readings", (*place, "readings"))
        raise unknown(reading, "a reading of it", offered, (*place, "readings", reading))
    for reading, broken in entry.get("withdrawn", {}).items():
        if reading not in offered:
            raise unknown(reading, "a reading of it", offered, (*place, "withdrawn", reading))
        if broken not in topics():
            raise unknown(broken, "a topic", topics(), (*place, "withdrawn", reading))
    left = entry.get("readings", offered).keys() - entry.get("withdrawn", {}).keys()
    if not left and (offered or "readings" in entry):
        raise Mistake("an open rule needs a reading", (*place, "readings"))
    allowed = topics().get(entry.get("topic", ""), {}).get("can_settle", ())
    for point, reading in entry.get("settles", {}).items():
        if f"{point}={reading}" not in allowed:
            cause = f"this rule cannot settle {point} as {reading!r}: use [settle]"
            raise Mistake(cause, (*place, "settles"))


def _asked(
    settle: dict[str, str], entries: list[Entry], base: Rulebook | None
) -> dict[str, tuple[str, str]]:
    """By topic, the reading that `[settle]` asks for and the key that it does so by."""
    by_id = {rule.id: rule.topic for rule in (base.rules if base else ())}
    by_id |= {entry["id"]: entry.get("topic", "") for entry in entries if "id" in entry}
    names = {topic: topic for topic in points()} | {i: t for i, t in by_id.items() if t in points()}
    asked = {}
    for key, reading in settle.items():
        if key not in names:
            raise unknown(key, "an open rule's topic or id", names, ("settle", key))
        if reading not in (readings := [*points()[names[key]], OPEN]):
            raise unknown(reading, f"a reading of {key}", readings, ("settle", key))
        if names[key] in asked:
            raise Mistake(f"{names[key]} is settled twice", ("settle", key))
        asked[names[key]] = reading, key
    return asked


def _yielding(
    entry: Entry, entries: list[Entry], wanted: dict[str, str], earlier: dict[str, str]
) -> Entry | None:
    """What is left of a rule once `[settle]` has had its say."""
    topic = entry.get("topic", "")
    if topic in wanted and wanted[topic] != earlier.get(topic) and "place" not in entry:
        entry = {key: value for key, value in entry.items() if key != "text"}
    if wanted.get(topic, OPEN) not in (OPEN, *entry.get("readings", points().get(topic, ()))):
        entry = {key: value for key, value in entry.items() if key != "readings"}
    for point, reading in entry.get("settles", topics().get(topic, {}).get("settles", {})).items():
        narrowed = next((e.get("readings", ()) for e in entries if e.get("topic") == point), ())
        if wanted.get(point, reading) not in (reading, *narrowed):
            if "place" in entry:
                cause = f"the rule on {topic} settles {point} as {reading!r}: remove one of the two"
                raise Mistake(cause, ("settle", point), entry["place"])
            if "settles" not in entry:
                return None
            return {key: entry[key] for key in ("id", "section", "topic")}
    return entry


def _implied(entries: list[Entry], settings: Settings) -> dict[str, str]:
    """The points that other rules' texts settle, unless they have rules of their own."""
    facts, listed = asdict(settings), {entry.get("topic") for entry in entries}
    return {
        point: reading
        for entry in entries
        if "topic" in entry and holds(condition(entry["topic"]), facts)
        for point, reading in {**usual(entry["topic"], settings), **entry}.get(
            "settles", {}
        ).items()
        if point not in listed
    }


def _applies(entry: Entry, facts: dict[str, Any]) -> bool:
    if "topic" not in entry or holds(needed := condition(entry["topic"]), facts):
        return True
    if "place" in entry:
        cause = f"a rule on {entry['topic']} needs {in_words(needed)}: change that, or remove it"
        raise Mistake(cause, (*entry["place"], "topic"), entry["place"])
    return False


def _named(entries: list[Entry], prefix: str) -> list[Entry]:
    """Each with an id of its own, in any case, since ids name files."""
    named: dict[str, Entry] = {}
    for entry in entries:
        topic = entry.get("topic", "")
        section = KIT if topics().get(topic, {}).get("own") else UNLISTED
        entry = {"id": f"{prefix}-{topic.replace('_', '-')}", "section": section} | entry
        if (other := named.setdefault(entry["id"].lower(), entry)) is not entry:
            places = ((*each["place"], "id") for each in (entry, other) if "place" in each)
            raise Mistake(f"two rules have the id {entry['id']!r}", *places)
    return list(named.values())


def _rule(entry: Entry, settings: Settings, settled: str) -> Rule:
    """It is open if it has readings and is not settled, and not testable if it has no topic."""
    fields = {**usual(entry["topic"], settings), **entry} if "topic" in entry else entry
    kind = "not testable" if "topic" not in entry else "required"
    if "readings" in fields:
        # A file that settles a point as a withdrawn reading has brought that reading back.
        withdrawn = fields.get("withdrawn", {})
        gone = {name: topic for name, topic in withdrawn.items() if name != settled}
        known = fields["readings"] | {
            name: text
            for name, text in points()[entry["topic"]].items()
            if name == settled and name not in fields["readings"]
        }
        fields |= {"readings": {n: t for n, t in known.items() if n not in gone}, "withdrawn": gone}
    if settled:
        fields["text"] = entry.get("text", f"{fields['question']} {fields['readings'][settled]}")
    elif "readings" in fields:
        kind = "open"
    known = {key: fields[key] for key in Rule.__struct_fields__ if key in fields}
    return msgspec.convert(known | {"kind": kind, "settled": settled}, Rule)
