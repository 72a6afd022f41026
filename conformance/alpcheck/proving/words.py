"""A run of the prover in plain text."""

from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from textwrap import fill

from tabulate import tabulate

from alp_reference.messages import Accepted
from alp_specs.proofs.results import Counterexample, Exchange, Invariant, Result, Witness
from alpcheck.proving import Proofs
from alpcheck.report.words import describe, time_of_day
from alpcheck.text import printable

_WIDTH = 100
# Of a longer day only the end is printed. Its trace has it all.
_LONGEST = 14
_TITLES = {
    "bbo": "within the BBO",
    "lots": "no odd lots",
    "agency": "agency first",
    "conservation": "conservation",
}
_STANDING = {"proved": "proved, any size", "refuted": "REFUTED", "unknown": "not proved"}


def as_text(proofs: Proofs, written: Path | None = None) -> str:
    """The failures and the four invariants come last, where a build's log ends."""
    parts = [
        _table(list(results)) for _, results in groupby(proofs.theorems, lambda each: each.venue)
    ]
    parts += ["\n".join(_witness(witness)) for witness in proofs.witnesses if witness.passed]
    refuted = sorted(
        (each for each in proofs.theorems if each.result != "proved" or each.control),
        key=lambda each: not each.passed,
    )
    parts += [
        f"MISSING witness {each.name} at {each.venue}: {each.explanation}"
        for each in proofs.witnesses
        if not each.passed
    ]
    parts += ["\n".join(_failure(result)) for result in refuted]
    summary = _summary(proofs) + (f"\nWritten to {written}" if written else "")
    return "\n\n".join([*parts, summary, _invariants(proofs.invariants)])


def _invariants(invariants: list[Invariant]) -> str:
    venues = list(dict.fromkeys(each.venue for each in invariants))
    said = {(each.name, each.venue): _STANDING.get(each.result, each.result) for each in invariants}
    rows = [(title, *(said[name, venue] for venue in venues)) for name, title in _TITLES.items()]
    return tabulate(rows, ("invariant", *venues), disable_numparse=True)


def _table(results: list[Result]) -> str:
    rows = [
        (
            each.theorem,
            "\n".join(_wrapped(" ".join(each.rules), 40)),
            each.venue,
            "\n".join(_wrapped(each.bound, 34)),
            _verdict(each),
            f"{each.cpu_seconds:.2f}",
        )
        for each in results
    ]
    return tabulate(
        rows, ("theorem", "rules", "venue", "bound", "result", "CPU s"), disable_numparse=True
    )


def _wrapped(text: str, width: int) -> list[str]:
    return fill(text, width, break_on_hyphens=False).split("\n")


def _verdict(result: Result) -> str:
    return result.result if result.passed else result.result.upper()


def _failure(result: Result) -> Iterator[str]:
    control = ", as a control must be" if result.control and result.passed else ""
    yield f"{result.theorem} at {result.venue}: {_verdict(result)}{control}"
    yield _labelled("Theorem", result.statement)
    if result.note:
        yield _labelled("Why", result.note)
    if result.counterexample:
        yield from _counterexample(result.counterexample)


def _counterexample(example: Counterexample) -> Iterator[str]:
    rule = f" ({example.rule})" if example.rule else ""
    yield _labelled("Not true", example.claim + rule)
    if example.choices:
        yield _labelled(
            "Readings", ", ".join(f"{rule}={name}" for rule, name in example.choices.items())
        )
    yield "  Counterexample:"
    yield from (f"    {name}: {printable(value)}" for name, value in example.values.items())
    if (earlier := len(example.steps) - _LONGEST) > 0:
        yield f"    ({earlier} earlier inputs are in the trace that --out writes)"
    for step in example.steps[-_LONGEST:]:
        yield f"    {_input(step)}"
        yield from (f"        -> {describe(output)}" for output in step.outputs)


def _witness(witness: Witness) -> Iterator[str]:
    """The inputs once, and under each the replies, by reading where they differ."""
    yield f"Witness {witness.name} at {witness.venue} ({witness.rule})"
    yield fill(witness.explanation, _WIDTH, initial_indent="  ", subsequent_indent="  ")
    for steps in zip(*(outcome.steps[1:] for outcome in witness.outcomes), strict=True):
        yield f"    {_input(steps[0])}"
        replies = [
            "; ".join(describe(each) for each in step.outputs if not isinstance(each, Accepted))
            for step in steps
        ]
        if len(set(replies)) > 1:
            for outcome, reply in zip(witness.outcomes, replies, strict=True):
                yield f"        {outcome.reading} -> {reply or 'nothing'}"
        elif replies[0]:
            yield f"        -> {replies[0]}"


def _input(step: Exchange) -> str:
    return f"{time_of_day(step.input.time)} {describe(step.input)}"


def _labelled(label: str, text: str) -> str:
    return fill(
        printable(text),
        _WIDTH,
        initial_indent=f"  {label + ':':10}",
        subsequent_indent=" " * 12,
        break_on_hyphens=False,
    )


def _summary(proofs: Proofs) -> str:
    counts = Counter(each.result for each in proofs.theorems if not (each.control and each.passed))
    controls = sum(each.control and each.passed for each in proofs.theorems)
    missing = sum(not each.passed for each in proofs.witnesses)
    parts = [
        *((f"theorems {verdict}", count) for verdict, count in counts.items()),
        ("controls refuted", controls),
        ("witnesses replayed", len(proofs.witnesses) - missing),
        ("witnesses missing", missing),
    ]
    said = ", ".join(f"{label}: {count}" for label, count in parts if count)
    return f"{'Passed' if proofs.passed else 'FAILED'}. {said[:1].upper()}{said[1:]}."
