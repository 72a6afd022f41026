"""The price of a cross."""

from dataclasses import replace

from alp_specs.proofs.case import Case, theorem
from alp_specs.proofs.logic import Number, Truth, all_of, ask, clamp, highest, lowest, not_
from alp_specs.proofs.scene import Fill, Scene, clients
from alp_specs.proofs.stock import Stock
from alp_specs.proofs.tickets import Prices, Ticket
from alp_specs.rules.invariants import within_bbo
from alp_specs.rules.prices import in_day_range, keeps_limit, keeps_peg
from alp_specs.rules.trade_price import may_be_taker, policy_prices

_ANY_PRICE = "2 orders; any quote and limits in one band of steps"


def claim_fair_price(case: Case, fill: Fill, pair: tuple[Ticket, Ticket], prices: Prices) -> None:
    price = fill.price
    case.claim(
        "bbo", "the price is within the quote", ask(within_bbo, price, prices.bid, prices.ask)
    )
    for ticket in pair:
        if ticket.limit is not None:
            case.claim(
                "limit",
                "the price keeps each order's limit",
                keeps_limit(ticket.buy, ticket.limit, price),
            )
        if ticket.peg is not None:
            case.claim(
                "peg",
                "the price keeps each order's peg",
                keeps_peg(ticket.buy, ticket.peg, prices.market, price),
            )
    for topic in ("price_points", "midpoint_only", "decimals", "tick"):
        case.claim(
            topic, "the price is one at which the venue trades", prices.trades_at(case, price)
        )
    if prices.day_high is not None:
        case.claim("day_range", "the price is within the day's range", _in_range(prices, price))


def _in_range(prices: Prices, price: Number) -> Truth:
    market = prices.market
    return ask(lambda: in_day_range(market, price, price) == (price, price))


def _is_permitted(case: Case, pair: tuple[Ticket, Ticket], prices: Prices, price: Number) -> Truth:
    """By both orders and the quote, whatever the day's range."""
    bounds = (prices.admits(ticket, price) for ticket in pair)
    return all_of(*bounds, prices.trades_at(case, price))


def _aim(case: Case, earlier: Ticket, later: Ticket, prices: Prices) -> Number | None:
    """The price to which the venue comes as near as it may. None if any price will do."""
    pair = [each.seen(1) for each in (earlier, later)]
    if case.has("taker_price"):
        return prices.worst(
            later if may_be_taker(case, pair[1], pair[0], (False, False)) else earlier
        )
    if case.reading("trade_price") == "any":
        return None
    # The policy is asked between stand-ins for the seller's price, the midpoint and the buyer's.
    buy, sell = (earlier, later) if earlier.buy else (later, earlier)
    (named,) = policy_prices(case, buy.seen(1), sell.seen(1), 0, 2, 1)
    return (prices.worst(sell), prices.mid, prices.worst(buy))[named]


def _may_be_dropped(case: Case, pair: tuple[Ticket, Ticket], prices: Prices, aim: Number) -> Truth:
    """Under a `skip` reading, a cross is given up when its usual price cannot be traded."""
    high, low = (prices.worst(ticket) for ticket in sorted(pair, key=lambda each: not each.buy))
    if case.reading("day_range_move") == "skip":
        usual = clamp(aim, low, high)
        beside = (prices.rounded(usual, down=down) for down in (True, False))
        return not_(all_of(*(_in_range(prices, price) for price in beside)))
    if case.reading("fine_midpoint") != "skip":
        return False
    if prices.day_high is not None:
        low, high = highest(low, prices.day_low), lowest(high, prices.day_high)
    return not_(prices.trades_at(case, clamp(aim, low, high)))


