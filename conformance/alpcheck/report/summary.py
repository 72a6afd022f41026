"""From counts and findings to a report: each rule's status, the readings and the verdict."""

import shlex
import sys
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from importlib.metadata import version
from typing import Any, Literal

from msgspec.structs import replace

from alp_reference.rulebooks.model import KIT
from alp_reference.rulebooks.topics import topics
from alp_specs.catalogue import FIX_ONLY, Rule, Rulebook, as_toml, rulebook
from alp_specs.judge.findings import Finding
from alpcheck.report.causes import by_likely_cause
from alpcheck.report.duties import cautions, duty_results
from alpcheck.report.model import (
    ReadingResult,
    Report,
    RuleResult,
    RuleStatus,
    ShownStep,
    Verdict,
    Violation,
)
from alpcheck.session import Step
from alpcheck.text import printable


@dataclass(kw_only=True)
class Tally:
    """What a run learnt, by rule id."""

    exercised: Counter[str] = field(default_factory=Counter)
    undecided: Counter[str] = field(default_factory=Counter)
    broken: Counter[str] = field(default_factory=Counter)
    # Why a rule could not be checked.
    unchecked: dict[str, str] = field(default_factory=dict)
    # Open rules that were put to the test, but cannot arise under the engine's other readings.
    moot: Collection[str] = ()
    # The readings that fit every reply, and those that the engine claimed.
    shown: Mapping[str, Collection[str]] = field(default_factory=dict)
    declared: Mapping[str, str] = field(default_factory=dict)


def summarise(
    kind: Literal["certify", "replay", "audit"],
    venue: str,
    tally: Tally,
    violations: Sequence[Violation],
    *,
    partial: bool = False,
    error: str | None = None,
    idle: str | None = "never exercised",
    over_fix: bool = False,
    **fields: Any,
) -> Report:
    """A rule that was not exercised is not a pass; with `idle=None` it leaves the verdict alone."""
    book = rulebook(venue)
    broken = tally.broken | Counter(violation.rule for violation in violations)
    beside_the_point = dict.fromkeys(tally.moot, "does not arise under the other readings")
    gaps = dict(tally.unchecked)
    for rule in book.testable():
        if rule.feature == FIX_ONLY and not over_fix:
            beside_the_point[rule.id] = "applies only over FIX"
            gaps.pop(rule.id, None)
        elif rule.feature in book.optional_features and not tally.exercised[rule.id]:
            beside_the_point[rule.id] = f"applies only with the optional feature {rule.feature}"
            gaps.pop(rule.id, None)
        elif idle is not None and not tally.exercised[rule.id] and rule.id not in tally.moot:
            gaps.setdefault(rule.id, idle)
    unchecked = beside_the_point | gaps
    partial = partial or bool(gaps or fields.get("shortfalls"))
    fields.setdefault("command", printable(shlex.join(["alpcheck", *sys.argv[1:]])))
    results = [_result(rule, tally, broken[rule.id], unchecked) for rule in book.rules]
    readings = [_reading(rule, tally) for rule in book.open_rules()]
    fields["warnings"] = [*fields.get("warnings", ()), *cautions(book, readings)]
    if kind != "certify" or not book.scenarios:
        fields["warnings"] += _unenforced(book)
    if book.file:
        own = f"These rules are the user's own, from {printable(book.file)}."
        fields["warnings"].insert(0, f"{own} The kit has not compared them with any guideline.")
    if kind == "certify":
        violations = by_likely_cause(venue, violations, tally.broken)
    return Report(
        kind=kind,
        verdict=_verdict(failed=bool(broken), cut=error is not None, partial=partial),
        venue=book.venue,
        rulebook_file=book.file or None,
        rulebook_text=as_toml(book) if book.file else None,
        edition=book.citation(),
        rulebook_hash=book.digest(),
        kit_version=version("alpcheck"),
        finished=datetime.now().astimezone().isoformat(timespec="seconds"),
        violations=list(violations),
        rules=results,
        readings=readings,
        duties=list(duty_results(book, results)),
        error=error,
        **fields,
    )


def _unenforced(book: Rulebook) -> list[str]:
    """Only a venue's scenarios hold an engine to a reading that is worded as a permission."""
    return [
        f"{rule.id} is settled as {rule.settled!r}, which this run permits and does not demand."
        for rule in book.rules
        if rule.settled and rule.settled == topics()[rule.topic].get("lenient")
    ]


def violation(
    venue: str, finding: Finding, steps: Sequence[Step | ShownStep], **fields: Any
) -> Violation:
    """A finding with the steps that led to it. The last step is the one at fault."""
    shown = [
        step if isinstance(step, ShownStep) else ShownStep(input=step.input, outputs=step.outputs)
        for step in steps
    ]
    if shown and finding.book is not None:
        shown[-1] = replace(shown[-1], book=finding.book)
    # A user's own scenario need not name a rule.
    book = rulebook(venue)
    rule = next((rule for rule in book.rules if rule.id == finding.rule), None)
    section, source = book.blamed(rule, finding.detail) if rule else ("", "")
    return Violation(
        rule=finding.rule,
        message=finding.message,
        permitted=finding.permitted,
        section=section,
        source=source,
        steps=shown,
        **fields,
    )


def exit_code(report: Report) -> int:
    """1 for a violation that is not a known failure, 3 for a run cut short, and otherwise 0."""
    if not all(violation.known for violation in report.violations):
        return 1
    if report.error is not None:
        return 3
    return 1 if report.fixed or (report.verdict == "fails" and not report.violations) else 0


def _verdict(*, failed: bool, cut: bool, partial: bool) -> Verdict:
    if failed:
        return "fails"
    if cut:
        return "incomplete"
    return "conforms_in_part" if partial else "conforms"


def _result(rule: Rule, tally: Tally, broken: int, unchecked: Mapping[str, str]) -> RuleResult:
    status: RuleStatus
    if broken:
        status, note = "failed", ""
    elif rule.kind == "not testable":
        status, note = "not testable", rule.text
    elif rule.id in unchecked or not tally.exercised[rule.id]:
        status, note = "not checked", unchecked.get(rule.id, "never exercised")
    else:
        status, note = "passed", ""
    return RuleResult(
        rule=rule.id,
        section=KIT if rule.own else rule.section,
        title=rule.title,
        status=status,
        exercised=tally.exercised[rule.id],
        violations=broken,
        undecided=tally.undecided[rule.id],
        note=note,
    )


def _reading(rule: Rule, tally: Tally) -> ReadingResult:
    possible = tally.shown.get(rule.id, rule.readings)
    return ReadingResult(
        rule=rule.id,
        declared=tally.declared.get(rule.id),
        shown=[reading for reading in rule.readings if reading in possible],
    )
