"""When each trade is reported to the exchange."""

from heapq import heappop, heappush

from alp_reference.messages import Output, Reported
from alp_reference.times import MINUTE, date_of
from alp_specs.judge.book.day import MadeTrade, TradeKey
from alp_specs.judge.book.orders import CLOSING
from alp_specs.judge.case import Case, Part
from alp_specs.judge.crossing.allowed import clock
from alp_specs.judge.facts import Facts
from alp_specs.judge.readings import Breach
from alp_specs.rules.reporting import ReportTime, at_once, deferred


def report_time(facts: Facts, made: MadeTrade) -> ReportTime:
    """An engine under test has the trade's own reply. The exchange gives a real one a minute."""
    later = deferred(made.time, facts.day.reset.day, closing=made.book == CLOSING)
    return later or at_once(made.time, MINUTE + 1 if facts.evidence.recorded else 0)


def named(key: TradeKey) -> str:
    return f"trade{f' no. {key[2]}' * (key[2] != 1)} between {key[0]} and {key[1]}"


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
            message = f"The {named(key)} was reported to the exchange {fault}."
            case.verdict.report(
                Breach(
                    "trade_report",
                    message,
                    _permitted(report_time(case, made) if made else None),
                    key[:2],
                ),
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
                message = f"The {named(made.key)} was not reported to the exchange by {_when(due)}."
                if case.evidence.recorded or not case.verdict.found:
                    case.verdict.report(
                        Breach(
                            "trade_report",
                            message,
                            _permitted(report_time(case, made)),
                            made.key[:2],
                            "" if case.evidence.recorded else "same_reply",
                        ),
                        made.stock,
                    )

    def _fault(self, made: MadeTrade | None, output: Reported) -> str | None:
        if made is None:
            return None if self.case.evidence.recorded else "and was never made"
        if made.reported or made.busted:
            return "twice" if made.reported else "after it was cancelled"
        time = report_time(self.case, made)
        # Only a pool with a closing book says when it reports a trade made at lunch.
        if self.case.day.now < time.earliest and self.case.guideline.has("closing_book"):
            return f"before {_when(time.earliest)}"
        if self.case.evidence.recorded and self.case.day.now > time.due:
            return f"after {_when(time.due)}"
        if output.previous_day != time.previous_day:
            return f"{'with' if output.previous_day else 'without'} the previous-day mark"
        return None


def _when(time: int) -> str:
    return f"{clock(time)} on {date_of(time)}"


def _permitted(time: ReportTime | None) -> str:
    if time is None:
        return "No report."
    mark = ", marked as the previous day's" * time.previous_day
    if time.earliest == time.due:
        return "One report, in the same reply as the trade."
    return f"One report, from {clock(time.earliest)} to {_when(time.due)}{mark}."
