"""How many shares trade, and what becomes of the rest."""

from alp_reference.matching import quantities
from alp_reference.matching.records import Order
from alp_reference.messages import Amended, Client
from alp_specs.proofs.case import Case, theorem
from alp_specs.proofs.grids import hkd
from alp_specs.proofs.logic import Number, all_of, any_of, ask, lowest, not_, pick
from alp_specs.proofs.scene import Scene, clients, fills_in
from alp_specs.proofs.stock import SYMBOL, Stock
from alp_specs.proofs.tickets import Prices, Ticket, fill_between
from alp_specs.rules import minimums
from alp_specs.rules import order_life as life
from alp_specs.rules.invariants import conserves, still_open, whole_lots


def in_words(qty: quantities.Quantities) -> str:
    return f"{qty.total} ordered, {qty.filled} filled, {qty.cancelled} cancelled, {qty.open} open"


def with_minimum(stock: Stock, ticket: Ticket, *, whole: bool = False) -> Ticket:
    """Give an order any minimum up to its size, in whole lots or not."""
    if not stock.case.settings.minimums:
        return ticket
    ticket.minimum = (stock.lots if whole else stock.shares)(f"{ticket.id} minimum")
    stock.case.assume(ticket.minimum <= ticket.qty)
    return ticket


def _meet(stock: Stock, scene: Scene, pair: tuple[Ticket, Ticket]) -> Number:
    """Send the second order, and claim that the two trade rightly. Returns the shares traded."""
    case, lot = stock.case, stock.lot
    must, may = (fill_between(case, *pair, lot, may=may) for may in (False, True))
    traded = sum(fill.qty for fill in fills_in(scene.new(pair[1])))
    case.claim("odd_lot", "the fill is whole lots", whole_lots(traded, lot), given=traded > 0)
    for ticket in pair:
        fits = ask(conserves, traded, ticket.left)
        case.claim("quantities", "no order is overfilled", fits, given=traded > 0)
    case.claim("min_qty", "the fill meets each order's minimum", may > 0, given=traded > 0)
    due = any_of(traded == must, traded == may)
    case.claim("cross", "as many shares trade as both orders allow", due)
    return traded


@theorem(
    "odd_lot", "quantities", "cross", readings="mixed_lot odd_part", bound="2 orders of any size"
)
def board_lots(case: Case) -> None:
    """Two orders trade all the whole lots that both have and nothing else.
    The odd part of a mixed lot goes back when the reading says."""
    case.vary("mixed_lot", "odd_part")
    stock = Stock(case, lot=500)
    scene = Scene(stock, clients("AB"))
    # A low price keeps the orders under a cap on value.
    scene.quote(stock.usual_quote() if case.realistic else Prices(hkd(1), hkd("1.1"), stock.steps))
    resting = stock.aggressive("first", "A", case.either("first buys"), stock.shares("first"))
    contra = stock.aggressive("second", "B", not resting.buy, stock.shares("second"))
    scene.new(resting)
    _meet(stock, scene, (resting, contra))
    for ticket in (resting, contra) if case.has("odd_part") else ():
        kept = ticket.seen(stock.lot)
        kept.open = scene.open(ticket)
        stays = ask(life.must_cancel_odd_part, case, kept)
        case.claim("odd_part", "the odd part goes back when the reading says", not_(stays))
        kept.open = ticket.qty - scene.filled(ticket)
        may_go = ask(lambda order: life.may_cancel_odd_part(case, order, just_entered=True), kept)
        gone = scene.returned(ticket)
        rightly = all_of(may_go, gone == ticket.qty % stock.lot)
        case.claim("odd_part", "only the odd part goes, and no sooner", rightly, given=gone > 0)


@theorem("odd_lot", "min_qty", bound="any size, minimum and board lot", sends=False)
def any_lot(case: Case) -> None:
    """Whatever the board lot, an order offers its whole lots and no more, and asks for at least a
    lot and at least its minimum."""
    lot, lots, odd = case.integer("lot", 1), case.integer("lots"), case.integer("odd part")
    minimum, size = case.integer("minimum"), lots * lot + odd
    case.assume(all_of(odd < lot, minimum <= lots * lot))
    if (cap := case.settings.max_trade_lots) and case.reading("over_max_lots") == "bar_order":
        case.assume(lots <= cap)  # a larger order offers nothing
    case.prefer(all_of(lot == 500, lots <= 20))
    order = Order(
        "order",
        Client("A"),
        SYMBOL,
        True,
        quantities.Quantities(size, 0, 0, size),
        1,
        minimum=minimum,
    )
    venue = case.composition(lemmas=False)
    offers, asks = venue.size(order, lot), venue.minimum(order, lot)
    case.show(lot=lot, size=size, minimum=minimum, offers=offers, asks_for=asks)
    case.claim("odd_lot", "an order offers its whole lots", offers == lots * lot)
    case.claim(
        "min_qty",
        "an order asks for at least its minimum and a lot",
        all_of(asks >= minimum, asks >= lot),
    )
    case.claim(
        "min_qty",
        "an order asks for less than a lot more than its minimum",
        asks < minimum + lot,
        given=minimum > 0,
    )


