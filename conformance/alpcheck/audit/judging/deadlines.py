"""What is watched beside the rules: firm-up rates, and the time of reports to the exchange."""

from collections.abc import Iterable, Mapping
from datetime import date

from alp_reference.market import LUNCH, MORNING
from alp_reference.messages import Accepted, Clock, DayKind, Invited, New
from alp_reference.times import DAY, MINUTE, SECOND, at, date_of, instant, iso, midnight
from alp_specs.rules.conditional import firms_up
from alpcheck.audit.calendar import kind_of, next_trading_day
from alpcheck.audit.events import Event, TradeReport
from alpcheck.audit.results.outcome import Outcome, Trading
from alpcheck.audit.step import Step

FIRM_UP_TIME = 2 * SECOND
LATE_REPORTS = "Late trade reports"

Overrides = Mapping[date | None, DayKind]


class FirmUps:
    """An invitation is answered by the first accepted order to name it, if that comes in time."""

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self._conditional: dict[str, New] = {}
        self._invited: dict[str, tuple[New, int]] = {}

    def watch(self, step: Step) -> None:
        new = step.message
        if type(new) is New and Accepted in map(type, step.outputs):
            if new.conditional:
                self._conditional[new.id] = new
            elif new.firm_up in self._invited:
                self._answer(new, new.firm_up, step.time)
        for output in step.outputs if self._conditional else ():
            if type(output) is Invited and (order := self._conditional.pop(output.id, None)):
                self._invited[order.id] = (order, step.time)
                self._outcome.invited[date_of(step.time).isoformat(), order.client] += 1

    def _answer(self, new: New, id: str, now: int) -> None:
        order, invited = self._invited[id]
        if firms_up(new, order):
            del self._invited[id]
            if now - invited <= FIRM_UP_TIME:
                self._outcome.firmed[date_of(invited).isoformat(), order.client] += 1


def report_window(trade: Trading, days: Overrides) -> tuple[int, int]:
    """The exchange gives a minute. While it is shut, it gives 15 from when trading next starts."""
    today = date_of(trade.time)
    if trade.closing:
        start = instant(next_trading_day(today, days).isoformat())
        return start + at(9, 1, 30), start + MORNING[0] + 15 * MINUTE
    if LUNCH[0] <= trade.time % DAY < LUNCH[1] and kind_of(today, days) == "full":
        start = midnight(trade.time) + LUNCH[1]
        return start + 30 * SECOND, start + 15 * MINUTE
    return trade.time, trade.time + MINUTE


def check_report(
    outcome: Outcome, trade: Trading, reported: int | None, end: int, days: Overrides
) -> None:
    """`end` is when the recording ends: a report that is not yet due is not missing."""
    rule = outcome.rule("trade_report")
    earliest, due = report_window(trade, days)
    if rule is None:
        return
    if reported is None and end <= due:
        outcome.undecided[rule.id] += 1
        return
    if reported is not None and (earliest <= reported <= due or earliest == trade.time > reported):
        outcome.exercised[rule.id] += 1
        return
    said = "was not reported" if reported is None else f"was reported at {iso(reported)}"
    name = f"Trade {trade.record}" if trade.record else "The trade"
    step = Step(Clock(iso(trade.time)), trade.time, trade.place)
    permitted = f"A report from {iso(earliest)} and by {iso(due)}."
    outcome.own_finding("trade_report", f"{name} {said}.", permitted, step, trade.symbol)
    if reported is None or reported > due:
        where = outcome.where(trade.place, trade.time, trade.symbol)
        outcome.row(LATE_REPORTS, where, finding=f"{name} {said}, and was due by {iso(due)}.")


def match_reports(
    outcome: Outcome, trades: Iterable[Trading], reports: Iterable[Event], end: int, days: Overrides
) -> None:
    """Reports listed apart from their trades, perhaps a day later. Ids may start again each day."""
    times: dict[str, list[int]] = {}
    for event in reports:
        if isinstance(event.message, TradeReport):
            times.setdefault(event.message.of, []).append(event.time)
    for trade in trades:
        later = (time for time in times.get(trade.record, ()) if time >= trade.time - MINUTE)
        check_report(outcome, trade, next(later, None), end, days)
