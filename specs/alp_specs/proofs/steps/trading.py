"""The trades of a book of priorities and of an alert, from any state."""

from functools import cache, partial
from typing import Any

from alp_reference.books.alert import AlertBook
from alp_reference.books.blotter import Execution
from alp_reference.books.priority import PriorityBook
from alp_specs.proofs.induction.lists import Bag
from alp_specs.proofs.induction.loops import Moment
from alp_specs.proofs.induction.records import Word
from alp_specs.proofs.induction.run import Anything, Run, Unfollowed, with_parts
from alp_specs.proofs.induction.step import (
    AGENCY,
    BBO,
    LOTS,
    SHARES,
    one_of,
    running,
    step,
    venue_with,
)
from alp_specs.proofs.logic import all_of, implies, not_
from alp_specs.proofs.steps import choosing
from alp_specs.proofs.steps.day import Day
from alp_specs.proofs.stock import SYMBOL

_ANY_BOOK = "any book, in any state"


def without_deferred_cancels(day: Day) -> None:
    """An order whose cancel is pending is the one other that stays out of its queue."""
    if hasattr(day.book, "deferred"):
        day.stub(day.book, deferred=())


def require_queued(day: Day, order: Any) -> None:
    waits = all_of(order.qty.open > 0, order.crosses, not_(order.idle))
    day.run.require(
        SHARES, "an order that is open waits in its queue", implies(waits, order.resting)
    )


@step(BBO, LOTS, SHARES, bound=_ANY_BOOK)
def any_execution(run: Run) -> None:
    """Executing a match tells of just that trade, and takes just its shares from both orders."""
    day = Day(run, venue_with(run), crossing=True)
    order, day.ranks = day.order(), False

    def filled() -> None:
        qty = run.number("shares to fill", 1)
        run.assume(qty <= day.open_shares(order))
        day.told[order][1] += qty
        run.assume(not run.case.has("routing") or order.on_exchange <= day.open_shares(order))
        day.book.fill(order, qty, run.hidden())
        day.check()
        run.require(SHARES, "only the order itself is changed", day.changed == {order})

    def executed() -> None:
        match = day.any_match(order, day.order(not order.buy))
        before = [(each, each.qty.filled) for each in (order, match.contra)]
        day.stub(day.book, fill=day.fill)
        day.book.execute(match, Anything(run))
        day.check()
        taken = all_of(*(each.qty.filled == had + match.qty for each, had in before))
        run.require(SHARES, "the trade is the match", all_of(taken, len(day.changed) == 2))

    with running(run):
        one_of(run, filled, executed)


@step(BBO, LOTS, AGENCY, SHARES, bound=_ANY_BOOK, where="time_priority")
def any_trade(run: Run) -> None:
    """Settling the pair that was chosen tells of just that trade, takes its shares from both
    orders, and puts back in its queue what is left of each."""
    day = Day(run, venue_with(run), PriorityBook, crossing=True)
    contra = day.order()
    match = choosing.any_chosen(day, contra)
    day.first.add((contra, match.order))
    rested = bool(contra.resting)
    day.stub(day.book, tidy=day.tidy, execute=day.execute)
    day.pass_over(day.book, "cancel")
    without_deferred_cancels(day)
    with running(run):
        day.book.settle(match)
    day.check()
    for order in (match.order, contra)[: 1 + rested] if day.changed else ():
        require_queued(day, order)


@step(
    BBO,
    LOTS,
    AGENCY,
    SHARES,
    bound=_ANY_BOOK,
    where="time_priority",
    runs="Book.cross Book.uncross",
)
def any_crossing(run: Run) -> None:
    """However many trades an order or a quote sets off, each is made on a usable quote, between a
    pair that was chosen as the orders then stood."""
    day = Day(run, venue_with(run))
    book = day.book

    def settle(match: Any) -> None:
        run.require(
            BBO, "a trade is made on a two-sided quote that is not crossed", day.is_usable()
        )
        choosing.require_chosen(day, match, both=match.contra is not day.incoming)
        day.real(match.contra)
        day.check()
        day.forget()

    if isinstance(book, PriorityBook):
        day.stub(book, settle=settle, next_pair=partial(choosing.next_pair, day))
        day.stub(book, best_contra=partial(choosing.best_contra, day))
        day.pass_over(book, "fills_whole")

    def crosses() -> None:
        day.incoming = day.order()
        day.pass_over(book, "uncross")
        book.cross(day.incoming)

    with running(run):
        one_of(run, crosses, book.uncross)
    day.check()


