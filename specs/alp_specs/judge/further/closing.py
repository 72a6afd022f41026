"""A market-on-close book: matched by time at the previous close, and repriced to the day's."""

from functools import partial

from alp_reference.messages import Busted, ClosingPrice, Input, Output, Repriced, Trade
from alp_reference.prices import decimal, units
from alp_specs.judge.book.day import MadeTrade, Stock, TradeKey
from alp_specs.judge.book.orders import CLOSING, Order
from alp_specs.judge.case import Case, Part
from alp_specs.judge.crossing.allowed import against, exact, why_blocked
from alp_specs.judge.crossing.hours import WHY_CLOSED
from alp_specs.judge.further.reporting import named
from alp_specs.judge.queued.coverage import ranks_that_decided
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.judge.queued.ranking import WHY_AHEAD, Ranking
from alp_specs.judge.queued.search import contras, skipped
from alp_specs.judge.queued.validations import over_a_cap, past_a_cap
from alp_specs.judge.readings import Breach
from alp_specs.rules.closing import is_open, is_settled, latest_close
from alp_specs.rules.counterparties import blocked
from alp_specs.rules.minimums import demands_fill, permits_fill
from alp_specs.rules.quote import UNBOUNDED
from alp_specs.rules.size_caps import most_in_one_trade


class _AtTheClose(Pairing):
    """All orders are at one price, so only their clients or their sizes can keep them apart."""

    def reach(self, order: Order) -> int:
        return UNBOUNDED

    def shares(self, buy: Order, sell: Order) -> int:
        most = most_in_one_trade(self.facts.terms.settings.max_trade_lots, buy.lot)
        return min(super().shares(buy, sell), most)

    def obstacle(self, buy: Order, sell: Order) -> str | None:
        settings = self.facts.terms.settings
        guideline, shares = self.guideline, self.shares(buy, sell)
        topic = blocked(guideline, buy, sell) or over_a_cap(guideline, buy, sell, settings)
        met = demands_fill(guideline, buy, shares) and demands_fill(guideline, sell, shares)
        return topic or (None if met else "min_qty")


