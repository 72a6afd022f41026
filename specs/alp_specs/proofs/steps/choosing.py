"""Whom an order meets: the first by a strict order in which agency leads, among any number."""

from functools import cache, partial
from typing import Any

from alp_reference.books import search
from alp_reference.books.closing import closing_venue
from alp_reference.books.priority import PriorityBook
from alp_reference.books.side import Side
from alp_reference.matching import records
from alp_reference.matching.records import Match, Order
from alp_specs.proofs.induction.lists import Layout, Rows, Table
from alp_specs.proofs.induction.loops import Moment
from alp_specs.proofs.induction.records import Record, any_market, any_order
from alp_specs.proofs.induction.run import Anything, Run, with_parts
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
from alp_specs.proofs.steps.day import Day
from alp_specs.proofs.steps.pairs import with_any_plain_bound
from alp_specs.rules.admission import is_principal
from alp_specs.rules.invariants import agency_first

_PRICE_TERMS = {"buy", "limit", "stated_limit", "peg", "offset"}


@step(AGENCY, bound="any 2 orders, contra, quote and board lot")
def agency_leads(run: Run) -> None:
    """The price at which an order ranks follows from its price terms alone. Of two orders that are
    level up to there in the venue's list, an agency order's key is below a principal order's."""
    market, order = any_market(run), any_order(run, "the order")

    def priced() -> None:
        venue = with_any_plain_bound(run, venue_with(run, "rank_price"), market)
        with running(run):
            level = venue.level(order, market)
        read = {field for record, field in (*run.state, *order._fixed) if record is order}
        run.show("it ranks by", ", ".join(sorted(read)))
        run.require(AGENCY, "an order's price depends on its price terms", read <= _PRICE_TERMS)
        run.known(level)

    def keyed() -> None:
        closing = run.case.has("closing_priority") and run.either()
        venue, tests = (
            venue_with(run, "closing.rank" if closing else "rank"),
            run.case.settings.priority,
        )
        if venue.closing and closing:
            run.assume(run.case.reading("closing_agency") == "agency_first")
            venue, tests = closing_venue(venue, venue.closing), ("agency",)
        level, rival = run.signed("the level of both"), any_order(run, "the rival")
        contra = None if venue.prefers and run.either() else any_order(run, "the contra")
        run.assume(is_principal(order, order.client), not is_principal(rival, rival.client))
        for test in tests[: tests.index("agency")]:
            run.assume(_are_level(run, test, order, rival, contra))
        with running(run):
            ranks = partial(with_parts(venue, level=lambda *_: level).priority, market=market)
            served = order if not ranks(rival, contra) < ranks(order, contra) else rival
        holds = agency_first(served is order, served is rival)
        run.require(AGENCY, "among equals so far, agency goes ahead of principal", holds)

    def counted() -> None:
        alike = bool(records.is_principal(order)) == bool(is_principal(order, order.client))
        run.require(AGENCY, "an order is principal by its capacity or its client's tier", alike)

    one_of(run, priced, keyed, counted)


def _are_level(run: Run, test: str, one: Any, other: Any, contra: Any) -> Any:
    if test == "tier":
        tiers = run.case.settings.tier_priority
        return all(bool(one.client.tier == t) == bool(other.client.tier == t) for t in tiers)
    if test == "broker":
        # The contra's id stands first, as in the reference: unknown words know no symmetry.
        own = (bool(contra.client.id == each.client.id) for each in (one, other))
        return contra is None or next(own) == next(own)
    if test == "size":
        sizes = ((each.qty.total, each.qty.open, each.shown, each.display) for each in (one, other))
        return next(sizes) == next(sizes)
    return True


class _Orders(Table):
    """A side's dictionary, which notes what is put in and taken out."""

    def __init__(self, orders: Rows) -> None:
        super().__init__(orders, orders)
        self.changes: list[Any] = []

    def __setitem__(self, key: Any, order: Any) -> None:
        self.changes.append((key, order))

    def __delitem__(self, key: Any) -> None:
        self.changes.append((key, None))

    def pop(self, key: Any, default: Any = None) -> Any:
        del self[key]
        self.held = self.run.either()
        return key.owner if self.held else default


