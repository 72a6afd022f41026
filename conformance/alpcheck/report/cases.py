"""The violations that the HTML report shows, and the book at each of their steps."""

from collections import defaultdict
from dataclasses import dataclass

from msgspec.structs import replace

from alp_reference.messages import New, Reset
from alp_specs.catalogue import Rulebook
from alp_specs.judge import Judge
from alpcheck.report.model import Report, ShownStep, Violation
from alpcheck.report.rulebooks import applied
from alpcheck.report.words import by_cause

# Every broken rule has at least one case, whatever these say.
_CASES_A_RULE = 20
_CASES_IN_ALL = 100
_STEPS_SHOWN = 16


@dataclass(frozen=True)
class Case:
    violation: Violation
    # The last steps, each with the book before it where that is known and has changed.
    steps: list[ShownStep]
    earlier_steps: int


@dataclass(frozen=True)
class BrokenRule:
    id: str
    times: int
    cases: list[Case]
    known: bool
    # The rule that leads the group of this one's likely cause, if that is another.
    shares_cause_with: str | None

    @property
    def sources(self) -> list[str]:
        """More than one where some cases break only a detail that the kit adds."""
        return [*dict.fromkeys(filter(None, (each.violation.source for each in self.cases)))]


def broken_rules(report: Report) -> list[BrokenRule]:
    listed: dict[str, list[Violation]] = defaultdict(list)
    leaders: dict[str, str] = {}
    for group in by_cause(report.violations):
        for violation in group:
            listed[violation.rule].append(violation)
            leaders.setdefault(violation.rule, group[0].rule)
    times = {result.rule: result.violations for result in report.rules}
    share = max(1, min(_CASES_A_RULE, _CASES_IN_ALL // max(1, len(listed))))
    return [
        BrokenRule(
            rule,
            max(times.get(rule, 0), len(violations)),
            [_case(report, violation) for violation in violations[:share]],
            all(violation.known for violation in violations),
            None if leaders[rule] == rule else leaders[rule],
        )
        for rule, violations in listed.items()
    ]


def _case(report: Report, violation: Violation) -> Case:
    steps = violation.steps
    earlier = max(0, len(steps) - _STEPS_SHOWN)
    # An audit's steps are an extract of a day, so no book can be rebuilt from them.
    if report.kind == "audit" or not steps or not isinstance(steps[0].input, Reset):
        return Case(violation, steps[earlier:], earlier)
    return Case(violation, _with_books(applied(report), steps, earlier), earlier)


def _with_books(venue: Rulebook, steps: list[ShownStep], first: int) -> list[ShownStep]:
    """Follow the steps again, as the judge did, to see the failing stock's book before each."""
    symbols = [step.input.symbol for step in steps if isinstance(step.input, New)]
    symbol = steps[-1].book.symbol if steps[-1].book else "".join(symbols[-1:])
    judge = Judge(venue)
    shown, last_seen = [], None
    for number, step in enumerate(steps):
        if number >= first:
            book = judge.book(symbol) if number else None
            changed = book is not None and bool(book.rows) and book != last_seen
            shown.append(replace(step, book=step.book or (book if changed else None)))
            last_seen = book
        judge.step(step.input, step.outputs)
    return shown
