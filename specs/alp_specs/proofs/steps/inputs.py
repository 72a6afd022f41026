"""All else that changes an order's shares or a stock's quote, from any state."""

from functools import partial
from typing import Any

from alp_reference import messages
from alp_reference.books import pool
from alp_reference.books.blotter import Execution
from alp_reference.books.closing import ClosingBook
from alp_reference.books.conditional import ConditionalBook, ConditionalDesk
from alp_reference.books.operator import CorrectionDesk
from alp_reference.books.routing import RoutingBook
from alp_reference.matching import admission
from alp_reference.matching.quantities import Quantities
from alp_reference.matching.records import Order
from alp_reference.times import iso
from alp_specs.proofs.induction.lists import Bag
from alp_specs.proofs.induction.loops import Moment
from alp_specs.proofs.induction.records import Record, any_order, replaced
from alp_specs.proofs.induction.run import Anything, Run, with_parts
from alp_specs.proofs.induction.step import (
    BBO,
    LOTS,
    SHARES,
    one_of,
    running,
    step,
    venue_with,
)
from alp_specs.proofs.logic import all_of
from alp_specs.proofs.steps.day import Day
from alp_specs.proofs.steps.trading import require_queued, without_deferred_cancels
from alp_specs.proofs.steps.watches import Reply
from alp_specs.proofs.stock import NOW, SYMBOL
from alp_specs.rules.invariants import still_open

_ANY_BOOK = "any book, in any state"
_ELSEWHERE = ("enter", "cross", "uncross", "cancel", "tidy", "route", "try_if_complete")


def _day(run: Run, *parts: str, kind: Any = object, but: str = "") -> Day:
    day = Day(run, venue_with(run, *parts), kind)
    day.pass_over(day.book, *(name for name in _ELSEWHERE if name != but))
    day.stub(day.pool, desks=(Anything(run),))
    return day


def _message(run: Run, kind: type, **draws: Any) -> Any:
    return Record(run, kind, f"the {kind.__name__.lower()} message", symbol=lambda: SYMBOL, **draws)


def _any_price(run: Run, name: str) -> Any:
    return None if run.either() else run.number(name)


@step(SHARES, bound=_ANY_BOOK, runs="Book.cancel Book.tidy")
def any_cancel(run: Run) -> None:
    """A cancel, and a return of shares that are too few to trade, tell of just the shares that they
    take off. An order that has come or changed, and is still open, is put in its queue."""

    def cancelled() -> None:
        day = _day(run, but="cancel")
        with running(run):
            day.book.cancel(day.order(), Anything(run))
        day.check()

    def tidied() -> None:
        day = _day(run, but="tidy")
        order = day.order()
        with running(run):
            day.book.tidy(order, run.truth())
        day.check()
        run.require(SHARES, "only the order itself is changed", day.changed <= {order})

    def entered() -> None:
        day = _day(run, but="enter")
        order = day.order()
        afterward = (name for name in ("route", "try_if_complete") if hasattr(day.book, name))
        day.stub(day.book, **dict.fromkeys(afterward, Anything(run)))
        without_deferred_cancels(day)
        day.stub(day.book, cancel=lambda *_: run.assume(False))
        with running(run):
            day.book.enter(order)
        require_queued(day, order)

    one_of(run, cancelled, tidied, entered)


@step(SHARES, bound=_ANY_BOOK, runs="Pool.amend")
def any_amendment(run: Run) -> None:
    """An amendment that is taken sets the total that was asked for, leaves shares open, and changes
    nothing that has filled or been cancelled."""
    day = _day(run)
    amend = _message(run, messages.Amend, limit=partial(_any_price, run, "limit asked for"))
    day.amending = amend.qty

    def amended(order: Any, total: Any, limit: Any) -> Any:
        old, loose = order.qty, ("shown", "time", "limit", "stated_limit", "minimum")
        total = old.total if total is None else total
        left = still_open(total, old.filled, old.cancelled)
        qty = Quantities(total, old.filled, old.cancelled, left)
        return replaced(order, qty=qty, **{name: Anything(run) for name in loose})

    def copied() -> None:
        order = day.order()
        after = day.book.amended(order, amend.qty, _any_price(run, "new limit price"))
        holds = after.qty == amended(order, amend.qty, None).qty and not day.changed - {after}
        run.require(SHARES, "an amendment changes only the total and the open shares", holds)

    def taken() -> None:
        day.stub(day.book, amended=amended)
        day.pool.amend(amend)

    with running(run):
        one_of(run, copied, taken)
    day.check()


