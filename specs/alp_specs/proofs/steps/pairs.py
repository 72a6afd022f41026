"""What any two orders may trade, on any quote, in any band and at any board lot."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any

from alp_reference.books.alert import AlertBook
from alp_reference.books.closing import closing_venue
from alp_reference.books.venue import Venue
from alp_reference.matching import pegs
from alp_specs.proofs.induction.lists import Bag
from alp_specs.proofs.induction.records import any_market, any_order
from alp_specs.proofs.induction.run import Anything, Run, with_parts
from alp_specs.proofs.induction.step import BBO, LOTS, SHARES, one_of, running, step, venue_with
from alp_specs.proofs.logic import Number, Truth, all_of, implies
from alp_specs.proofs.stock import own_steps
from alp_specs.rules.invariants import conserves, within_bbo
from alp_specs.rules.prices import keeps_limit

_ANY_PAIR = "any 2 orders, quote, board lot and band"


def _first(run: Run) -> dict[str, str]:
    return {topic: next(iter(run.case.rules[topic].readings)) for topic in run.case.readings}


def _books(venue: Venue, run: Run) -> Venue:
    """The rules of the continuous book, or of the closing book."""
    if venue.closing is None or run.case.readings != _first(run) or run.either():
        return venue
    run.show("book", "closing")
    return closing_venue(venue, venue.closing)


def _is_bound(run: Run, venue: Venue, buy: bool, bound: Number, market: Any) -> Truth:
    """Not beyond the far touch, and on a step if a price can be moved to one."""
    within = keeps_limit(buy, market.ask if buy else market.bid, bound)
    case, steps = run.case, own_steps(run.case.settings)
    moves = case.reading("fine_midpoint") == "move"
    if case.settings.price_steps:
        moves = case.reading("off_step_midpoint") == "rounded"
    closing = venue.closing is not None and venue.hours is venue.closing.hours
    if not steps or not moves or closing or venue.name == "plain" or case.has("midpoint_only"):
        return within
    edges = [0, *(upper for upper, _ in steps[:-1])]
    on_steps = (
        implies(all_of(bound > low, True if high is None else bound <= high), bound % step == 0)
        for low, high, (_, step) in zip(edges, [*edges[1:], None], steps, strict=True)
    )
    return all_of(within, *on_steps)


def with_any_plain_bound(run: Run, venue: Venue, market: Any) -> Venue:
    """The plain bound is run alone. Within those that round it, it stands as what that proves."""
    plain = pegs.bound
    if run.either():
        return replace(venue, bound=plain, rank_price=plain, name="plain")

    def bound(order: Any, its_market: Any) -> Number:
        price = run.signed("its worst price before rounding")
        far = market.ask if order.buy else market.bid
        run.assume(its_market is not market or keeps_limit(order.buy, far, price))
        return price

    run.stub(plain, bound)
    return venue


@step(BBO, bound="any order and quote, in every band")
def any_bound(run: Run) -> None:
    """No order is willing to trade beyond the far touch, whatever its peg, offset and limit."""
    market, order = any_market(run), any_order(run, "the order")
    venue = with_any_plain_bound(run, _books(venue_with(run, "bound"), run), market)
    with running(run):
        bound = run.show("its worst price", venue.bound(order, market))
    holds = _is_bound(run, venue, order.buy, run.known(bound), market)
    run.require(BBO, "an order's worst price is not beyond the far touch", holds)


def any_offer(run: Run, order: Any) -> Number:
    """What `any-size` proves of the shares that an order offers. It may be none, or less."""
    shares = run.show(f"shares offered by {order._name}", run.lots() - run.lots())
    run.assume(shares <= order.qty.open)
    return shares


def any_return(run: Run, order: Any, *_: Any) -> Number:
    """And of the shares that go back to it."""
    shares = run.signed(f"shares returned to {order._name}")
    run.assume(shares <= order.qty.open)
    return shares


@step(LOTS, SHARES, bound="any order, price and board lot")
def any_size(run: Run) -> None:
    """An order offers whole lots, and no more than it has open. No more goes back to it than is
    open. In a pro-rata book it asks for whole lots, and for one or more."""
    market, order = any_market(run), any_order(run, "the order")

    def offers() -> None:
        venue = venue_with(run, "size")
        venue = with_parts(venue, eligible=Bag(run))
        with running(run):
            shares = run.show("it offers", venue.offered(order, run.number("price", 1), market))
        run.require_lots("what an order offers", shares)
        run.require(SHARES, "an order offers no more than is open", shares <= order.qty.open)

    def asks() -> None:
        venue = venue_with(run, "minimum")
        with running(run):
            shares = run.show("it asks for", venue.minimum(order, run.lot))
        run.require_lots("the least that an order takes", shares)
        run.require(LOTS, "an order takes a lot or more", shares >= run.lot)

    def gets_back() -> None:
        returned: Any = run.choose(
            [*venue_with(run, "returned").returned, partial(any_return, run)]
        )
        with running(run):
            shares = run.show("it gets back", returned(order, run.lot, run.truth()))
        run.require(SHARES, "no more goes back than is open", shares <= order.qty.open)

    one_of(run, offers, gets_back, *[asks] * run.case.settings.pro_rata)


def require_trade(
    run: Run, pair: Any, qty: Number, price: Number, bid: Number, ask: Number
) -> None:
    """The three invariants that one trade can break. `pair` has each order's open shares."""
    qty, price = (
        run.show("shares traded", run.known(qty)),
        run.show("trade price", run.known(price)),
    )
    run.require(BBO, "a trade is made on a two-sided quote", bid > 0)
    run.require(BBO, "the price is within the quote", within_bbo(price, bid, ask))
    run.require_lots("a trade", qty)
    for shares in pair:
        run.require(SHARES, "a trade takes some shares, and only open ones", conserves(qty, shares))


