"""Judges the trades of one pro-rata book, an execution at a time."""

from collections.abc import Callable, Iterator
from functools import partial

from alp_reference.messages import Accepted, Amended, Trade
from alp_reference.prices import decimal
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.allowed import against, exact, forbidden, off_the_midpoint
from alp_specs.judge.facts import Facts
from alp_specs.judge.prorata.entries import Entry, entry_of, points
from alp_specs.judge.prorata.execution import Execution, terms_at
from alp_specs.judge.prorata.pools import Pool, pools_of
from alp_specs.judge.prorata.undone import left_undone, must_trade
from alp_specs.judge.prorata.words import names
from alp_specs.judge.readings import Breach
from alp_specs.judge.step import Step
from alp_specs.rules.prices import admits, pegs_meet, price_points
from alp_specs.rules.quote import Market

Gather = Callable[[int, Market], list[Entry]]
"""The orders that may take part at a price."""

Glance = Callable[[int, Market], tuple[list[Entry], Iterator[Entry]]]
"""The same in two parts, of which the second can only look on."""


class Executions:
    """One book's executions in the current reply."""

    def __init__(self, case: Case, threshold: str) -> None:
        self.case = case
        self.threshold = threshold
        self.made: list[Execution] = []
        self._span = range(0)
        # In a recording: an execution that may go on in a later step, and until when.
        self._unfinished: dict[Stock, tuple[Execution, int]] = {}

    def clear(self) -> None:
        self.made, self._span = [], range(0)

    def begins(self) -> bool:
        """Whether the trade being judged is the first of an execution."""
        return not self.made or self.case.step.index not in self._span

    def begin(
        self,
        trade: Trade,
        price: int,
        buy: Order,
        sell: Order,
        gather: Gather,
        glance: Glance | None = None,
    ) -> Execution:
        """Note the orders as they stand, and look ahead for the rest of the execution."""
        case, stock = self.case, buy.stock
        self._span, trades = _execution_at(case.step, trade, price)
        execution = self._continued(stock, price, trades)
        if execution is None:
            market = _market_used(case, price, buy, sell)
            if market and glance:
                entries, unread = glance(price, market)
            else:
                entries, unread = gather(price, market) if market else [], None
            strays = _strays(trades, entries)
            if strays and unread:
                entries += unread
                strays = _strays(trades, entries)
            entries += [entry_of(stock.orders[name]) for name in strays if name in stock.orders]
            allocated = not strays and case.evidence.checks("pro_rata")
            execution = Execution(case, stock, price, self.threshold, entries, allocated, unread)
            if market is stock.market and price != market.mid and not _market_in_doubt(case, stock):
                execution.at_midpoint = self.settled(gather(market.mid, market))
        execution.add(trades)
        self.made.append(execution)
        return execution

    def judge(self, trade: Trade, price: int, buy: Order, sell: Order) -> bool:
        """Judge one trade, and with the last its execution. True once that is found right."""
        case, execution = self.case, self.made[-1]
        if any(finding.output in self._span for finding, _ in case.verdict.found):
            return False
        if not case.verdict.require_on_quote(
            partial(_not_allowed, case, trade, price, buy, sell), buy.stock
        ):
            return False
        if case.step.index != self._span[-1]:
            return False
        decided = case.tally.count if case.tally.counting else None
        if case.guideline.decide(partial(self._check, execution), decided):
            self._report(execution, trade)
            return False
        if True not in execution.verdicts:
            case.tally.cannot_decide("pro_rata")
        return True in execution.verdicts

    def settled(self, entries: list[Entry]) -> list[Entry]:
        """Those that are owed a cross. A remainder that this reply made may wait for the next."""
        return [
            entry
            for entry in entries
            if not entry.optional
            and not (entry.is_remainder and any(entry.traded(each.fills) for each in self.made))
        ]

    def crossable(
        self, stock: Stock, price: int, entries: list[Entry], concerns: Callable[[Pool], bool]
    ) -> tuple[Breach | None, bool]:
        """A cross that had to be made among these, and whether any was left in doubt."""
        if len(entries) < 2:
            return None, False
        case, doubt = self.case, False
        terms = terms_at(case, stock, price, self.threshold)
        made = [each for each in self.made if (each.stock, each.price) == (stock, price)]
        for pool in filter(concerns, pools_of(case.guideline, entries, {}, sure_only=True)):
            must = must_trade(case.guideline, pool, terms)
            if must and not any(each.by_the_letter(pool.ids()) for each in made):
                return left_undone(case.guideline, pool, price, terms), False
            doubt = doubt or must is not False
        return None, doubt

    def _report(self, execution: Execution, trade: Trade) -> None:
        """In a recording, an execution that looks unfinished has the latency to come right."""
        case, stock, check = self.case, execution.stock, partial(self._check, execution)
        owed, execution.explaining = execution.explaining, True
        execution.read_on()
        case.guideline.passes(check)  # so that a fault under every reading is the one reported
        if case.evidence.recorded and (owed or execution.may_go_on()):
            self._unfinished[stock] = execution, case.day.now + case.evidence.latency
            if not owed:
                case.verdict.owe(partial(_about, check, (trade.buy, trade.sell)), stock)
        else:
            case.verdict.require(check, stock)

    def _check(self, execution: Execution) -> Breach | None:
        if len(execution.at_midpoint) < 2:
            return execution.check()
        traders = set(execution.fills)
        mid = execution.stock.market.mid
        breach, _ = self.crossable(
            execution.stock, mid, execution.at_midpoint, lambda pool: bool(traders & pool.ids())
        )
        if breach is None or not self.case.evidence.checks("midpoint_first") or execution.raced:
            return execution.check()
        said = (
            f"{names(sorted(traders))} traded at {decimal(execution.price)}, while "
            f"{names(breach.orders)} could still cross at the midpoint of {decimal(mid)}."
        )
        return Breach(
            "midpoint_first", said, f"The midpoint first. {breach.permitted}", breach.orders
        )

    def _continued(self, stock: Stock, price: int, trades: list[Trade]) -> Execution | None:
        execution, until = self._unfinished.pop(stock, (None, 0))
        if execution is None or execution.price != price or self.case.day.now > until:
            return None
        return None if _strays(trades, execution.entries) else execution


