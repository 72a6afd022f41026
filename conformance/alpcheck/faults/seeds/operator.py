"""The operator's controls and trade reports."""

from dataclasses import replace as vary

from msgspec.structs import replace

from alp_reference.books.blotter import Execution
from alp_reference.books.operator import BustDesk, CorrectionDesk, OperatorDesk
from alp_reference.books.venue import Venue
from alp_reference.matching import hours
from alp_reference.messages import ForceCancel, Input, Output, Refused, Reported, Resume, Suspend
from alp_reference.venues import Engine
from alpcheck.faults.seeding import Seeds

SEEDS = seed = Seeds("operator")


@seed("suspension")
class StockSuspensionIgnored(OperatorDesk):
    """The whole pool can be suspended, but one stock cannot."""

    def switch(self, message: Suspend | Resume) -> None:
        if message.symbol is None:
            super().switch(message)


@seed("suspension")
class AnyResumeLiftsPool(OperatorDesk):
    """Resuming one stock lifts a suspension of the whole pool as well."""

    def switch(self, message: Suspend | Resume) -> None:
        if isinstance(message, Resume):
            self.pool.suspended = False
        super().switch(message)


@seed("force_cancel")
class ForcedCancelSparesPartlyFilled(OperatorDesk):
    """The operator cannot cancel an order that has had a fill."""

    def force_cancel(self, message: ForceCancel) -> None:
        found = self.blotter.live.get(message.id)
        if found and found[0].qty.filled:
            self.blotter.outputs.append(Refused(message.id))
        else:
            super().force_cancel(message)


@seed("reply force_cancel", needs="force_cancel")
class ForcedCancelNotTold(OperatorDesk):
    """The operator's cancel takes the order off, and the client is not told."""

    def force_cancel(self, message: ForceCancel) -> None:
        live = message.id in self.blotter.live
        super().force_cancel(message)
        if live:
            self.blotter.outputs.pop()


@seed("trade_report")
class OnlyFirstTradeReported(Engine):
    """Of several trades that are due together, only the first is reported to the exchange."""

    def handle(self, message: Input) -> list[Output]:
        outputs = super().handle(message)
        later = [output for output in outputs if isinstance(output, Reported)][1:]
        return [output for output in outputs if output not in later]


@seed("trade_report", needs="half_day_end")
def lunch_trade_reported_at_once(venue: Venue) -> Venue:
    """A trade made at lunch is reported while the exchange takes no reports."""
    return vary(venue, report_time=hours.at_once)


@seed("trade_report", needs="closing_book")
class PreviousDayNotMarked(Engine):
    """A closing-book trade is reported the next morning as if it were that day's."""

    def handle(self, message: Input) -> list[Output]:
        return [
            replace(output, previous_day=False) if isinstance(output, Reported) else output
            for output in super().handle(message)
        ]


@seed("trade_change")
class BustedTwice(BustDesk):
    """A trade that has been cancelled can be cancelled again."""

    def may_change(self, trade: Execution) -> bool:
        return super().may_change(replace(trade, stands=True))


@seed("trade_change", needs="closing_book")
class ChangedAfterReport(CorrectionDesk):
    """A trade can be cancelled or corrected after it has been reported."""

    def may_change(self, trade: Execution) -> bool:
        return trade.stands