def _with_any_bound(run: Run, venue: Venue, market: Any) -> Venue:
    @cache
    def bound(order: Any, its_market: Any) -> Number:
        price = run.signed(f"{order._name}'s worst price")
        if its_market is market:
            run.assume(_is_bound(run, venue, order.buy, price, market))
        return price

    return replace(venue, bound=bound)


def _in_alert(run: Run, venue: Venue) -> Venue:
    """The rules of an alert's cross, at lunch or not."""
    book = AlertBook.__new__(AlertBook)
    vars(book).update(venue=venue, rules=venue.alert, blotter=Anything(run))
    return with_parts(
        book, is_lunch_cross=lambda: book.rules.at_lunch and run.either()
    ).cross_venue()


@step(BBO, LOTS, SHARES, bound=_ANY_PAIR, where="time_priority")
def any_pair(run: Run) -> None:
    """If two orders match, it is within the quote, in whole lots, and for shares that both have
    open."""
    market, order = any_market(run), any_order(run, "the order")
    contra = any_order(run, "the contra", not order.buy)

    def priced() -> None:
        venue = venue_with(run, "price", "bound")
        venue = _with_any_bound(run, _books(venue, run), market)
        with running(run):
            venue = _in_alert(run, venue) if venue.alert and run.either() else venue
            price = venue.trade_price(*((order, contra) if order.buy else (contra, order)), market)
        if price is not None:
            holds = within_bbo(run.show("trade price", run.known(price)), market.bid, market.ask)
            run.require(BBO, "the price is within the quote", holds)

    def any_price(buy: Any, sell: Any, its_market: Any) -> Number:
        price = run.number("agreed price")
        if buy.buy and not sell.buy and its_market is market:
            run.assume(market.bid <= price, price <= market.ask)
        return None if run.either() else price

    def offered(each: Any, price: Number, its_market: Any) -> Number:
        return any_offer(run, each) if its_market is market and price > 0 else run.hidden()

    def matched() -> None:
        parts: dict[str, Callable[..., Any]] = {"may_meet": Anything(run), "minimum": Anything(run)}
        venue = with_parts(
            venue_with(run, "trade_size"), trade_price=any_price, offered=offered, **parts
        )
        with running(run):
            match = venue.match(order, contra, market)
            if match is not None:
                same = match.order is order and match.contra is contra
                run.require(SHARES, "a match is between the two orders that were asked about", same)
                pair = order.qty.open, contra.qty.open
                require_trade(run, pair, match.qty, match.price, market.bid, market.ask)

    one_of(run, priced, matched)


STEPS = (any_bound, any_size, any_pair)
