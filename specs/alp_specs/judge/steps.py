"""The judge of a run: one input and its reply at a time."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from importlib import import_module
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
from alp_specs.catalogue import rulebook
from alp_specs.judge.book.day import Day, Stock
from alp_specs.judge.book.standing import best_place
from alp_specs.judge.book.views import view
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.hours import within
from alp_specs.judge.findings import BookView, Finding, Recording
from alp_specs.judge.readings import Readings
from alp_specs.judge.reply import inputs
from alp_specs.judge.reply.cancels import owe_cancels
from alp_specs.judge.reply.outputs import read_reply
from alp_specs.judge.terms import Terms

_ORDER_FLOW = frozenset({Reset, New, Amend, Cancel, ForceCancel, Clock})

_ON_INPUT: dict[type, Callable[[Case, Any], None]] = {
    Quote: inputs.on_quote,
    Status: inputs.on_status,
    Suspend: inputs.on_suspension,
    Resume: inputs.on_suspension,
    ClientUpdate: inputs.on_client,
}

_MISSING = {
    "quotes": "the exchange's quotes",
    "clients": "the clients' tiers and settings",
    "lots": "board lots",
    "orders": "orders from before the recording began",
    "routing": "what was sent to the exchange",
    "day_range": "the day's high and low",
}


class Judge:
    """Judges any number of days. The engine is held to its readings across all of them.

    `choices` are the readings that the engine declares, and `shown` those that an earlier judge's
    `readings()` left possible. With `count`, `exercised` says how often a rule decided something.
    """

    def __init__(
        self,
        venue: str,
        *,
        choices: Mapping[str, str] | None = None,
        shown: Mapping[str, Sequence[str]] | None = None,
        recording: Recording | None = None,
        count: bool = False,
    ) -> None:
        self.rulebook = rulebook(venue)
        terms: Terms = import_module(f"alp_specs.judge.venues.{venue.replace('-', '_')}").TERMS
        readings = Readings(self.rulebook, terms.settled, choices or {}, shown or {})
        case = self._case = Case(self.rulebook, terms, readings, recording, counting=count)
        self.boundaries = inputs.boundaries_of(terms)
        self.exercised = case.exercised
        self.undecided = case.undecided
        self.tolerated = case.tolerated
        self.kept = case.kept
        # The random draws that a pro-rata venue has shown, for `alp_specs.fairness`.
        self.draws: list[Any] = case.kept.setdefault("draws", [])
        self._next_boundary = 0

    def step(self, message: Input, outputs: Sequence[Output]) -> list[Finding]:
        """The rules that this reply breaks. The judge then goes on from what the engine did."""
        case = self._case
        now = instant(message.time)
        overdue = self._overdue(now, message) if case.recording else []
        case.begin(message, outputs)
        if type(message) is Reset:
            self._reset(message, now)
        elif now > case.now:
            case.now = now
            if now >= self._next_boundary:
                self._next_boundary = inputs.next_boundary(self.boundaries, now)
                inputs.pass_boundary(case)
        if case.day.expiries:
            inputs.expire_orders(case)
        if type(message) not in _ORDER_FLOW:
            self._apply(message)
        for part in case.hooks.begin:
            part.begin(message)
        read_reply(case)
        for part in case.hooks.all:
            part.end()
        if case.day.touched:
            owe_cancels(case)
        return overdue + self._findings() if case.findings else overdue

    def finish(self) -> list[Finding]:
        """What a recording still owes at its end. What is within its latency may yet have come."""
        return self._overdue(self._case.now + (not self._case.latency))

    def readings(self) -> dict[str, tuple[str, ...]]:
        """For each open rule, the readings that fit every reply so far."""
        return self._case.readings.by_rule()

    def unchecked(self) -> dict[str, str]:
        """The rules that the recording cannot decide, each with what it lacks."""
        missing = self._case.missing
        return {
            rule.id: "needs " + " and ".join(_MISSING[f] for f in rule.needs if f in missing)
            for rule in self.rulebook.testable()
            if missing.intersection(rule.needs)
        }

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
            self._case.wake()

    def _reset(self, reset: Reset, now: int) -> None:
        case = self._case
        case.now = now
        case.new_day(Day(reset, partial(best_place, case)))
        case.in_hours = within(case, case.terms.crossing)
        if reset.reporting:
            case.wake()
        self._next_boundary = inputs.next_boundary(self.boundaries, now)

    def _overdue(self, now: int, message: Input | None = None) -> list[Finding]:
        case = self._case
        if not case.debts:
            return []
        case.begin(case.message, ())
        if type(message) is Reset:
            case.collect_overdue(case.now + (not case.latency))
            case.debts.clear()
        else:
            case.collect_overdue(now)
        return self._findings()

    def _findings(self) -> list[Finding]:
        return [
            replace(finding, book=self._book_before(finding, stock or self._stock_of(finding)))
            for finding, stock in self._case.findings
        ]

    def _stock_of(self, finding: Finding) -> Stock | None:
        day = self._case.day
        touched = (order for order in day.touched if order.id in finding.orders)
        live = (day.orders[name] for name in finding.orders if name in day.orders)
        order = next(touched, None) or next(live, None)
        return order.stock if order else day.stocks.get(getattr(self._case.message, "symbol", ""))

    def _book_before(self, finding: Finding, stock: Stock | None) -> BookView | None:
        if stock is None:
            return None
        case = self._case
        moved = stock.former and stock.former[-1][1] is case.market_before
        market = stock.former[-1][1] if moved else stock.market
        return view(stock, market, case.day.touched, finding.orders)