@theorem(
    "min_qty",
    "odd_lot",
    "cross",
    where="min_qty",
    readings="mixed_minimum odd_part mixed_lot",
    bound="2 orders; any sizes and minimums",
)
def minimum_fill(case: Case) -> None:
    """Two orders trade as many whole lots as both have if that meets both minimums, and otherwise
    nothing."""
    usual = case.vary_singly("mixed_minimum", "odd_part", "mixed_lot")
    stock = Stock(case)
    scene = Scene(stock, clients("AB"))
    scene.quote(stock.usual_quote())
    resting = with_minimum(
        stock,
        stock.aggressive("first", "A", usual and case.either("first buys"), stock.shares("first")),
    )
    scene.new(resting)
    contra = with_minimum(
        stock,
        stock.aggressive(
            "second",
            "B",
            not resting.buy,
            (stock.shares if usual and not case.realistic else stock.lots)("second"),
        ),
    )
    _meet(stock, scene, (resting, contra))


@theorem(
    "min_qty",
    "small_remainder",
    "cancel_below_min",
    readings="remainder mixed_minimum",
    bound="3 orders; any sizes and minimum",
)
def remainder(case: Case) -> None:
    """After a partial fill an order keeps its minimum. With less than that left, it is cancelled,
    rests, or fills only as the rule or its reading says."""
    case.vary("remainder", "mixed_minimum")
    stock = Stock(case)
    scene = Scene(stock, clients("AB"))
    scene.quote(stock.usual_quote())
    resting = with_minimum(
        stock, stock.aggressive("first", "A", case.either("first buys"), stock.lots("first"))
    )
    asked = case.has("small_remainder") and case.either("cancel below minimum")
    if case.has("small_remainder"):
        resting.fields["cancel_below_min"] = asked
    taker = stock.aggressive("second", "B", not resting.buy, stock.lots("second"))
    contra = stock.aggressive("third", "B", not resting.buy, stock.lots("third"))
    case.assume(all_of(resting.minimum <= taker.qty, taker.qty < resting.qty))
    scene.new(resting)
    scene.new(taker)
    resting.filled = taker.qty
    gone = ask(minimums.must_cancel_remainder, case, resting.seen(stock.lot), asked)
    case.claim(
        "cancel_below_min" if case.has("cancel_below_min") else "remainder",
        "a small remainder is cancelled if the rule says so, and only then",
        scene.open(resting) == pick(gone, 0, resting.left),
    )
    small, due = resting.left < resting.minimum, fill_between(case, resting, contra, stock.lot)
    traded = sum(fill.qty for fill in fills_in(scene.new(contra)))
    case.claim(
        "min_qty", "the minimum still applies to the next fill", traded == due, given=not_(small)
    )
    topics = [each for each in ("small_remainder", "cancel_below_min") if case.has(each)]
    case.claim(
        next(iter(topics), "remainder"),
        "a small remainder fills only as the rule says",
        traded == pick(gone, 0, due),
        given=small,
    )