def _any_side(run: Run, buy: bool, noun: str) -> tuple[Any, Rows]:
    side: Any = Side(Anything(run), run.lot)  # type: ignore[arg-type]
    for name in vars(side):
        setattr(side, name, Anything(run))
    orders = Rows(Layout.of_any(run, noun), lambda row: any_order(run, row, buy))
    side.orders = _Orders(orders)
    return side, orders


@step(BBO, LOTS, AGENCY, SHARES, bound="any number of resting orders", where="time_priority")
def any_queue(run: Run) -> None:
    """A search gives the match of the order with the least key among all those that can trade, and
    none only if none can. A side holds what is added to it, until that is taken out."""
    buy, market = run.either(), any_market(run)
    (side, orders), contra = _any_side(run, buy, "resting order"), any_order(run, "the contra")

    @cache
    def match(order: Any, other: Any, its_market: Any) -> Match | None:
        can = run.show(f"{order._name} can trade", run.either())
        return Match(order, other, run.hidden(), run.hidden()) if can else None

    @cache
    def key(order: Any, other: Any, its_market: Any) -> tuple[Any, ...]:
        return run.number(f"rank of {order._name}"), run.hidden()

    rules = with_parts(venue_with(run), match=match, priority=key)

    def require_least(found: Any, due: Any, other: Any) -> None:
        """`due` gives the match that an order has, if it has one."""
        if found is not None:
            real: Any = isinstance(run.known(found.order), Record) and due(found.order)
            for topic in (BBO, LOTS, SHARES):
                same = real and found.contra is real.contra and found.order.buy == buy
                same = same and (found.qty, found.price) == (real.qty, real.price)
                run.require(topic, "a search gives a match as it was made", same)
        for row in orders.layout.watched():
            if due(waiting := orders.of(row)):
                run.show(f"orders that came to the side before {row}", orders.layout.place(row))
                run.show("chosen", found.order._name if found else "none")
                least = found and key(found.order, other, market) <= key(waiting, other, market)
                topic = AGENCY if run.case.has(AGENCY) else "time_priority"
                run.require(topic, "no order that can trade ranks before the one chosen", least)

    def for_a_contra() -> None:
        wanted = cache(lambda order: run.either()) if run.either() else None
        with running(run):
            found = search.best_for(rules, market, side, contra, wanted)
        require_least(
            found, lambda o: (not wanted or wanted(o)) and match(o, contra, market), contra
        )

    def for_any_contra() -> None:
        contras, _ = _any_side(run, not buy, "contra")

        def best_for(its_rules: Any, *args: Any) -> Any:
            own = its_rules is rules and args[:2] == (market, contras) and len(args) == 3
            found = match(args[2], contra, market) if own else Anything(run)
            return found and Match(contra, args[2], found.qty, found.price)

        run.stub(search.best_for, best_for)
        with running(run):
            found = search.best_mover(rules, market, side, contras)
        require_least(found, lambda order: match(order, contra, market), None)

    def kept() -> None:
        order, adds = any_order(run, "the order", buy), run.either()
        with running(run):
            said = side.add(order) if adds else side.discard(order)
        changes = [(key is order.id, value) for key, value in side.orders.changes]
        holds = changes == [(True, order if adds else None)] and (adds or said == side.orders.held)
        run.require(SHARES, "a side takes in or gives up the one order", holds)

    one_of(run, for_a_contra, for_any_contra, kept)


def require_chosen(day: Day, match: Any, *, both: bool = False) -> None:
    """A match as the orders stand, with a resting order that is agency or is first in line."""
    run = day.run
    for topic in (BBO, LOTS, SHARES):
        run.require(
            topic, "the pair chosen can trade as they stand", day.is_match(run.known(match))
        )
    for order, contra in ((match.order, match.contra), (match.contra, match.order))[: 1 + both]:
        run.require(SHARES, "the order chosen is resting", day.real(order).resting)
        day.require_first(order, contra)


def any_chosen(day: Day, contra: Any) -> Match:
    """What `require_chosen` allows."""
    order = day.resting(not contra.buy)
    day.first.add((order, contra))
    return day.any_match(order, contra)


def best_contra(day: Day, order: Any) -> Match | None:
    if day.run.either():
        day.run.assume(not (day.can_trade(order) and order.resting))
        return None
    return any_chosen(day, order)


