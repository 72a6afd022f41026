"""What the operator can do: suspend crossing, cancel an order, and cancel or correct a trade."""

from alp_reference.books.blotter import Execution
from alp_reference.books.desk import Desk, Handlers
from alp_reference.matching.admission import is_correctable
from alp_reference.messages import (
    Bust,
    Busted,
    Correct,
    Corrected,
    ForceCancel,
    Refused,
    Resume,
    Suspend,
)
from alp_reference.prices import decimal, units


class OperatorDesk(Desk):
    def handlers(self) -> Handlers:
        return {Suspend: self.switch, Resume: self.switch, ForceCancel: self.force_cancel}

    def switch(self, message: Suspend | Resume) -> None:
        """Orders are held and taken as usual. A stock's suspension and the pool's are separate."""
        if message.symbol is None:
            self.pool.suspended = isinstance(message, Suspend)
            self.pool.refresh_all()
        elif stock := self.pool.stocks.get(message.symbol):
            stock.suspended = isinstance(message, Suspend)
            self.pool.refresh(stock)

    def force_cancel(self, message: ForceCancel) -> None:
        if found := self.pool.find(message.id):
            found[1].cancel(found[0], "cancelled by the operator")


class BustDesk(Desk):
    """Any trade can be cancelled. No shares go back on its orders."""

    def handlers(self) -> Handlers:
        return {Bust: self.bust}

    def may_change(self, trade: Execution) -> bool:
        return trade.stands

    def find(self, message: Bust | Correct) -> Execution | None:
        trade = self.blotter.named.get((message.buy, message.sell, message.nth))
        if trade is not None and self.may_change(trade):
            return trade
        self.blotter.outputs.append(Refused(message.buy, reason="no such trade can be changed"))
        return None

    def bust(self, message: Bust) -> None:
        if trade := self.find(message):
            trade.stands = False
            self.blotter.outputs.append(Busted(trade.buy, trade.sell, trade.nth))


class CorrectionDesk(BustDesk):
    """A trade can be cancelled or corrected until it is reported to the exchange."""

    def handlers(self) -> Handlers:
        return {Bust: self.bust, Correct: self.correct}

    def may_change(self, trade: Execution) -> bool:
        return trade.stands and self.blotter.now < trade.report_time

    def correct(self, message: Correct) -> None:
        trade = self.find(message)
        if trade is None:
            return
        if not is_correctable(message.qty, trade.qty, self.pool.stocks[trade.symbol].market.lot):
            self.blotter.outputs.append(Refused(trade.buy, reason="not whole lots of the trade"))
            return
        trade.qty, trade.price = message.qty, units(message.price)
        self.blotter.outputs.append(
            Corrected(trade.buy, trade.sell, trade.qty, decimal(trade.price), trade.nth)
        )