@theorem(
    "max_lots",
    "max_value",
    needs="!prices=midpoint_only",
    readings="over_max_lots valuation",
    bound="2 orders of any size, at set prices; up to 4 trades",
)
def size_caps(case: Case) -> None:
    """No trade is over the cap on lots, and no order over the cap on value crosses. Orders
    within the caps cross in full."""
    case.vary("over_max_lots", "valuation")
    stock = Stock(case, lot=100)
    scene = Scene(stock, clients("AB"))
    prices = Prices(hkd("49.95"), hkd("50.05"), stock.steps)
    scene.quote(prices)
    sizes = [
        stock.lot * case.integer(name, 1, 12_000 if case.realistic else None)
        for name in ("buy", "sell")
    ]
    limit = case.choose("buy limit", (hkd(50), hkd("62.5"), None))
    buy, sell = (
        Ticket("buy", "A", True, sizes[0], limit),
        Ticket("sell", "B", False, sizes[1], hkd(50)),
    )
    most, dearest = case.settings.max_trade_lots * stock.lot, hkd(case.settings.max_order_value)
    if most and not 0 < dearest <= 4 * most * prices.bid:
        # Nothing else would end the splitting.
        case.assume(lowest(*sizes) <= 4 * most)
    scene.new(buy)
    scene.new(sell)
    for fill in scene.fills:
        case.claim("max_lots", "no trade is over the cap on lots", fill.qty <= most)
    by_limit = case.reading("valuation") == "limit"
    values = [
        each.qty * (each.limit if by_limit and each.limit else prices.mid) for each in (buy, sell)
    ]
    too_dear = case.has("max_value") and any_of(*(value > dearest for value in values))
    case.claim(
        "max_value",
        "an order over the cap on value does not cross",
        not scene.fills,
        given=too_dear,
    )
    counted = {"split": [], "bar": [lowest(*sizes)], "bar_order": sizes}[
        case.reading("over_max_lots")
    ]
    barred = any_of(*(qty > most for qty in counted))
    due = pick(barred, 0, lowest(*sizes))
    case.claim(
        "over_max_lots" if most else "max_value",
        "orders within the caps cross in full",
        scene.filled(buy) == due,
        given=not_(too_dear),
    )


@theorem("quantities", bound="any order in any state, so any number of steps", sends=False)
def share_accounting(case: Case) -> None:
    """Ordered equals filled plus cancelled plus open for a new order, and each fill, cancel and
    amendment keeps it so and changes only what it should."""
    filled, cancelled, left, qty = (
        case.integer(name) for name in ("filled", "cancelled", "open", "shares")
    )
    total = filled + cancelled + left
    before = quantities.Quantities(total, filled, cancelled, left)
    step = case.choose("step", ("new", "fill", "cancel", "amend"))
    after, due = {
        "new": (quantities.ordered(qty), (qty, 0, 0)),
        "fill": (quantities.fill(before, qty), (total, filled + qty, cancelled)),
        "cancel": (quantities.cancel(before, qty), (total, filled, cancelled + qty)),
        "amend": (quantities.amend(before, qty), (qty, filled, cancelled)),
    }[step]
    case.show(step=step, shares=qty, before=in_words(before), after=in_words(after))
    case.claim(
        "quantities",
        "ordered equals filled plus cancelled plus open",
        after.open == still_open(after.total, after.filled, after.cancelled),
    )
    changed = zip((after.total, after.filled, after.cancelled), due, strict=True)
    case.claim(
        "quantities",
        "a step changes only what it should",
        all_of(*(got == want for got, want in changed)),
    )


@theorem(
    "quantities", "amend", "cancel", "ioc", bound="4 orders of any size, 1 amendment", scales=True
)
def order_life(case: Case) -> None:
    """Through fills, an amendment to any total and a cancel, the engine's replies account for every
    share of every order once, and an immediate-or-cancel order leaves nothing open."""
    stock = Stock(case)
    scene = Scene(stock, clients("AB"))
    scene.quote(stock.usual_quote())
    order = stock.aggressive("order", "A", case.either("buys"), stock.lots("order"))
    contras = [
        stock.aggressive(f"contra{n}", "B", not order.buy, stock.lots(f"contra{n}"))
        for n in range(case.count(3, 40))
    ]
    total = stock.lots("new total")
    case.usually(total != order.qty)
    immediate = contras[1:] if case.has("ioc") else []
    for contra in immediate:
        contra.fields["tif"] = "ioc"
    scene.new(contras[0])
    scene.new(order)
    was_open, filled = scene.open(order), scene.filled(order)
    amended = any(isinstance(each, Amended) for each in scene.amend(order, total, None))
    order.qty = total if amended else order.qty
    for contra in contras[1:]:
        scene.new(contra)
    case.claim(
        "amend",
        "a live order takes any total above its fills",
        amended,
        given=all_of(was_open > 0, total > filled),
    )
    for contra in immediate:
        case.claim(
            "ioc", "an immediate-or-cancel order leaves nothing open", scene.open(contra) == 0
        )
    for ticket in (order, *contras):
        case.claim("quantities", "no order is overfilled", scene.open(ticket) >= 0)
        if ticket not in immediate:
            scene.cancel(ticket)
        case.claim(
            "cancel",
            "after a cancel, ordered equals filled plus cancelled",
            scene.open(ticket) == 0,
        )
    for fill in scene.fills:
        case.claim("quantities", "a trade is for some shares", fill.qty > 0)


THEOREMS = (board_lots, any_lot, minimum_fill, remainder, size_caps, share_accounting, order_life)
