"""Try a draft on generated days with every point open, and settle those that the engine shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec.structs import replace

from alp_reference.rulebooks.assembly import OPEN
from alp_reference.rulebooks.topics import points, topics
from alp_specs.catalogue import Rulebook, as_toml, vary
from alpcheck.certify import Plan, certify
from alpcheck.engines import Connection
from alpcheck.errors import EngineError
from alpcheck.report import Violation

_ANY = "any"
_SHRINK_SECONDS = 8


@dataclass(frozen=True)
class Trial:
    """By topic."""

    shown: dict[str, list[str]]
    broken: dict[str, Violation]
    events: int


def trial(draft: Rulebook, engine: Connection, seed: int, events: int) -> Trial:
    opened = vary(draft, dict.fromkeys(points(), OPEN))
    plan = Plan(
        seed=seed,
        scenarios=False,
        derived=False,
        histories=False,
        growth=False,
        events=events,
        shrink_seconds=_SHRINK_SECONDS,
    )
    with TemporaryDirectory(prefix="alpcheck-identify-") as scratch:
        file = Path(scratch, "draft.toml")
        file.write_text(as_toml(opened), encoding="utf-8")
        report = certify(str(file), engine, plan)
    if report.error is not None:
        raise EngineError(report.error)
    topic = {rule.id: rule.topic for rule in opened.rules}
    broken = {topic[each.rule]: each for each in report.violations}
    shown = {topic[each.rule]: each.shown for each in report.readings}
    return Trial({t: names for t, names in shown.items() if t not in broken}, broken, report.events)


def contradicted(draft: Rulebook, shown: Mapping[str, Sequence[str]]) -> dict[str, str]:
    """For each point on which the draft permits nothing that the engine showed, what it showed."""
    permitted = {topic: [reading] for topic, reading in draft.settled.items()}
    permitted |= {rule.topic: list(rule.readings) for rule in draft.open_rules()}
    return {
        topic: _telling(topic, names)[0]
        for topic, names in shown.items()
        if names and not set(names) & set(permitted[topic])
    }


def settled(draft: Rulebook, shown: Mapping[str, Sequence[str]]) -> Rulebook:
    """An open point is settled if one reading is left, and otherwise keeps those that are."""
    left = {
        rule.topic: [name for name in shown[rule.topic] if name in rule.readings]
        for rule in draft.open_rules()
        if rule.topic in shown
    }
    telling = {topic: _telling(topic, names) for topic, names in left.items()}
    sure = {topic: names[0] for topic, names in telling.items() if len(names) == 1}
    draft = vary(draft, sure | contradicted(draft, shown))
    rules = (
        replace(rule, readings={name: rule.readings[name] for name in left[rule.topic]})
        if rule.kind == "open" and left.get(rule.topic)
        else rule
        for rule in draft.rules
    )
    return replace(draft, rules=tuple(rules))


def _telling(topic: str, names: Sequence[str]) -> list[str]:
    """A reading that passes whatever another does says nothing beside that other."""
    lenient = topics()[topic].get("lenient") if next(iter(points()[topic])) in names else None
    return [name for name in names if name not in (_ANY, lenient)] or list(names)
