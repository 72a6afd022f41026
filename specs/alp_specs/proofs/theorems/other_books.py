"""Fill-or-kill orders, icebergs, and the conditional, closing and Alert books."""

from itertools import combinations

from alp_reference.messages import Alert, Invited
from alp_reference.times import MINUTE, instant, iso
from alp_specs.proofs.case import Case, theorem
from alp_specs.proofs.grids import hkd
from alp_specs.proofs.logic import all_of, any_of, lowest, pick, same
from alp_specs.proofs.scene import Scene, clients, text
from alp_specs.proofs.stock import DATE, SYMBOL, Stock
from alp_specs.proofs.theorems.pricing import claim_fair_price
from alp_specs.proofs.theorems.quantities import with_minimum
from alp_specs.proofs.theorems.queues import Book, opened
from alp_specs.proofs.tickets import Ticket, claim_rightly_ahead, fill_between, standing
from alp_specs.rules.alerts import affordable_lots, resting_order_joins


@theorem("fok", bound="4 orders of any size", scales=True)
def fill_or_kill(case: Case) -> None:
    """A fill-or-kill order fills whole if the contras that it may meet have enough, and otherwise
    trades nothing. Either way nothing of it stays open."""
    stock, buy = Stock(case), case.either("buys")
    scene = Scene(stock, clients("ABZ", B={"tier": "broker"}, Z={"avoid_tiers": ("broker",)}))
    scene.quote(stock.usual_quote())
    resting = [
        stock.aggressive(f"order{n}", "A" if n else "B", not buy, stock.lots(f"order{n}"))
        for n in range(case.count(3, 20))
    ]
    order = stock.aggressive("fok", "Z", buy, stock.lots("fok"), fields={"tif": "fok"})
    for ticket in (*resting, order):
        scene.new(ticket)
    sizes = [each.qty for each in resting[case.has("counterparty") :]]
    enough = sum(sizes) >= order.qty
    if case.reading("fok_contras") == "one":
        enough = any_of(*(size >= order.qty for size in sizes))
    case.claim(
        "fok",
        "it fills whole if it can, or else not at all",
        scene.filled(order) == pick(enough, order.qty, 0),
    )
    case.claim("fok", "nothing of it stays open", scene.open(order) == 0)


@theorem(
    "iceberg",
    "size_priority",
    "time_priority",
    where="iceberg",
    readings="refill_time iceberg_size",
    bound="3 orders of any size; an iceberg of up to 2 displays",
)
def iceberg(case: Case) -> None:
    """An iceberg trades what it displays and then displays more. It ranks by the size, and from the
    time, that the readings say."""
    case.vary("refill_time", "iceberg_size")
    stock, scene, prices = opened(case, "AZ")
    buy, display = case.either("buys"), stock.lots("display")
    hidden = stock.aggressive(
        "iceberg",
        "A",
        buy,
        display + stock.lots("hidden"),
        shown=display,
        fields={"display_qty": display},
    )
    plain = stock.aggressive("plain", "A", buy, stock.lots("plain"))
    contra = stock.aggressive("contra", "Z", not buy, hidden.qty + plain.qty)
    case.assume(hidden.qty <= 2 * display)
    for ticket in (hidden, plain, contra):
        scene.new(ticket)
    for fill in scene.fills:
        if hidden.id in (fill.buy, fill.sell):
            case.claim("iceberg", "a trade takes no more than is displayed", fill.qty <= display)
    Book(stock, prices, [hidden, plain, contra]).follow(scene.fills)


def _conditional(case: Case, ticket: Ticket) -> Ticket:
    ticket.fields = {
        "conditional": True,
        **({"source": "router"} if case.has("router_only") else {}),
    }
    ticket.peg = ticket.peg if case.has("router_only") else "mid"
    return ticket


@theorem(
    "invitation",
    "conditional_firm",
    "flagged",
    needs="pegs=mid",
    bound="2 orders; any limits, sizes and minimum",
)
def invitation(case: Case) -> None:
    """A conditional order never trades. It is invited exactly when it could trade with its
    contra."""
    stock, scene, prices = opened(case, "AZ")
    order = stock.limit_order(
        "conditional", "A", case.either("buys"), stock.lots("conditional"), stock.on_tick("limit")
    )
    contra = stock.limit_order(
        "contra", "Z", not order.buy, stock.lots("contra"), stock.on_tick("contra limit")
    )
    kind = case.choose("contra is", ("conditional", "firm", *["flagged"] * case.has("flagged")))
    contra.fields = {"meets_conditional": kind == "flagged"}
    scene.new(_conditional(case, with_minimum(stock, order, whole=True)))
    outputs = scene.new(_conditional(case, contra) if kind == "conditional" else contra)
    invited = any(isinstance(each, Invited) and each.id == order.id for each in outputs)
    could = all_of(
        prices.overlap(case, order, contra), fill_between(case, order, contra, stock.lot) > 0
    )
    case.claim("conditional_firm", "a conditional order does not trade", not scene.fills)
    if case.has("flagged") and kind == "firm":
        case.claim("flagged", "a firm order draws no invitation unless it is flagged", not invited)
        return
    if case.has("conditional_priority"):
        could = all_of(could, *(prices.admits(each, prices.mid) for each in (order, contra)))
    case.claim("invitation", "it is invited if it could trade, and only then", same(invited, could))