def claim_right_cross(
    case: Case, fills: list[Fill], pair: tuple[Ticket, Ticket], prices: Prices, other: Number
) -> None:
    """`pair` is the earlier order and the later. `other` stands for every price not chosen."""
    aim = _aim(case, *pair, prices)
    permitted = _is_permitted(case, pair, prices, other)
    if case.reading("day_range_move") != "skip":
        permitted = all_of(permitted, _in_range(prices, other))
    if not fills:
        text = "two orders cross if some price is permitted"
        case.claim(
            "cross",
            text,
            _may_be_dropped(case, pair, prices, aim) if aim is not None else False,
            given=permitted,
        )
    for fill in fills:
        claim_fair_price(case, fill, pair, prices)
        case.claim("cross", "two orders cross if some price is permitted", True, given=permitted)
        if aim is None:
            continue
        nearest = highest(fill.price - aim, aim - fill.price) <= highest(other - aim, aim - other)
        case.claim(
            "trade_price",
            "no permitted price is nearer the one that the reading names",
            nearest,
            given=permitted,
        )
        if case.has("decimals") or case.settings.price_steps or case.has("day_range"):
            text = "no permitted price is nearer the taker's"
            case.claim("taker_price", text, nearest, given=permitted)
        else:
            case.claim("taker_price", "the price is the taker's", fill.price == aim)
        case.claim(
            "midpoint_first",
            "the midpoint is taken if both orders admit it",
            nearest,
            given=permitted,
        )
        if case.reading("fine_midpoint") == "skip":
            case.claim(
                "fine_midpoint",
                "a cross at a midpoint with four decimals is dropped",
                not_(_may_be_dropped(case, pair, prices, aim)),
            )


@theorem(
    "bbo", "limit", "peg", "price_points", "decimals", "tick", "day_range", "cross",
    "taker_price", "midpoint_first", "midpoint_only",
    readings="trade_price fine_midpoint off_step_midpoint day_range_move", bound=_ANY_PRICE,
)  # fmt: skip
def trade_price(case: Case) -> None:
    """Two orders cross exactly when some price is within the quote, keeps both limits and pegs,
    and is one that the venue allows. They cross at the one that its rule or reading names."""
    usual = case.vary_singly("trade_price", "fine_midpoint", "off_step_midpoint", "day_range_move")
    fine = case.has("fine_midpoint") or case.has("off_step_midpoint")
    penny = case.realistic and fine and case.either("penny stock")
    stock = Stock(case, penny=penny)
    scene = Scene(stock, clients("AB"))
    prices = stock.any_quote()
    ranged = case.has("day_range") and not penny and (not usual or case.either("day range"))
    if ranged:
        low, high = stock.on_tick("day low"), stock.on_tick("day high")
        prices = replace(prices, day_low=low, day_high=high)
        case.assume(low <= high)
    other = stock.other_price(prices)
    scene.quote(prices)
    earlier = stock.any_order(
        "first",
        "A",
        case.either("first buys"),
        limited=not usual or penny or (case.realistic and ranged),
    )
    scene.new(earlier)
    later = stock.any_order(
        "second",
        "B",
        not earlier.buy,
        limited=not usual or (case.realistic and ranged),
        plain=case.realistic,
    )
    scene.new(later)
    if scene.fills:
        # Whether the limit, the peg or the midpoint settles the price.
        price = scene.fills[0].price
        case.distinguish(price == prices.mid, prices.worst(earlier) == prices.pegged(earlier))
        case.distinguish(*(price == edge for edge in (prices.day_low, prices.day_high) if ranged))
    claim_right_cross(case, scene.fills, (earlier, later), prices, other)


@theorem("bbo", "limit", "peg", "cross", "taker_price", readings="cap_basis", bound=_ANY_PRICE)
def moving_quote(case: Case) -> None:
    """When the quote moves under a resting order, the new quote alone sets the price, both for
    an order that then arrives and for one that was waiting."""
    case.vary("cap_basis")
    stock = Stock(case)
    scene = Scene(stock, clients("AB"))
    old, new = stock.any_quote("old "), stock.any_quote()
    other = stock.other_price(new)
    scene.quote(old)
    waiting = case.either("both wait")
    earlier = stock.any_order(
        "first", "A", waiting if case.realistic else case.either("first buys"), limited=True
    )
    later = stock.limit_order(
        "second", "B", not earlier.buy, stock.lot, stock.on_tick("second limit")
    )
    scene.new(earlier)
    if waiting:
        scene.new(later)
        case.assume(not scene.fills)
    scene.quote(new)
    if not waiting:
        if case.has("ioc"):
            later.fields["tif"] = "ioc"
        scene.new(later)
    if case.reading("cap_basis") == "on_entry":
        for ticket, quote in ((earlier, old), (later, old if waiting else new)):
            if ticket.limit is not None:
                ticket.limit = (lowest if ticket.buy else highest)(
                    ticket.limit, quote.far(ticket.buy)
                )
    claim_right_cross(case, scene.fills, (earlier, later), new, other)


THEOREMS = (trade_price, moving_quote)
