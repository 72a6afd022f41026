"""The judge of a run: one input and its reply at a time."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from msgspec.structs import replace

from alp_reference.messages import (
    Amend,
    Cancel,
    ClientUpdate,
    Clock,
    ForceCancel,
    Input,
    New,
    Output,
    Quote,
    Reset,
    Resume,
    Status,
    Suspend,
)
from alp_reference.times import instant
from alp_specs.catalogue import Rulebook, rulebook
from alp_specs.judge.book.day import Day, Stock
from alp_specs.judge.book.standing import best_place
from alp_specs.judge.book.views import view
from alp_specs.judge.case import Case, Parts
from alp_specs.judge.facts import Facts
from alp_specs.judge.findings import BookView, Finding, Recording
from alp_specs.judge.parts import parts_of
from alp_specs.judge.readings import Readings
from alp_specs.judge.recording.debts import Debts
from alp_specs.judge.recording.evidence import evidence_of, unchecked_rules
from alp_specs.judge.reply import inputs
from alp_specs.judge.reply.cancels import owe_cancels
from alp_specs.judge.reply.outputs import read_reply
from alp_specs.judge.step import Step
from alp_specs.judge.tally import Tally
from alp_specs.judge.terms import terms_of
from alp_specs.judge.verdict import Verdict

_ORDER_FLOW = frozenset({Reset, New, Amend, Cancel, ForceCancel, Clock})

_ON_INPUT: dict[type, Callable[[Case, Any], None]] = {
    Quote: inputs.on_quote,
    Status: inputs.on_status,
    Suspend: inputs.on_suspension,
    Resume: inputs.on_suspension,
    ClientUpdate: inputs.on_client,
}

_NO_DAY = Reset("1970-01-01", (), ())


class Judge:
    """Judges any number of days. The engine is held to its readings across all of them.

    `choices` are the readings that the engine declares, and `shown` those that an earlier judge's
    `readings()` left possible. With `count`, `exercised` says how often a rule decided something,
    at the least. `counted` is that of earlier judges, which spares this one work on common rules.
    """

    def __init__(
        self,
        venue: str | Rulebook,
        *,
        choices: Mapping[str, str] | None = None,
        shown: Mapping[str, Sequence[str]] | None = None,
        recording: Recording | None = None,
        count: bool = False,
        counted: Mapping[str, int] | None = None,
    ) -> None:
        book = self.rulebook = rulebook(venue)
        self._terms = terms_of(book)
        settled = self._terms.settled
        self._readings = Readings(
            book, settled, choices or {}, shown or {}, counting=count, counted=counted
        )
        self._evidence = evidence_of(book, recording)
        self._tally = tally = Tally(self._evidence.rule_ids, counted or {}, counting=count)
        self._step = Step(_NO_DAY)
        self._case = self._new_case(_NO_DAY)
        self._next_boundary = 0
        self.boundaries = self._terms.boundaries
        self.exercised = tally.exercised
        self.undecided = tally.undecided
        self.tolerated = tally.tolerated
        # The random draws that a pro-rata venue has shown, for `alp_specs.fairness`.
        self.draws = tally.draws

    def step(
        self, message: Input, outputs: Sequence[Output], *, teaches: bool = True
    ) -> list[Finding]:
        """The rules that this reply breaks. The judge then goes on from what the engine did.

        Unless it `teaches`, the reply rules out no reading: its order may be only a guess.
        """
        return self.step_at(instant(message.time), message, outputs, teaches)

    def step_at(
        self, now: int, message: Input, outputs: Sequence[Output], teaches: bool = True
    ) -> list[Finding]:
        """For a caller that has read the message's time already."""
        new_day = type(message) is Reset
        overdue = self._overdue(None if new_day else now) if self._evidence.recorded else []
        if type(message) is Reset:
            self._reset(message)
        case = self._case
        day, parts = case.day, case.parts
        self._step.begin(message, outputs)
        day.touched.clear()
        if now > day.now:
            before, day.now = day.now, now
            if now >= self._next_boundary:
                self._next_boundary = inputs.next_boundary(self.boundaries, now)
                inputs.pass_boundary(case, before)
        if day.expiries:
            inputs.expire_orders(day)
        if type(message) not in _ORDER_FLOW:
            self._apply(message)
        for part in parts.begin:
            part.begin(message)
        read_reply(case)
        for part in parts.all:
            part.end()
        if day.touched or self._step.halted:
            owe_cancels(case)
        if self._readings.before is not None:
            broken = (self.rulebook.rule(finding.rule) for finding, _ in case.verdict.found)
            self._readings.end_step(sound=teaches and all(rule.kind == "open" for rule in broken))
        return overdue + self._findings() if case.verdict.found else overdue

    def finish(self) -> list[Finding]:
        """What a recording still owes at its end. What is within its latency may yet have come."""
        return self._overdue(None)

    def readings(self) -> dict[str, tuple[str, ...]]:
        """For each open rule, the readings that fit every reply so far."""
        return self._case.guideline.by_rule()

    def unchecked(self) -> dict[str, str]:
        """The rules that the recording cannot decide, each with what it lacks."""
        return unchecked_rules(self.rulebook, self._evidence)

    def book(self, symbol: str) -> BookView:
        """A stock's book as it stands."""
        stock = self._case.day.stocks.get(symbol)
        if stock is None:
            return BookView(symbol, None, None, "unknown", ())
        return view(stock, stock.market, {})

    def _apply(self, message: Input) -> None:
        if on_input := _ON_INPUT.get(type(message)):
            on_input(self._case, message)
        else:
            self._case.parts.wake()

    def _new_case(self, reset: Reset) -> Case:
        terms, readings, evidence = self._terms, self._readings, self._evidence
        by_size = frozenset(book for book, tests in terms.priority.items() if "size" in tests)
        place = partial(best_place, readings, by_size)
        day = Day(reset, place, quotes_known=not evidence.recorded)
        day.in_hours = day.within(terms.crossing)
        facts = Facts(terms, readings, evidence, day, self._step)
        verdict = (Debts if evidence.recorded else Verdict)(facts, self._tally)
        return Case(terms, readings, evidence, day, self._step, verdict, self._tally, Parts())

    def _reset(self, reset: Reset) -> None:
        self._case.day.clear()
        self._case.parts.clear()
        case = self._case = self._new_case(reset)
        case.parts.load(list(parts_of(case)))
        if reset.reporting:
            case.parts.wake()
        self._next_boundary = inputs.next_boundary(self.boundaries, case.day.now)

    def _overdue(self, now: int | None) -> list[Finding]:
        """What a recording has failed to do by now, or with None by the end of its day."""
        verdict = self._case.verdict
        found = isinstance(verdict, Debts) and verdict.collect(now)
        self._readings.end_step(sound=not found)
        return self._findings() if found else []

    def _findings(self) -> list[Finding]:
        verdict = self._case.verdict
        found, verdict.found = verdict.found, []
        return [
            replace(finding, book=self._book_before(finding, stock or self._stock_of(finding)))
            for finding, stock in found
        ]

    def _stock_of(self, finding: Finding) -> Stock | None:
        day = self._case.day
        touched = (order for order in day.touched if order.id in finding.orders)
        live = (day.orders[name] for name in finding.orders if name in day.orders)
        order = next(touched, None) or next(live, None)
        return (
            order.stock if order else day.stocks.get(getattr(self._case.step.message, "symbol", ""))
        )

    def _book_before(self, finding: Finding, stock: Stock | None) -> BookView | None:
        if stock is None:
            return None
        case = self._case
        moved = stock.former and stock.former[-1][1] is case.step.market_before
        market = stock.former[-1][1] if moved else stock.market
        return view(stock, market, case.day.touched, finding.orders)