@theorem(
    "conditional_priority",
    "closing_priority",
    needs="pegs=mid",
    readings="conditional_agency closing_agency",
    bound="4 orders of any size",
    scales=True,
)
def other_queues(case: Case) -> None:
    """Conditional orders are invited by size and then time, and closing orders cross by time.
    Agency goes first in each under the reading that says so."""
    books = (False,) * case.has("conditional_priority") + (True,) * case.has("closing_priority")
    closing = case.choose("closing book", books)
    principals = not case.has("principal")
    case.vary("closing_agency" if closing else "conditional_agency")
    stock, buy = Stock(case), case.either("buys")
    scene = Scene(
        stock, clients("AZ"), instrument={"previous_close": text(stock.centre)} if closing else {}
    )
    scene.quote(stock.usual_quote())
    resting = {}
    for n in range(case.count(3, 30)):
        ticket = Ticket(
            f"order{n}",
            "A",
            buy,
            stock.lots(f"order{n}"),
            principal=principals and n != 1 and case.either(f"order{n} is principal"),
            fields={"tif": "close"},
        )
        scene.new(ticket if closing else _conditional(case, ticket))
        resting[ticket.id] = ticket
    fields = {"tif": "close"} if closing else {"meets_conditional": True}
    outputs = scene.new(
        Ticket(
            "contra",
            "Z",
            not buy,
            sum(each.qty for each in resting.values()),
            None,
            None if closing else "mid",
            fields=fields,
        )
    )
    served = [fill.buy if buy else fill.sell for fill in scene.fills] + [
        each.id for each in outputs if isinstance(each, Invited)
    ]
    book = "closing" if closing else "conditional"
    topic, tests = f"{book}_priority", ("agency",) * principals + ("size", "time")[closing:]
    case.claim(topic, "each order is served once", sorted(served) == sorted(resting))
    for one, other in combinations(served, 2):
        pair = (resting[name].seen(stock.lot, book=book) for name in (other, one))
        claim_rightly_ahead(case, tests, standing(case, tests, *pair), topic=topic)


def open_alert(scene: Scene, buys: int, sells: int) -> None:
    scene.send(Alert(scene.time, "alert", SYMBOL, buys, sells, iso(instant(scene.time) + MINUTE)))


@theorem(
    "bbo",
    "limit",
    "peg",
    "alert_lunch",
    where="alert_segregation",
    bound="2 orders; any quote, pegs and limits",
)
def alert_price(case: Case) -> None:
    """An Alert cross keeps the quote, the limits and the pegs. At lunch it is at the midpoint."""
    stock, lunch = Stock(case), case.has("alert_lunch") and case.either("at lunch")
    scene = Scene(stock, clients("AB"), start=instant(f"{DATE}T12:30") if lunch else None)
    prices = stock.any_quote()
    scene.quote(prices)
    open_alert(scene, 1, 1)
    first = stock.any_order("first", "A", case.either("first buys"), limited=True)
    second = stock.limit_order(
        "second", "B", not first.buy, stock.lot, stock.on_tick("second limit")
    )
    for ticket in (first, second):
        ticket.fields["alert"] = "alert"
        scene.new(ticket)
    for fill in scene.fills:
        claim_fair_price(case, fill, (first, second), prices)
    if lunch:
        admit = all_of(*(prices.admits(each, prices.mid) for each in (first, second)))
        case.claim(
            "alert_lunch",
            "at lunch they cross if both admit the midpoint, and only then",
            same(bool(scene.fills), admit),
        )
        case.claim(
            "alert_lunch",
            "a cross at lunch is at the midpoint",
            all_of(*(fill.price == prices.mid for fill in scene.fills)),
        )


@theorem(
    "alert_notional",
    "alert_segregation",
    "alert_resting",
    needs="pegs=mid",
    bound="2 orders; any sizes, cap and threshold",
)
def alert_size(case: Case) -> None:
    """An Alert order trades the most whole lots that its cap on value allows. A resting order joins
    the cross only where the venue lets it, and only if it reaches the threshold."""
    stock = Stock(case)
    cap = hkd(1) * case.integer("cap in HKD", 1, 10**6 if case.realistic else None)
    resting = case.either("the contra rests")
    threshold = stock.lots("threshold") if resting and case.has("alert_resting") else 0
    scene = Scene(
        stock, clients("AB", A={"alert_max_notional": text(cap)}), alert_threshold=threshold
    )
    prices = stock.usual_quote()
    scene.quote(prices)
    buy = case.either("buys")
    open_alert(scene, int(buy or not resting), int(not buy or not resting))
    contra = Ticket(
        "contra",
        "B",
        not buy,
        stock.lots("contra"),
        peg="mid",
        fields={} if resting else {"alert": "alert"},
    )
    order = Ticket("capped", "A", buy, stock.lots("capped"), peg="mid", fields={"alert": "alert"})
    scene.new(contra)
    scene.new(order)
    most = lowest(order.qty, contra.qty, affordable_lots(cap, 0, prices.mid, stock.lot) * stock.lot)
    if not resting:
        case.claim(
            "alert_notional", "it trades the most that its cap allows", scene.filled(order) == most
        )
    elif case.has("alert_resting"):
        case.claim(
            "alert_resting",
            "a resting order joins if it reaches the threshold",
            scene.filled(order) == pick(resting_order_joins(contra.qty, threshold), most, 0),
        )
    case.claim(
        "alert_segregation",
        "nothing of an Alert order is left after its cross",
        scene.open(order) == 0,
        given=bool(scene.fills),
    )
    case.claim(
        "alert_segregation",
        "an Alert order meets only those that may join",
        not (resting and scene.fills) or case.has("alert_resting"),
    )


THEOREMS = (fill_or_kill, iceberg, invitation, other_queues, alert_price, alert_size)
