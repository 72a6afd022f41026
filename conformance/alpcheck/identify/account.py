"""What `identify` found, on the terminal and in files."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from textwrap import indent

from alp_reference.messages import PROTOCOL, Hello
from alp_reference.rulebooks.topics import points, topics
from alp_specs.catalogue import Rulebook, as_toml
from alpcheck.report.model import ShownStep
from alpcheck.report.words import history
from alpcheck.report.write import writing
from alpcheck.session import Step
from alpcheck.text import printable
from alpcheck.traces import write_trace

DRAFT = "rulebook.toml"

_CAUTION = "It is a draft to hold against the published guideline, not a certificate."


@dataclass(frozen=True)
class Observation:
    # A setting or a topic.
    about: str
    words: str
    steps: list[Step]


@dataclass(frozen=True, kw_only=True)
class Identified:
    rulebook: Rulebook
    draft: Rulebook
    engine: str
    differences: list[Observation]
    # Settings in which it keeps the rulebook, and to something narrower.
    stricter: list[Observation]
    # What fits no setting. None of it is in the draft.
    unexplained: list[Observation]
    not_probed: dict[str, str]
    events: int

    def by_folder(self) -> dict[str, list[Observation]]:
        return {"differences": self.differences, "unexplained": self.unexplained}


def write(found: Identified, out: Path) -> None:
    """The draft, and a trace for each observation. An earlier run's traces go."""
    hello = Hello(PROTOCOL, found.draft.venue)
    with writing(out):
        for folder, observations in found.by_folder().items():
            for name in (*found.draft.settings.__struct_fields__, *topics()):
                _trace(out, folder, name).unlink(missing_ok=True)
            for each in (each for each in observations if each.steps):
                (out / folder).mkdir(exist_ok=True)
                write_trace(_trace(out, folder, each.about), each.steps, hello)
        (out / DRAFT).write_text(_preface(found) + as_toml(found.draft), encoding="utf-8")


def _trace(out: Path, folder: str, about: str) -> Path:
    return out / folder / f"{about}.jsonl"


def _preface(found: Identified) -> str:
    lines = [
        f"What alpcheck saw {found.engine or 'an engine'} do, held against {found.draft.venue}.",
        _CAUTION,
        *(f"Differs: {each.words}" for each in found.differences),
        *(f"Stricter: {each.words}" for each in found.stricter),
        *(f"Unexplained, and not written in: {each.words}" for each in found.unexplained),
    ]
    return "".join(f"# {printable(line, limit=500)}\n" for line in lines) + "\n"


def as_text(found: Identified, out: Path) -> str:
    return "\n\n".join(filter(None, _sections(found, out)))


def _sections(found: Identified, out: Path) -> Iterator[str]:
    engine = printable(found.engine or "the engine", limit=100)
    yield f"How {engine} differs from {printable(found.rulebook.citation())}"
    labels = {"differences": "Difference", "unexplained": "Unexplained"}
    for folder, observations in found.by_folder().items():
        for each in observations:
            lines = [f"{labels[folder]}: {printable(each.words, limit=2000)}"]
            if each.steps:
                shown = [ShownStep(input=step.input, outputs=step.outputs) for step in each.steps]
                trace = printable(f"Trace: {_trace(out, folder, each.about)}")
                lines.append(indent(f"{history(shown)}\n{trace}", "  "))
            yield "\n".join(lines)
    yield "\n".join(f"Within the rulebook: {printable(each.words)}" for each in found.stricter)
    yield "\n".join(
        f"Reading: {rule.id} is {rule.settled!r}. {points()[rule.topic][rule.settled]}"
        for rule in found.draft.rules
        if rule.settled and rule.topic not in found.rulebook.settled
    )
    yield "\n".join(
        printable(f"Not probed, and left as it was: {name}, since {reason}.")
        for name, reason in found.not_probed.items()
    )
    if still_open := [rule.id for rule in found.draft.open_rules()]:
        yield f"Left open, since the engine showed no one reading: {', '.join(still_open)}."
    yield (
        f"Differences: {len(found.differences)}. Unexplained: {len(found.unexplained)}. "
        f"The draft was tried on {found.events:,} events.\n"
        + printable(f"Written to {out / DRAFT}. {_CAUTION}")
    )
