"""Rounding to ticks and steps, in every band of every table."""

from datetime import date

from alp_reference.market import Spreads, spreads_of
from alp_reference.matching.quantities import ordered
from alp_reference.matching.records import Market, Order
from alp_reference.messages import Client, Instrument, Peg, Routed
from alp_specs.proofs.case import Case, theorem
from alp_specs.proofs.grids import EXCHANGE_TICKS
from alp_specs.proofs.logic import Number, all_of, highest, lowest
from alp_specs.proofs.scene import Scene, clients, number
from alp_specs.proofs.stock import LOT, SYMBOL, Stock, own_steps
from alp_specs.proofs.tickets import Prices, Ticket
from alp_specs.rules.prices import keeps_limit, to_step
from alp_specs.rules.quote import keenness

# Each peg with an offset, which may be zero, and the one that differs without.
_PEGS: tuple[tuple[Peg, bool], ...] = (("mid", False), ("mid", True), ("near", True), ("far", True))


def _claim_rounded(
    case: Case, topic: str, ticket: Ticket, exact: Number, result: Number, steps: Spreads
) -> None:
    buy = ticket.buy
    case.claim(
        topic, "rounding never makes a price more aggressive", keeps_limit(buy, exact, result)
    )
    due = keenness(buy, to_step(steps, keenness(buy, exact)))
    case.claim(topic, "a price is rounded to the next step of the published table", result == due)


@theorem("tick", bound="any limit, in every band of every table", sends=False)
def tick_rounding(case: Case) -> None:
    """Every limit, in whichever band, is rounded to the nearest step that is no more aggressive.
    So the tables have no gaps."""
    own = own_steps(case.settings)
    kind, day = case.choose("table", list(EXCHANGE_TICKS)[: 1 if own else None])
    steps = own or EXCHANGE_TICKS[kind, day]
    limit = case.integer("limit", 1)
    ticket = Ticket("order", "A", case.either("buys"), LOT, limit)
    spreads = spreads_of(Instrument(SYMBOL, LOT, kind=kind), date.fromisoformat(day))
    result = case.composition(lemmas=False).limit(limit, ticket.buy, Market(0, 0, LOT, spreads))
    case.show(buy=ticket.buy, kind=kind, date=day, limit_price=limit, rounded_price=result)
    _claim_rounded(case, "tick", ticket, limit, result, steps)


@theorem("route_tick", needs="ticks=none|three_decimals", bound="1 order; any limit, in every band")
def routed_limit(case: Case) -> None:
    """A limit goes to the exchange on the nearest tick that is no more aggressive."""
    stock = Stock(case)
    scene = Scene(stock, clients("A"))
    limit = stock.limit("limit")
    case.assume(limit >= 10)
    ticket = Ticket("order", "A", case.either("buys"), LOT, limit, fields={"crossing": 1})
    routed = [output for output in scene.new(ticket) if isinstance(output, Routed)]
    case.claim("route_tick", "the order is routed once", len(routed) == 1)
    for each in routed:
        _claim_rounded(
            case,
            "route_tick",
            ticket,
            limit,
            number(each.price),
            EXCHANGE_TICKS["equity", "2025-08-03"],
        )


@theorem(
    "peg_offset",
    "far_touch",
    where="peg_offset",
    needs="!prices=midpoint_only",
    readings="off_step_midpoint",
    bound="any quote, limit and offset, in every band",
    sends=False,
)
def peg_offset(case: Case) -> None:
    """A peg's price, with any offset, is held to the limit and the far touch and then rounded to a
    step like a limit. Only a plain midpoint may stay between steps."""
    peg, offset_given = case.choose("peg", _PEGS)
    if not offset_given:
        case.vary("off_step_midpoint")
    bid = 10 * case.integer("bid", 1)
    prices = Prices(bid, bid + 10 * case.integer("spread"), own_steps(case.settings))
    limit = case.integer("limit", 1)
    ticket = Ticket("order", "A", case.either("buys"), LOT, limit, peg)
    offset = case.integer("up") - case.integer("down") if offset_given else None
    exact = (lowest if ticket.buy else highest)(
        prices.pegged(ticket) + (0 if offset is None else offset),
        prices.far(ticket.buy),
        limit,
    )
    case.assume(exact > 0)
    order = Order(
        "order",
        Client("A"),
        SYMBOL,
        ticket.buy,
        ordered(LOT),
        1,
        limit,
        peg=ticket.peg,
        offset=offset,
    )
    result = case.composition(lemmas=False).bound(order, Market(prices.bid, prices.ask, LOT))
    case.show(
        buy=ticket.buy,
        peg=ticket.peg,
        bid_price=bid,
        ask_price=prices.ask,
        limit_price=limit,
        offset_price=offset,
        worst_price=result,
    )
    stays = all_of(
        offset is None, case.reading("off_step_midpoint") == "exact", exact == prices.mid
    )
    if stays:
        case.claim("off_step_midpoint", "a plain midpoint stays between steps", result == exact)
    else:
        _claim_rounded(case, "peg_offset", ticket, exact, result, prices.steps)
    case.claim(
        "far_touch",
        "the worst price is not beyond the far touch",
        keeps_limit(ticket.buy, prices.far(ticket.buy), result),
    )


THEOREMS = (tick_rounding, routed_limit, peg_offset)