@step(SHARES, bound="any new order", runs="Pool.new")
def any_new_order(run: Run) -> None:
    """An order that is accepted is live, with its own side and capacity and all its shares open."""
    day = _day(run)
    entered: list[Any] = []

    def refusal(*_: Any) -> str | None:
        return run.choose((None, "refused"))

    fields = {"limit": partial(_any_price, run, "limit price"), "expire": lambda: None}
    fields |= {name: partial(Anything, run) for name in ("peg", "tif", "min_qty", "firm_up")}
    new = _message(run, messages.New, **fields)
    day.pool.venue = with_parts(day.book.venue, terms=(), capacity=lambda stated, client: stated)
    day.pool.checks = (admission.sensible, refusal)
    day.stub(day.pool, other_book=lambda order: day.book, firm_up=lambda *_: messages.Accepted(""))
    for book in (day.book, day.pool.books[SYMBOL]):
        day.stub(book, enter=entered.append, refusal=refusal)
    run.stub(pool.book_of, Anything(run))  # type: ignore[attr-defined]
    with running(run):
        day.pool.new(new)
    added = day.pool.blotter.live.added
    run.require(
        SHARES, "an order is entered once if it is live", len(entered) == (added is not None)
    )
    for order in entered:
        own = isinstance(order, Order) and added[0] is new.id is order.id and added[1][0] is order
        own = own and (order.buy, order.capacity) == (new.side == "buy", new.capacity)
        run.require(SHARES, "an order is live under its own id, side and capacity", own)
        whole = order.qty == Quantities(new.qty, 0, 0, new.qty)
        run.require(SHARES, "all of a new order is open", all_of(whole, new.qty > 0))


@step(SHARES, bound=_ANY_BOOK, runs="Pool.update_client")
def any_client(run: Run) -> None:
    """An order's capacity is the one that it stated, or agency under a reading that says so. A
    change to its client's settings leaves its shares as they are."""

    def counted() -> None:
        venue, order = venue_with(run, "capacity"), any_order(run, "the order")
        with running(run):
            capacity = venue.capacity(order.stated_capacity, order.client)
        lenient = run.case.reading("broker_principal") == "client" and capacity == "agency"
        run.require(
            SHARES, "an order keeps its capacity", lenient or capacity == order.stated_capacity
        )

    def kept(at: Moment) -> None:
        for order in day.changed if at.checks else ():
            at.fact("an order keeps its capacity", order.capacity is order.stated_capacity)

    def updated() -> None:
        day.pool.venue = with_parts(day.book.venue, capacity=lambda stated, client: stated)
        day.pass_over(day.pool, "refresh_all")
        day.stub(day.book, cancel=Anything(run))
        day.stub(day.book, rest=Anything(run))
        run.invariants["update_client", 1] = kept
        with running(run):
            day.pool.update_client(Anything(run))
        day.check()

    day = _day(run)
    one_of(run, counted, updated)


@step(SHARES, bound=_ANY_BOOK, where="invitation", runs="ConditionalDesk.invite")
def any_invitation(run: Run) -> None:
    """An invitation ends its order, and tells of just the shares that were open."""
    day = _day(run, kind=ConditionalBook)
    (desk,) = (each for each in day.desks if isinstance(each, ConditionalDesk))
    order = day.order()
    run.assume(order.qty.open > 0)
    with running(run):
        desk.invite(day.book, order)
    day.check()


