"""When each trade is reported to the exchange."""

from collections.abc import Callable
from heapq import heappop, heappush
from typing import NamedTuple

from alp_reference.messages import Output, Reported
from alp_reference.times import MINUTE, iso
from alp_specs.judge.case import Case
from alp_specs.judge.ledger import Deal, TradeKey
from alp_specs.judge.readings import Breach
from alp_specs.judge.terms import Part


class ReportTime(NamedTuple):
    earliest: int
    due: int
    previous_day: bool = False


Schedule = Callable[[Case, Deal], ReportTime]


def at_once(case: Case, deal: Deal) -> ReportTime:
    """An engine under test has the trade's own reply. The exchange gives a real one a minute."""
    return ReportTime(deal.time, deal.time + (MINUTE + 1 if case.recording else 0))


def named(key: TradeKey) -> str:
    return f"trade {key[2]} between {key[0]} and {key[1]}"


class Reporting(Part):
    def __init__(self, case: Case, schedule: Schedule = at_once) -> None:
        super().__init__(case)
        self._schedule = schedule
        self._on = case.ledger.reset.reporting
        self._due: list[tuple[int, int, Deal]] = []
        self._overdue: set[TradeKey] = set()

    def traded(self, deal: Deal) -> None:
        if self._on:
            due = self._schedule(self.case, deal).due
            heappush(self._due, (due, self.case.ledger.stamp(), deal))

    def output(self, output: Output) -> bool:
        if type(output) is not Reported or not (self._on or self.case.recording):
            return False
        case, key = self.case, (output.buy, output.sell, output.nth)
        deal = case.ledger.deal(*key)
        case.count("trade_report")
        if key in self._overdue:
            self._overdue.remove(key)
        elif fault := self._fault(deal, output):
            message = f"The {named(key)} was reported {fault}."
            case.report(
                Breach("trade_report", message, "One report, in its time.", key[:2]),
                deal.stock if deal else None,
            )
        if deal:
            deal.reported = True
        return True

    def end(self) -> None:
        case = self.case
        while self._due and self._due[0][0] <= case.now:
            due, _, deal = heappop(self._due)
            if not (deal.reported or deal.busted):
                self._overdue.add(deal.key)
                message = f"The {named(deal.key)} was not reported by {iso(due)}."
                if case.recording or not case.findings:
                    case.report(
                        Breach("trade_report", message, "A report.", deal.key[:2]), deal.stock
                    )

    def _fault(self, deal: Deal | None, output: Reported) -> str | None:
        if deal is None:
            return None if self.case.recording else "and was never made"
        if deal.reported or deal.busted:
            return "twice" if deal.reported else "after it was cancelled"
        time = self._schedule(self.case, deal)
        if self.case.now < time.earliest:
            return f"before {iso(time.earliest)}"
        if self.case.recording and self.case.now > time.due:
            return f"after {iso(time.due)}"
        if output.previous_day != time.previous_day:
            return f"{'with' if output.previous_day else 'without'} the previous-day mark"
        return None