def _strays(trades: list[Trade], entries: list[Entry]) -> list[str]:
    """The ids that traded and are not among the entries."""
    known = {order.id for entry in entries for order in entry.orders}
    traders = {name: None for each in trades for name in (each.buy, each.sell)}
    return [name for name in traders if name not in known]


def _about(check: Callable[[], Breach | None], orders: tuple[str, ...]) -> Breach | None:
    """A debt is known by its orders, which must not change as more trades are logged."""
    breach = check()
    return breach and breach._replace(orders=orders)


def _not_allowed(facts: Facts, trade: Trade, price: int, buy: Order, sell: Order) -> Breach | None:
    market = buy.stock.market
    breach = forbidden(facts, trade, price, buy, sell)
    if breach or not buy.stock.market.known:
        return breach
    if facts.terms.settings.prices == "midpoint_only" and price != market.mid:
        return off_the_midpoint(trade, market)
    if price not in price_points(market):
        three = names([decimal(each) for each in sorted(price_points(market))]).replace(
            " and ", " or "
        )
        fault = ", which is not the bid, the midpoint or the offer"
        return against(trade, "price_points", fault, f"A price of {three}.")
    if not pegs_meet(facts.guideline, buy.peg, sell.peg):
        return against(trade, "peg", ", although a passive order meets only an aggressive one")
    return None


def _execution_at(step: Step, first: Trade, price: int) -> tuple[range, list[Trade]]:
    """The stock's trades from this one on, until the price changes or an order is answered."""
    start = end = step.index or 0
    trades = []
    for index in range(start, len(step.outputs)):
        output = step.outputs[index]
        if type(output) in (Accepted, Amended) and index not in step.dealt_with:
            break
        if type(output) is Trade and output.symbol == first.symbol:
            if output.alert != first.alert or exact(output.price) != price:
                break
            trades.append(output)
            end = index
    return range(start, end + 1), trades


def _market_in_doubt(facts: Facts, stock: Stock) -> bool:
    """Whether the engine may rightly have acted on the market before this one."""
    if not stock.former:
        return False
    replaced, market = stock.former[-1]
    if facts.evidence.latency:
        return replaced + facts.evidence.latency >= facts.day.now
    return facts.step.past_boundary and market is facts.step.market_before


def _market_used(facts: Facts, price: int, buy: Order, sell: Order) -> Market | None:
    """The latest market on which this trade makes sense."""
    stock = buy.stock
    earlier = (
        [market for _, market in reversed(stock.former)] if _market_in_doubt(facts, stock) else []
    )
    for market in (stock.market, *earlier):
        fits = admits(buy, market, price) and admits(sell, market, price)
        if market.two_sided and price in points(facts.terms, market) and fits:
            return market
    return None
