"""A pool in any state that keeps the books' invariant, and a watch on all that it does.

The invariant: for each order, ordered = filled + cancelled + open, as the replies have told them;
the exchange holds no more of it than is open; and a stock crosses only on its latest quote, which
is two-sided and not crossed. Nothing else is known: every other attribute is `Anything`.
"""

from dataclasses import fields
from functools import cached_property, partial
from typing import Any

from msgspec import structs

from alp_reference import messages
from alp_reference.books import search
from alp_reference.books.book import Book
from alp_reference.books.closing import ClosingBook
from alp_reference.books.engine import Engine
from alp_reference.books.venue import Venue
from alp_reference.matching import eligibility, records
from alp_reference.matching.quantities import Quantities, ordered
from alp_reference.matching.records import Match, Order
from alp_reference.times import iso
from alp_specs.proofs.induction.lists import Bag
from alp_specs.proofs.induction.records import Record, Word, any_market, any_order, any_quantities
from alp_specs.proofs.induction.run import Anything, Run, Unfollowed, with_parts
from alp_specs.proofs.induction.step import AGENCY, BBO, SHARES
from alp_specs.proofs.logic import Number, all_of, implies
from alp_specs.proofs.steps.pairs import any_return, require_trade
from alp_specs.proofs.steps.watches import Exchange, Live, Reply, RestingSide, Trades
from alp_specs.proofs.stock import NOW, SYMBOL
from alp_specs.rules.invariants import agency_first, still_open

# The attributes that are not forgotten. The link sees to it that only a step changes them.
_KEPT = {
    "venue", "stock", "blotter", "sides", "books", "stocks", "handlers", "checks", "symbol",
    "market", "crossing", "outputs", "trades", "live", "on_exchange", "pool", "rules", "listed",
    "continuous", "day", "at", "stamp",
}  # fmt: skip

# Methods that can change shares and may have a stand-in, since a step proves what it says.
_WITH_OWN_STEPS = {"amended", "carry_out", "cross_once", "execute", "fill", "settle"}


def _books_of(engine: Engine) -> list[Book]:
    """One of each kind."""
    engine.handle(messages.Alert(iso(NOW), "alert", SYMBOL, 1, 1, iso(NOW + 1)))
    order = Order("", messages.Client(""), SYMBOL, True, ordered(1), 0, alert="alert")
    others = (desk.book_for(order) for desk in engine.pool.desks if desk.keeps)
    return [engine.pool.books[SYMBOL], *filter(None, others)]