@step(SHARES, bound=_ANY_BOOK, where="routing", runs="RoutingBook.route RoutingBook.exchange_fill")
def any_routing(run: Run) -> None:
    """The exchange is sent only open shares, and a fill there takes only shares that it holds."""
    day = _day(run, kind=RoutingBook, but="route")
    book, order = day.book, day.order()
    day.stub(book, fill=day.fill, exchange_price=Anything(run), exchange_is_open=Anything(run))
    fill = partial(book.exchange_fill, order, run.signed("shares filled"), run.number("price"))
    with running(run):
        one_of(run, partial(book.route, order), fill)
    day.check()


@step(LOTS, bound="any trade and board lot", where="trade_change", runs="CorrectionDesk.correct")
def any_correction(run: Run) -> None:
    """The operator can correct a trade only to whole lots."""
    day = _day(run)
    trade = Execution(SYMBOL, "buy", "sell", 1, run.lots("shares traded"), run.hidden(), 0, False)
    day.pool.stocks[SYMBOL].market = day.market
    for desk in (each for each in day.desks if isinstance(each, CorrectionDesk)):
        day.stub(desk, find=lambda message: trade)
        with running(run):
            desk.correct(_message(run, messages.Correct, price=run.hidden))
    run.require_lots("a trade", trade.qty)


@step(
    BBO, LOTS, bound="any quote and board lot",
    runs="Pool.quote Pool.refresh _stock ClosingBook.set_price ClosingBook.refresh",
)  # fmt: skip
def any_quote(run: Run) -> None:
    """A book has its stock's board lot and latest quote, and crosses only while that is two-sided
    and not crossed. The closing book's quote is its one price."""

    def listed() -> None:
        reset = messages.Reset(iso(NOW), (), ())
        stock = pool._stock(messages.Instrument(SYMBOL, run.lot), reset)
        run.require(LOTS, "a stock has the board lot that was given", stock.market.lot == run.lot)
        run.require(BBO, "nothing crosses before a quote", not stock.crossing)

    def quoted() -> None:
        day = _day(run, "usable_quote")
        closing = isinstance(day.book, ClosingBook)
        run.assume(closing or day.book is day.pool.books[SYMBOL])
        day.pool.venue = with_parts(day.pool.venue, usable_state=Anything(run), hours=Anything(run))
        with running(run):
            if run.either():
                day.book.refresh() if closing else day.pool.refresh(day.book.stock)
            elif closing:
                price = _any_price(run, "closing price")
                day.quote = price or 0, price or 0
                day.book.set_price(price)
            else:
                bid, ask = (_any_price(run, f"new {side} price") for side in ("bid", "offer"))
                day.quote = bid or 0, ask or 0
                day.pool.quote(_message(run, messages.Quote, bid=lambda: bid, ask=lambda: ask))
        day.check()

    one_of(run, listed, quoted)


@step(BBO, LOTS, SHARES, bound="any input", runs="Engine.handle Engine.decline")
def any_input(run: Run) -> None:
    """The engine hands each input on as it came, and replies with all that the books then said."""
    day = _day(run)
    handled: list[Any] = []
    run.assume(day.book is day.pool.books[SYMBOL])
    reply, message = Reply(day), _message(run, messages.Quote)
    day.pass_over(day.pool.blotter, "advance")
    run.new_list = lambda: reply
    day.pool.handlers = {Record: handled.append}
    with running(run):
        said = day.engine.handle(message)
        day.engine.decline(Anything(run))  # type: ignore[arg-type]
    holds = isinstance(said, Bag) and said is reply is day.pool.blotter.outputs
    for topic in (BBO, LOTS, SHARES):
        run.require(topic, "the reply is all that the books said", holds and handled == [message])


STEPS = (
    any_cancel, any_amendment, any_new_order, any_client, any_invitation, any_routing,
    any_correction, any_quote, any_input,
)  # fmt: skip