class _Lifted(Bag):
    """The orders that a trial has taken out. Only `watched` is followed."""

    def __init__(self, day: Day, watched: Any, holds: Any) -> None:
        super().__init__(day.run, day.order)
        self.day, self.watched, self.holds = day, watched, holds
        # In the loop that puts them back: whether the watched one's turn is still to come.
        self.waits = holds

    def append(self, order: Any) -> None:
        self.holds = self.waits = self.holds or self.day.real(order) is self.watched

    def turn(self) -> Any:
        order = self.pick()
        self.waits = self.waits and order is not self.watched
        return order

    def looped(self) -> None:
        self.waits = False


@step(SHARES, bound=_ANY_BOOK, where="time_priority", runs="PriorityBook.fills_whole")
def any_trial(run: Run) -> None:
    """Trying a fill-or-kill order changes no order's shares, and each order that is taken out of
    its queue for the trial is put back."""
    day = Day(run, venue_with(run), PriorityBook, crossing=True)
    order = day.order()
    watched = day.resting(not order.buy)
    shares = watched.qty
    lifted: list[_Lifted] = []

    def rest(each: Any) -> None:
        (each.original or each).resting = each.original is None

    def restored(at: Moment) -> None:
        """The watched order is in its queue, or is among those to be put back."""
        if not at.checks:
            day.told[watched] = [shares.total, shares.filled, shares.cancelled]
            run.state[watched, "qty"] = shares
            if not lifted:
                lifted.append(at.take("swapped", lambda: _Lifted(day, watched, run.either())))
        at.fact("the trial changes no shares", watched.qty is shares)
        waits = bool(lifted) and lifted[0].waits
        at.fact("an order that is taken out is put back", implies(not_(watched.resting), waits))

    day.stub(day.book, rest=rest, fill=day.fill, best_contra=partial(choosing.best_contra, day))
    run.invariants["fills_whole", 1] = run.invariants["fills_whole", 2] = restored
    with running(run):
        day.book.fills_whole(order)
    day.check()
    run.require(SHARES, "an order that is taken out is put back", watched.resting)


@step(
    BBO,
    LOTS,
    SHARES,
    bound="any alert, in any state",
    where="alert_count",
    runs="AlertBook.attempt",
)
def any_alert(run: Run) -> None:
    """An alert's cross is rehearsed on copies, on the stock's own usable quote. Each of its trades
    is then shared out at its price, in whole lots that both orders have open."""
    day = Day(run, venue_with(run, "usable_quote"), AlertBook)
    book, day.ranks = day.book, False

    def any_trade() -> Execution:
        price = run.number("rehearsed price")
        run.assume(day.is_usable(), day.quote[0] <= price, price <= day.quote[1])
        buy, sell = (Word(run, name) for name in ("the buyer", "the seller"))
        sides[id(buy)], sides[id(sell)] = (buy, True), (sell, False)
        return Execution(SYMBOL, buy, sell, 1, run.lots("shares rehearsed"), price, 0, False)  # type: ignore[arg-type]

    sides: dict[int, tuple[Word, bool]] = {}
    trades = Bag(run, any_trade)

    class Parties(Bag):
        """The orders of a party are on the side of the one that stands for them."""

        def __getitem__(self, name: Any) -> Bag:
            return Bag(run, partial(day.order, sides[id(name)][1]))

    class Rehearsal:
        def __init__(self, venue: Any, stock: Any, blotter: Any) -> None:
            apart = blotter is not book.blotter and stock is not book.stock
            run.require(SHARES, "a rehearsal has a blotter of its own", apart)
            own = venue is rules() and stock.market is day.market
            run.require(BBO, "a rehearsal is on the stock's quote", own and day.is_usable())
            self.blotter = blotter

        def rest(self, order: Any) -> None:
            run.require(SHARES, "a rehearsal is on copies", order.original is not None)

        def uncross(self) -> None:
            self.blotter.trades, self.blotter.outputs = trades, Bag(run)

    def carry_out(given: Any, parties: Any) -> None:
        if given is not trades:
            raise Unfollowed("it carries out other trades than those of the rehearsal")

    def attempted() -> None:
        book.venue = with_parts(book.venue, book=Rehearsal)
        day.stub(book, cross_venue=rules, carry_out=carry_out)
        day.stub(book, parties=lambda: Bag(run, lambda: Bag(run, day.order)))
        day.pass_over(book, "cancel", "orders", "has_contra")
        book.attempt()

    def carried_out() -> None:
        day.stub(book, tidy=day.tidy, execute=day.execute)
        run.invariants["share_out", 1] = lambda at: at.lots("qty")
        book.carry_out(trades, Parties(run))

    rules = cache(lambda: Anything(run))
    with running(run):
        one_of(run, attempted, carried_out)
    day.check()


STEPS = (any_execution, any_trade, any_crossing, any_trial, any_alert)
