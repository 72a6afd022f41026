"""Write a trace as a feature file that runs as it stands."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.prices import decimal, units
from alp_reference.times import instant
from alp_specs.catalogue import rulebook
from alp_specs.judge import Judge
from alpcheck.scenarios import spelling
from alpcheck.scenarios.model import Line, Scenario, Send, Table
from alpcheck.scenarios.phrases import spell_time
from alpcheck.scenarios.script import PACE, Script
from alpcheck.scenarios.steps import apply
from alpcheck.session import Step
from alpcheck.text import printable

Shown = Mapping[str, Sequence[str]]


def render(venue: str, steps: Sequence[Step], rule: str, shown: Shown | None = None) -> str:
    """A scenario that sends the same inputs and leaves the verdict to the judge.

    `shown` is what the engine's earlier replies had left possible on the open rules.
    """
    if not steps or not isinstance(steps[0].input, m.Reset):
        raise ValueError("a trace starts with a reset")
    book = rulebook(venue)
    assumed = _needed(venue, steps, rule, shown or {})
    given = [f"the engine has read {r} as {' or '.join(names)}" for r, names in assumed.items()]
    script = Script(venue)
    given += _set_up(script, steps[0].input)
    when = [_spell(script, step.input) for step in steps[1:]]
    lines = [*_keyed("Given", given), *_keyed("When", when), Line("Then", "no rule is broken")]
    found = [finding for step in steps for finding in step.findings if finding.rule == rule]
    notes = [text for finding in found[:1] for text in (finding.message, finding.permitted) if text]
    return _feature(book.name, (rule,), book.rule(rule).title, notes, lines)


def excerpt(scenario: Scenario) -> str:
    """One scenario as a feature file of its own, with its background."""
    name = rulebook(scenario.venue).name
    return _feature(name, scenario.rules, scenario.name, [scenario.where], scenario.lines)


def _needed(venue: str, steps: Sequence[Step], rule: str, shown: Shown) -> Shown:
    """Only the readings that the failure depends on, so that it runs on any right engine."""

    def fails(assumed: Shown) -> bool:
        judge = Judge(venue, shown={key: tuple(names) for key, names in assumed.items()})
        found = (finding for step in steps for finding in judge.step(step.input, step.outputs))
        return any(finding.rule == rule for finding in found)

    offered = {open_rule.id: open_rule.readings for open_rule in rulebook(venue).open_rules()}
    needed = {key: names for key, names in shown.items() if set(names) != set(offered[key])}
    if not needed or fails({}) or not fails(needed):
        return {}
    for key in list(needed):
        if fails(fewer := {other: needed[other] for other in needed if other != key}):
            needed = fewer
    return needed


def _set_up(script: Script, reset: m.Reset) -> list[str]:
    words = spelling.set_up(reset, script.rulebook.tiers[0])
    texts = words if _sends(Script(script.rulebook.given_as), words, reset) else []
    apply(script, spelling.as_json(reset))
    return texts or [spelling.as_json(reset)]


def _spell(script: Script, message: m.Input) -> str:
    """In words if they give back the very same input, and otherwise as JSON."""
    midnight = script.moment(0)
    time = spell_time(instant(message.time) - midnight)
    words = spelling.in_words(message, script.first_stock(), midnight)
    text = words if instant(message.time) == script.now + PACE else f"at {time}, {words}"
    if isinstance(message, m.Clock):
        text = f"the time is {time}"
    trial = copy(script)
    trial.actions, trial.quotes = [], dict(script.quotes)
    if isinstance(message, m.Reset) or not _sends(trial, [text], message):
        text = spelling.as_json(message)
    apply(script, text)
    return text


def _sends(script: Script, texts: list[str], message: m.Input) -> bool:
    try:
        for text in texts:
            apply(script, text)
        script.begin()
    except (ValueError, OverflowError):
        return False
    sent = [_meaning(action.message) for action in script.actions if isinstance(action, Send)]
    return sent == [_meaning(message)] and all(t.isprintable() and t == t.strip() for t in texts)


def _meaning(message: m.Input) -> m.Input:
    """A message apart from how the prices in its spread tables are spelt."""
    if not isinstance(message, m.Reset):
        return message
    return replace(message, instruments=tuple(map(_respelt, message.instruments)))


def _respelt(stock: m.Instrument) -> m.Instrument:
    bands = ((decimal(units(upper)), decimal(units(tick))) for upper, tick in stock.spreads or ())
    return replace(stock, spreads=tuple(bands))


def _keyed(keyword: str, texts: list[str]) -> list[Line]:
    return [Line("And" if index else keyword, text) for index, text in enumerate(texts)]


def _feature(
    title: str, tags: Sequence[str], name: str, notes: list[str], lines: Sequence[Line]
) -> str:
    text = [f"Feature: {title}", ""]
    text += [f"  # {printable(note, limit=500)}" for note in notes]
    text += [f"  {' '.join(f'@{tag}' for tag in tags)}"] if tags else []
    text.append(f"  Scenario: {printable(name)}")
    for line in lines:
        text.append(f"    {line.keyword} {line.text}")
        text += _table(line.table or ())
    return "\n".join(text) + "\n"


def _table(table: Table) -> Iterator[str]:
    cells = [[cell.replace("\\", "\\\\").replace("|", "\\|") for cell in row] for row in table]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        yield "      | " + " | ".join(map(str.ljust, row, widths)) + " |"