class ClosingBook(Part):
    book = CLOSING

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self._pairing = _AtTheClose(case)
        self._ranking = Ranking(self._pairing, CLOSING)
        self._published: dict[Stock, int | None] = {}
        self._indicative: dict[Stock, list[MadeTrade]] = {}
        # Indicative trades that this reply must settle, with their final price if there is one.
        self._to_settle: dict[TradeKey, tuple[MadeTrade, int | None]] = {}

    def begin(self, message: Input) -> None:
        case = self.case
        if case.step.past_boundary and not self._open():
            for stock in list(self._indicative):
                self._settle(stock, None)
        if type(message) is ClosingPrice:
            known = case.day.stocks.get(message.symbol)
            if known is not None and known not in self._published:
                price = self._published[known] = (
                    None if message.price is None else units(message.price)
                )
                known.closes += (price,) if price else ()
                self._settle(known, price)
                case.step.stirred.append(known)

    def refusal(self, order: Order) -> str | None:
        return "closing_book" if order.book == CLOSING and not self._open() else None

    def trade(self, trade: Trade, price: int, buy: Order, sell: Order) -> None:
        case = self.case
        if (
            case.verdict.require(partial(self._breach, trade, price, buy, sell), buy.stock)
            and case.tally.counting
        ):
            case.tally.count("closing_book")
            case.tally.count("closing_price")
            if ranks_that_decided(self._ranking, buy, sell) or ranks_that_decided(
                self._ranking, sell, buy
            ):
                case.tally.count("closing_priority")

    def traded(self, made: MadeTrade) -> None:
        if made.book == CLOSING and made.stock not in self._published:
            self._indicative.setdefault(made.stock, []).append(made)

    def output(self, output: Output) -> bool:
        if not isinstance(output, Repriced | Busted):
            return False
        case, key = self.case, (output.buy, output.sell, output.nth)
        if key not in self._to_settle:
            if type(output) is Repriced:
                message = f"The {named(key)} was repriced, and was not an indicative trade."
                case.verdict.report(
                    Breach("closing_price", message, "The trade keeps its price.", key[:2])
                )
            return type(output) is Repriced
        made, price = self._to_settle.pop(key)
        made.busted = type(output) is Busted
        given = exact(output.price) if type(output) is Repriced else None
        topic = self._topic(made, None if made.busted else price)
        case.tally.count(topic)
        if not is_settled(price, given, cancelled=made.busted):
            done = "cancelled" if isinstance(output, Busted) else f"repriced to {output.price}"
            case.verdict.report(
                Breach(topic, f"The {named(key)} was {done}.", _settlement(price), key[:2]),
                made.stock,
            )
        return True

    def end(self) -> None:
        case = self.case
        for key in list(self._to_settle):
            case.verdict.owe(partial(self._unsettled, key), self._to_settle[key][0].stock)
        if not case.evidence.recorded:
            self._to_settle.clear()
        for stock in dict.fromkeys((*case.step.stirred, *(o.stock for o in case.day.touched))):
            if CLOSING in stock.sides and case.evidence.checks("closing_book"):
                while case.verdict.owe(partial(self._uncrossed, stock), stock):
                    pass

    def _open(self) -> bool:
        return is_open(self.case.day.kind, self.case.day.time_of_day)

    def _settle(self, stock: Stock, price: int | None) -> None:
        for made in self._indicative.pop(stock, ()):
            if not made.busted:
                self._to_settle[made.key] = (made, price)

    def _topic(self, made: MadeTrade, price: int | None) -> str:
        halted = made.stock.market.state == "halted"
        return "closing_suspension" if price is None or halted else "closing_price"

    def _unsettled(self, key: TradeKey) -> Breach | None:
        if key not in self._to_settle:
            return None
        made, price = self._to_settle[key]
        message = f"The indicative {named(key)} was not settled when its closing price was due."
        return Breach(self._topic(made, price), message, _settlement(price))

    def _price(self, stock: Stock) -> int | None:
        close = stock.instrument.previous_close
        previous = None if close is None else units(close)
        return latest_close(
            previous, self._published.get(stock), published=stock in self._published
        )

    def _closed(self, stock: Stock) -> str | None:
        if not self._open():
            return "hours"
        if self.case.day.is_suspended(stock):
            return "suspension"
        return "halt" if stock.market.state == "halted" else None

    def _breach(self, trade: Trade, price: int, buy: Order, sell: Order) -> Breach | None:
        case, stock = self.case, buy.stock
        if buy.book != sell.book:
            return against(trade, "closing_book", ", and only one of them is a closing order")
        if topic := self._closed(stock):
            return against(trade, "closing_book" if topic == "hours" else topic, WHY_CLOSED[topic])
        wanted = self._price(stock)
        if price != wanted and (wanted is not None or not case.evidence.recorded):
            permitted = (
                "No trade without a price." if wanted is None else f"A price of {decimal(wanted)}."
            )
            return against(
                trade,
                "closing_price",
                " in the closing book, which is not the latest closing price",
                permitted,
            )
        if topic := blocked(case.guideline, buy, sell):
            return against(trade, topic, f", although {why_blocked(topic, buy, sell)}")
        if breach := past_a_cap(case, trade, price, buy, sell):
            return breach
        for order, contra in ((buy, sell), (sell, buy)):
            if not permits_fill(case.guideline, order, trade.qty):
                fault = f", under the minimum of {order.id}, {order.min_qty:,}"
                return against(trade, "min_qty", fault, f"At least {order.min_qty:,} shares.")
            if found := skipped(self._ranking, order, contra, price):
                return against(
                    trade,
                    "closing_priority",
                    f" in the closing book, although {found[0].id} {WHY_AHEAD[found[1]]}",
                    f"{found[0].id} is served before {order.id}.",
                )
        return None

    def _uncrossed(self, stock: Stock) -> Breach | None:
        if self._closed(stock) or self._price(stock) is None:
            return None
        (sells, buys), pegs = stock.sides[CLOSING], stock.market.pegs
        for lane in buys.lanes(pegs[True]):
            buy = lane.orders[0]
            if sell := next(contras(self._pairing, buy, sells.lanes(pegs[False])), None):
                message = f"The closing orders {buy.id} and {sell.id} could trade, and did not."
                ids = (buy.id, sell.id) if buy.entered < sell.entered else (sell.id, buy.id)
                return Breach(
                    "closing_book", message, f"A trade between {buy.id} and {sell.id}.", ids
                )
        return None


def _settlement(price: int | None) -> str:
    if price is None:
        return "The trade is cancelled, since the day has no closing price."
    return f"The trade is repriced to the day's closing price, {decimal(price)}."
