"""A pro-rata continuous book: the midpoint, then the bid and the offer, each pro rata."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from copy import copy
from functools import partial

from alp_reference.messages import ClientUpdate, Input, Trade
from alp_specs.judge.allocation.claims import DEEP
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import CONTINUOUS, Order
from alp_specs.judge.case import Case, Part
from alp_specs.judge.crossing.hours import closed, must_cross
from alp_specs.judge.prorata.coverage import count_execution, count_obstacles
from alp_specs.judge.prorata.draws import keep_draws
from alp_specs.judge.prorata.entries import Entry, entry_of, points
from alp_specs.judge.prorata.pools import Pool
from alp_specs.judge.prorata.reach import Reach
from alp_specs.judge.prorata.trades import Executions
from alp_specs.judge.readings import Breach
from alp_specs.judge.recording.races import OwedCrosses
from alp_specs.judge.reply.cancels import returned
from alp_specs.judge.step import Step
from alp_specs.rules.prices import admits, had_its_turn, overlap, reach
from alp_specs.rules.quote import Market


class ProRata(Part):
    book = CONTINUOUS

    def __init__(self, case: Case) -> None:
        super().__init__(case)
        self.reach = Reach(case)
        self._executions = Executions(case, "small_allocation")
        # What each price's orders were when a quote last found them unable to cross.
        self._checked: dict[Stock, dict[int, Hashable]] = defaultdict(dict)
        self._owed = OwedCrosses(case.day, case.evidence)
        case.tally.note_seed(case.day.reset.seed)

    def begin(self, message: Input) -> None:
        if self._executions.made:
            self._executions.clear()
        if type(message) is ClientUpdate:
            self.reach.forget_clients()
            self._checked.clear()
        if self._owed.owing:
            self._owed.note(message)

    def trade(self, trade: Trade, price: int, buy: Order, sell: Order) -> None:
        case, executions = self.case, self._executions
        if executions.begins():
            self.reach.note_changes()
            stock = buy.stock
            glance = partial(self._glance, stock) if len(stock.orders) > 2 * DEEP else None
            gather = partial(self._gather, stock)
            execution = executions.begin(trade, price, buy, sell, gather, glance)
            execution.newcomer = (
                execution.newcomer or case.step.subject or self._owed.owing.get(buy.stock)
            )
            execution.raced = self._owed.overtaken(stock)
        if executions.judge(trade, price, buy, sell):
            keep_draws(case, executions.made[-1])
            case.tally.count("cross")
            if case.tally.looks_into():
                count_execution(case, executions.made[-1])

    def end(self) -> None:
        case, order = self.case, self.case.step.subject
        self.reach.note_changes()
        if (order or case.step.stirred) and case.tally.looks_into():
            count_obstacles(case, self.reach)
        if not case.evidence.checks("cross"):
            return
        for stock in case.step.stirred:
            self._owe(stock, None)
        if order and order.book == CONTINUOUS and (not order.immediate or returned(case)):
            self._owe(order.stock, order)
        if self._owed.owing:
            self._owed.owing = {
                s: cause
                for s, cause in self._owed.owing.items()
                if not case.guideline.passes(partial(self._undone, s, None))
            }

    def _gather(self, stock: Stock, price: int, market: Market) -> list[Entry]:
        return [self._entry(price, market, o) for o in self.reach.orders(stock, price, market)]

    def _glance(
        self, stock: Stock, price: int, market: Market
    ) -> tuple[list[Entry], Iterator[Entry]]:
        entry = partial(self._entry, price, market)
        read, unread = self.reach.glance(stock, price, market)
        return list(map(entry, read)), map(entry, unread)

    def _entry(self, price: int, market: Market, order: Order) -> Entry:
        """An IOC that a recording has yet to cancel is not owed a share."""
        lapsed = order.immediate and order is not self.case.step.subject
        return entry_of(order, optional=lapsed or had_its_turn(order, market, price))

    def _owe(self, stock: Stock, order: Order | None) -> None:
        case, market = self.case, stock.market
        if not market.two_sided or not _overlaps(stock, order):
            return
        due = (
            points(case.terms, market)
            if order
            else [p for p in points(case.terms, market) if self._changed(stock, p)]
        )
        if not due:
            return
        doubts: list[bool] = []
        check = partial(self._undone, stock, order, due, market, doubts)
        if case.evidence.recorded and not case.guideline.passes(check):
            self._owed.owing[stock] = order
        if case.verdict.owe(check, stock) is None and doubts and all(doubts):
            case.tally.cannot_decide("cross")

    def _changed(self, stock: Stock, price: int) -> bool:
        """Whether the orders at a price, or the market's state, differ from the last look."""
        market = stock.market
        state = (
            self.reach.fingerprint(stock, price),
            market.state,
            stock.quote_is_old,
            market.bid >= market.ask,
            self.case.guideline.may_be(lambda: not closed(self.case, stock)),
        )
        slot = (price > market.mid) - (price < market.mid)
        changed = self._checked[stock].get(slot) != state or self.case.step.past_boundary
        self._checked[stock][slot] = state
        return changed or not _is_quote(self.case.step)

    def _undone(
        self,
        stock: Stock,
        order: Order | None,
        due: Sequence[int] | None = None,
        market: Market | None = None,
        doubts: list[bool] | None = None,
    ) -> Breach | None:
        """A cross that is due: for the order if one is given, or else for any."""
        case = self.case
        if not must_cross(case, stock):
            return None
        if due is None or market is not stock.market:
            due = points(case.terms, stock.market)

        def concerns(pool: Pool) -> bool:
            return order is None or order.id in pool.ids()

        doubted = False
        for price in due:
            everyone = self._executions.settled(self._owed_a_try(stock, price, order))
            entries = [e for e in everyone if not had_its_turn(e.order, stock.market, price)]
            breach, doubt = self._executions.crossable(stock, price, entries, concerns)
            # An order that may be left out may also be weighed, and so cost another its minimum.
            if breach and len(entries) < len(everyone):
                still, doubt = self._executions.crossable(stock, price, everyone, concerns)
                breach = still and breach
            if breach:
                return breach
            doubted = doubted or doubt
        if doubts is not None:
            doubts.append(doubted)
        return None

    def _owed_a_try(self, stock: Stock, price: int, order: Order | None) -> list[Entry]:
        market = stock.market
        if order is None:
            return [entry_of(o) for o in self.reach.orders(stock, price, market) if not o.immediate]
        if order.immediate:
            order = copy(order)
            order.open = order.total - order.filled
        if order.open < stock.lot or order.doomed or not admits(order, market, price):
            return []
        own = entry_of(order)
        others = self.reach.orders(stock, price, market, joining=[own])
        return [own, *(entry_of(o) for o in others if not o.immediate and o is not order)]


def _is_quote(step: Step) -> bool:
    return step.market_before is not None


def _overlaps(stock: Stock, order: Order | None) -> bool:
    """Whether any price suits both sides. Most events end here."""
    sides, pegs = stock.continuous, stock.market.pegs
    if order is None:
        return sides[0].keenest(pegs[0]) + sides[1].keenest(pegs[1]) >= 0
    return overlap(reach(order, stock.market), sides[not order.buy].keenest(pegs[not order.buy]))