class Day:
    def __init__(
        self,
        run: Run,
        venue: Venue,
        kind: type = Book,
        *,
        changes: bool = True,
        crossing: Any = None,
    ) -> None:
        """`book` is any book of that `kind`. Unless the step `changes` things, it may only read."""
        self.run, self.engine = run, Engine(venue)
        self.engine.handle(messages.Reset(iso(NOW), (messages.Instrument(SYMBOL, 100),), ()))
        self.pool: Any = self.engine.pool
        books = _books_of(self.engine)
        self.book: Any = run.choose([each for each in books if isinstance(each, kind)])
        run.show("book", type(self.book).__name__)
        self.orders: list[Any] = []
        # What the replies have said of each order: its total, and the shares filled and cancelled.
        self.told: dict[Any, list[Number]] = {}
        self.changed: set[Any] = set()
        # The total that an amendment asks for, and the order that is not yet in any queue.
        self.amending: Number = None
        self.incoming: Any = None
        self.ranks = run.case.has(AGENCY)
        self.planned: Any = None
        self._know_nothing()

        self.market = any_market(run, usable=crossing is True)
        self.quote = self.market.bid, self.market.ask
        # The closing book is quoted at its one price.
        run.assume(not isinstance(self.book, ClosingBook) or self.market.bid == self.market.ask)
        stock = self.book.stock
        blotter: Any = self.pool.blotter
        stock.market, stock.crossing = self.market, crossing or run.truth()
        run.assume(implies(stock.crossing, self.is_usable()))
        blotter.outputs, blotter.trades, blotter.live = Reply(self), Trades(self), Live(self)
        blotter.at, blotter.stamp, blotter.day = Anything(run), run.hidden, Anything(run)
        self._things: list[Any] = [self.engine, self.pool, blotter, stock, *books, *self.pool.desks]
        self._things += [each.stock for each in books]
        self.desks = list(self.pool.desks)
        for book in books:
            book.sides = RestingSide(self, False), RestingSide(self, True)  # type: ignore[assignment]
            book.venue = self._with_any_parts(book.venue)
            if hasattr(book, "on_exchange"):
                book.on_exchange = Exchange(self)
        self._stubs: list[tuple[Any, str]] = []
        self._forget_attributes()
        run.stub(search.best_for, self.best_for)
        run.stub(search.best_mover, self.best_mover)
        run.stub(eligibility.is_prevented, Anything(run))
        # As `agency-leads` proves.
        run.stub(records.is_principal, lambda order: order.principal)
        run.books = self if changes else None

    def _with_any_parts(self, venue: Venue) -> Venue:
        """So one run covers every reading of these."""
        run, free = self.run, Anything
        loose = ("limit", "restamps", "first_mover", "report_time", "overtakes", "priority", "rank")
        settings = [name for name, part in vars(venue).items() if type(part) in (bool, int)]
        return with_parts(
            venue,
            **{name: free(run) for name in (*loose, *settings)},
            level=lambda order, market: order.level,
            sizing=(free(run),),
            returned=Bag(run, lambda: partial(any_return, run)),
            self_match_action=lambda *pair: Bag(run, lambda: run.choose(pair)),
            match=self.match,
        )

    # Orders

    def order(self, buy: bool | None = None, *, but: Any = None) -> Any:
        """Any order on this side: one that has been met, or another."""
        met = [each for each in self.orders if each is not but and buy in (None, each.buy)]
        return self.run.choose([*met, None]) or self._new_order(buy)

    def _new_order(self, buy: bool | None) -> Any:
        run, name = self.run, f"order {len(self.orders) + 1}"

        def quantities() -> Any:
            qty = any_quantities(run, name)
            self.told[order] = [qty.total, qty.filled, qty.cancelled]
            return qty

        def some_open(what: str) -> Number:
            shares = run.number(f"shares {what} of {name}")
            run.assume(shares <= order.qty.open)
            return shares

        routes = hasattr(self.book, "on_exchange")
        order = any_order(
            run, name, buy, qty=quantities, resting=run.truth, level=run.hidden,
            principal=lambda: run.show(f"{name} is principal", run.truth()),
            # Only a book that routes puts its orders' shares on the exchange.
            on_exchange=partial(some_open, "on the exchange") if routes else lambda: 0,
            allocated=partial(some_open, "allocated"),
        )  # fmt: skip
        self.orders.append(order)
        return order

    def real(self, order: Any) -> Any:
        self.run.require(SHARES, "the books act on orders, not on copies", order in self.orders)
        return order

    def open_shares(self, order: Any) -> Number:
        """By the replies."""
        self._read(order)
        return still_open(*self.told[order])

    def _read(self, order: Any) -> None:
        """What is drawn to suit the open shares must be drawn before they change."""
        names = ["qty", *["on_exchange"] * self.run.case.has("routing")]
        for name in names + ["allocated"] * (self.planned is not None):
            getattr(order, name)

    def changing(self, order: Any, field: str) -> None:
        if field == "qty" and order.original is None:
            self._read(order)
        if field not in ("resting", "on_exchange", "allocated"):
            self.changed.add(order)
            self._know_nothing()

    # The invariant

    def is_usable(self) -> Any:
        return all_of(self.quote[0] > 0, self.quote[0] <= self.quote[1])

    def check(self) -> None:
        run, stock = self.run, self.book.stock
        for order, (total, filled, cancelled) in self.told.items():
            qty, left = run.known(order.qty), still_open(total, filled, cancelled)
            held = tuple(map(run.known, (qty.total, qty.filled, qty.cancelled, qty.open)))
            same = (
                mine == its
                for mine, its in zip(held, (total, filled, cancelled, left), strict=True)
            )
            if not (holds := all_of(*same, left >= 0)):
                run.show(f"{order._name} by the replies", _in_words(total, filled, cancelled, left))
                run.show(f"{order._name} in the book", _in_words(*held))
            run.require(SHARES, "ordered equals filled plus cancelled plus open, as replied", holds)
            if run.case.has("routing"):
                routed = all_of(order.on_exchange >= 0, order.on_exchange <= left)
                run.require(SHARES, "the exchange holds only shares that are open", routed)
            if self.planned is not None:
                run.require(SHARES, "allocated shares are open", order.allocated <= left)
        if stock.market is not self.market or self.quote[0] is not self.market.bid:
            quote = stock.market.bid == self.quote[0], stock.market.ask == self.quote[1]
            run.require(BBO, "the book has the latest quote", all_of(*quote))
            run.require("odd_lot", "the board lot stays", stock.market.lot == run.lot)
        usable = implies(stock.crossing, self.is_usable())
        run.require(BBO, "a stock crosses only on a two-sided quote that is not crossed", usable)

    def forget(self, only: Any = None) -> None:
        """All that can change may have, or only one order's shares."""
        state = self.run.state
        kept = {} if only is None else {k: v for k, v in state.items() if k[0] is not only}
        if only is not None and (only, "resting") in state:
            kept[only, "resting"] = state[only, "resting"]
        self.told = {k: v for k, v in self.told.items() if only not in (None, k)}
        self.run.state = kept
        self._know_nothing()
        self._forget_attributes()

    def _know_nothing(self) -> None:
        self.run.version += 1
        self._matches: dict[tuple[Any, Any], Match | None] = {}
        self._found: dict[Any, Match | None] = {}
        # Pairs of an order and the contra, or None for any, for which it is first in its queue.
        self.first: set[tuple[Any, Any]] = set()

    def _forget_attributes(self) -> None:
        for thing in self._things:
            slots = [each.name for each in fields(thing)] if hasattr(thing, "__slots__") else []
            names = {
                *getattr(thing, "__dict__", slots),
                *filter(partial(hasattr, thing), self.run.stored),
            }
            for name in names - _KEPT - {name for each, name in self._stubs if each is thing}:
                setattr(thing, name, Anything(self.run))

    # Stand-ins

    def stub(self, thing: Any, **methods: Any) -> None:
        for name, method in methods.items():
            getattr(thing, name)
            if name in self.run.guarded - _WITH_OWN_STEPS:
                raise Unfollowed(f"`{name}` can change shares, and no step runs it")
            self._stubs.append((thing, name))
            setattr(thing, name, method)

    def pass_over(self, thing: Any, *names: str) -> None:
        """Methods that keep the invariant from any state: by a step, or as they only call such."""

        def elsewhere(*args: Any, **options: Any) -> Anything:
            for each in args:
                if isinstance(each, Record) and each._kind is Order:
                    self.real(each)
            self.run.require(SHARES, "a cross's trades are made together", self.planned is None)
            self.check()
            self.forget()
            return Anything(self.run)

        plain = [name for name in names if hasattr(thing, name) and name not in self.run.guarded]
        self.stub(thing, **dict.fromkeys(plain, elsewhere))

    def tidy(self, order: Any, traded: bool) -> None:
        """As `any-cancel` proves: it changes this order alone."""
        self.run.require(SHARES, "a cross's trades are made together", self.planned is None)
        self.check()
        self.forget(only=self.real(order))

    def fill(self, order: Any, qty: Number, price: Number) -> None:
        """As `any-execution` proves."""
        old = order.qty
        order.qty = Quantities(old.total, old.filled + qty, old.cancelled, old.open - qty)
        for name in ("shown", "budget", "time"):
            self.run.state.pop((order, name), None)

    def execute(self, match: Any, alert: Any = None) -> None:
        """As `any-execution` proves, of a match that keeps the invariants."""
        pair = self.real(match.order), self.real(match.contra)
        buy, sell = pair if pair[0].buy else pair[::-1]
        self.traded(messages.Trade(SYMBOL, buy.id, sell.id, match.qty, match.price))
        for order in pair:
            self.fill(order, match.qty, match.price)
            self.run.state.pop((order, "on_exchange"), None)

    def match(self, order: Any, contra: Any, market: Any) -> Match | None:
        """As `any-pair` proves."""
        run = self.run
        if isinstance(order, Anything) or market is not self.book.stock.market:
            raise Unfollowed("a match is asked of an unknown order, or on another stock's quote")
        run.require(SHARES, "a match is between a buy and a sell", order.buy != contra.buy)
        if (order, contra) not in self._matches:
            self._matches[order, contra] = None if run.either() else self.any_match(order, contra)
        return self._matches[order, contra]

    def any_match(self, order: Any, contra: Any) -> Match:
        run, (bid, ask) = self.run, self.quote
        if known := self._matches.get((order, contra)):
            return known
        qty, price = run.lots("shares matched", 1), run.number("matched price")
        within = implies(self.is_usable(), all_of(bid <= price, price <= ask))
        run.assume(within, qty <= order.qty.open, qty <= contra.qty.open)
        match = self._matches[order, contra] = Match(order, contra, qty, price)
        return match

    def is_match(self, match: Any) -> bool:
        """Whether it is what two orders could trade as they now stand."""
        known = self._matches.get((match.order, match.contra))
        return known is not None and all(
            map(lambda a, b: a is b, *map(structs.astuple, (known, match)))
        )

    def resting(self, buy: bool, *, but: Any = None) -> Any:
        order = self.order(buy, but=but)
        self.run.assume(order.resting)
        return order

    def resting_as(self, order: Any) -> None:
        self.real(order).resting = True
        self.first.clear()
        self._found.clear()

    def can_trade(self, order: Any) -> bool:
        """Whether it is known to match a resting order. A match goes both ways."""
        pairs = (pair for pair, match in self._matches.items() if match and order in pair)
        return any(each.resting for pair in pairs for each in pair if each is not order)

    def best_for(self, rules: Any, market: Any, side: Any, contra: Any, wanted: Any = None) -> Any:
        """As `any-queue` proves."""
        key, own = (side, contra, wanted), wanted is None and side in self.book.sides
        if key not in self._found:
            if self.run.either():
                self.run.assume(not (own and self.can_trade(contra)))
                return self._found.setdefault(key, None)
            order = self.resting(side.buy, but=contra)
            match = self._found[key] = self.match(order, contra, market)
            self.run.assume(match is not None and (wanted is None or bool(wanted(order))))
            if side in self.book.sides and rules is self.book.venue:
                self.note_first(order, contra, wanted)
        return self._found[key]

    @cached_property
    def rival(self) -> Any:
        """Stands for every agency order that could have been passed over."""
        return any_order(self.run, "a rival", level=self.run.hidden, principal=lambda: False)

    def note_first(self, order: Any, contra: Any, wanted: Any) -> None:
        """It was the least of the wanted orders, so it is first unless a rival was not wanted."""
        if wanted is None or order.level != self.rival.level or wanted(self.rival):
            self.first.add((order, contra))

    def best_mover(self, rules: Any, market: Any, side: Any, contras: Any) -> Any:
        if self.run.either():
            return None
        match = self.match(self.resting(side.buy), self.resting(contras.buy), market)
        self.run.assume(match is not None)
        if match and rules is self.book.venue and {side, contras} == set(self.book.sides):
            self.first.add((match.order, None))
        return match

    # What the invariants ask of a trade

    def require_first(self, order: Any, contra: Any) -> None:
        """No agency order that ranks with it waits, if it was found to be first in its queue."""
        if self.ranks and order is not self.incoming:
            may_wait = self.first.isdisjoint({(order, contra), (order, None)})
            holds = not may_wait or agency_first(order.principal, False)
            self.run.require(
                AGENCY, "a principal order is served only if it is first in line", holds
            )

    def owner(self, order_id: Any) -> Any:
        named = isinstance(order_id, Word) and order_id.owner is not None
        self.run.require(SHARES, "a reply names the order that it is about", named)
        return order_id.owner

    def traded(self, trade: messages.Trade) -> None:
        buy, sell = self.owner(trade.buy), self.owner(trade.sell)
        self.run.require(SHARES, "a trade names a buy and a sell", buy.buy and not sell.buy)
        pair = self.open_shares(buy), self.open_shares(sell)
        require_trade(self.run, pair, trade.qty, trade.price, *self.quote)
        for order, contra in ((buy, sell), (sell, buy)):
            self.require_first(order, contra)
            self.told[order][1] += trade.qty


def _in_words(total: Number, filled: Number, cancelled: Number, left: Number) -> str:
    return f"{total} ordered, {filled} filled, {cancelled} cancelled, {left} open"