def next_pair(day: Day) -> Match | None:
    if day.run.either():
        return None
    match = any_chosen(day, day.resting(day.run.either()))
    day.first.add((match.contra, match.order))
    return match


@step(BBO, LOTS, AGENCY, SHARES, bound="any book, in any state", where="time_priority")
def any_choice(run: Run) -> None:  # noqa: C901 - a small function for each part
    """The contra that a book chooses for an order, and both orders of a pair that it chooses among
    those that rest, can trade, and are each agency or first in line."""
    day = Day(run, venue_with(run), PriorityBook, changes=False, crossing=True)
    book, held_up = day.book, []

    def first_in_queue(order: Any, wanted: Any = None) -> Any:
        """What `queued` proves. An order that has just come may be held up."""
        if run.either():
            run.assume(not (wanted is None and order.resting and day.can_trade(order)))
            held_up.extend([order] * (wanted is None))
            return None
        chosen = day.resting(not order.buy)
        if chosen.principal:
            run.assume(wanted is None or bool(wanted(chosen)))
            day.note_first(chosen, order, wanted)
        return day.any_match(chosen, order)

    def require_answer(order: Any, match: Any, wanted: Any = None) -> None:
        if match is not None:
            run.require(SHARES, "the match is with the order", match.contra is order)
            if wanted and match.order.principal:
                run.require(SHARES, "the order chosen is a wanted one", wanted(match.order))
                # An agency order that is not wanted is not waiting.
                if not wanted(day.rival):
                    day.first.add((match.order, order))
            require_chosen(day, match)
        elif wanted is None and order.resting and held_up != [order]:
            none = day.best_for(book.venue, day.market, book.sides[not order.buy], order) is None
            run.require(SHARES, "a resting order finds a contra if it has one", none)

    def queued() -> None:
        order, wanted = day.order(), cache(lambda _: run.either()) if run.either() else None
        day.stub(book, first_in_queue=first_in_queue)
        require_answer(order, type(book).first_in_queue(book, order, wanted), wanted)

    def contra() -> None:
        day.stub(book, first_in_queue=first_in_queue)
        require_answer(order := day.order(), book.best_contra(order))

    def first_of_run(head: Any, contra: Any, can_trade: Any) -> Any:
        """What `in_a_run` proves."""
        if run.either():
            return head
        other = day.resting(head.buy, but=head)
        run.assume(not head.principal, not other.principal)
        run.assume(bool(can_trade(other)))
        return other

    def in_a_run() -> None:
        run.assume(runs)
        book.venue = with_parts(book.venue, serve_run=venue_with(run, "serve_run").serve_run)
        head, can_trade = day.resting(run.either()), cache(lambda _: run.either())
        first = type(book).first_of_run(book, head, day.order(not head.buy), can_trade)
        if first is not head:
            beside = first.buy == head.buy and first.resting and can_trade(first)
            run.require(SHARES, "a neighbour that is served first can trade", beside)
            agency = not (head.principal or first.principal)
            run.require(AGENCY, "only agency orders change places", agency)

    if runs := hasattr(book, "first_of_run"):
        day.stub(book, first_of_run=first_of_run)

    def mover() -> None:
        if (order := book.best_mover(run.either())) is not None:
            run.require(SHARES, "the first mover is resting", day.real(order).resting)
            day.require_first(order, None)

    def any_mover(buy: Any) -> Order | None:
        order = day.resting(bool(buy))
        day.first.add((order, None))
        return None if run.either() else order

    def asking(at: Moment) -> None:
        if not at.is_none("match"):
            match = at.take("match", lambda: any_chosen(day, day.resting(run.either())))
            require_chosen(day, match)
            run.require(SHARES, "the order that is asked is resting", match.contra.resting)

    def pair() -> None:
        day.stub(book, best_contra=partial(best_contra, day), best_mover=any_mover)
        run.invariants["next_pair", 1] = asking
        if (match := book.next_pair()) is not None:
            require_chosen(day, match, both=True)

    with running(run):
        one_of(run, queued, contra, mover, pair, *[in_a_run] * run.case.has("routing"))


STEPS = (agency_leads, any_queue, any_choice)
