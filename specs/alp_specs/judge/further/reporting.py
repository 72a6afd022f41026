"""When each trade is reported to the exchange."""

from heapq import heappop, heappush

from alp_reference.messages import Output, Reported
from alp_reference.times import MINUTE, iso
from alp_specs.judge.book.day import MadeTrade, TradeKey
from alp_specs.judge.book.orders import CLOSING
from alp_specs.judge.case import Case, Part
from alp_specs.judge.facts import Facts
from alp_specs.judge.readings import Breach
from alp_specs.rules.reporting import ReportTime, at_once, deferred


def report_time(facts: Facts, made: MadeTrade) -> ReportTime:
    """An engine under test has the trade's own reply. The exchange gives a real one a minute."""
    closing, day = made.book == CLOSING, facts.day.reset.day
    later = deferred(made.time, day, closing=closing) if facts.terms.defers_reports else None
    return later or at_once(made.time, MINUTE + 1 if facts.evidence.recorded else 0)


def named(key: TradeKey) -> str:
    return f"trade {key[2]} between {key[0]} and {key[1]}"


class Reporting(Part):
    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self._on = case.day.reset.reporting
        self._due: list[tuple[int, int, MadeTrade]] = []
        self._overdue: set[TradeKey] = set()

    def traded(self, made: MadeTrade) -> None:
        if self._on:
            due = report_time(self.case, made).due
            heappush(self._due, (due, self.case.day.stamp(), made))

    def output(self, output: Output) -> bool:
        if type(output) is not Reported or not (self._on or self.case.evidence.recorded):
            return False
        case, key = self.case, (output.buy, output.sell, output.nth)
        made = case.day.trade(*key)
        case.tally.count("trade_report")
        if key in self._overdue:
            self._overdue.remove(key)
        elif fault := self._fault(made, output):
            message = f"The {named(key)} was reported {fault}."
            case.verdict.report(
                Breach("trade_report", message, "One report, in its time.", key[:2]),
                made.stock if made else None,
            )
        if made:
            made.reported = True
        return True

    def end(self) -> None:
        case = self.case
        while self._due and self._due[0][0] <= case.day.now:
            due, _, made = heappop(self._due)
            if not (made.reported or made.busted):
                self._overdue.add(made.key)
                message = f"The {named(made.key)} was not reported by {iso(due)}."
                if case.evidence.recorded or not case.verdict.found:
                    case.verdict.report(
                        Breach("trade_report", message, "A report.", made.key[:2]), made.stock
                    )

    def _fault(self, made: MadeTrade | None, output: Reported) -> str | None:
        if made is None:
            return None if self.case.evidence.recorded else "and was never made"
        if made.reported or made.busted:
            return "twice" if made.reported else "after it was cancelled"
        time = report_time(self.case, made)
        if self.case.day.now < time.earliest:
            return f"before {iso(time.earliest)}"
        if self.case.evidence.recorded and self.case.day.now > time.due:
            return f"after {iso(time.due)}"
        if output.previous_day != time.previous_day:
            return f"{'with' if output.previous_day else 'without'} the previous-day mark"
        return None
