"""Pro rata as the whole engine applies it."""

from itertools import permutations

from alp_specs.proofs.case import Case, theorem
from alp_specs.proofs.grids import hkd
from alp_specs.proofs.logic import Number, Truth, all_of, any_of, lowest, pick
from alp_specs.proofs.scene import Scene, clients, text
from alp_specs.proofs.stated import pro_rata
from alp_specs.proofs.stated.orders import Prices, Ticket
from alp_specs.proofs.stated.pro_rata import ALERT_USD_THRESHOLD, USD_THRESHOLD, Bidder, Terms
from alp_specs.proofs.stock import Stock
from alp_specs.proofs.theorems.allocation import claim_conserved
from alp_specs.proofs.theorems.other_books import open_alert
from alp_specs.proofs.theorems.quantities import with_minimum


def _is_allocation(
    case: Case, got: list[Number], bidders: list[Bidder], contra: Bidder, terms: Terms
) -> Truth:
    """Whether some order of service gives this."""
    matches = []
    for service in permutations(range(len(bidders))):
        due = pro_rata.allocation(case, [bidders[n] for n in service], contra, terms)
        matches.append(all_of(*(got[n] == qty for n, qty in zip(service, due, strict=True))))
    return any_of(*matches)


def _is_division(
    case: Case, got: list[Number], bidders: list[Bidder], volume: Number, lot: int
) -> Truth:
    """The same without minimums: all but one get their share or nothing, or else all get theirs."""
    pairs = list(zip(got, pro_rata.shares(case, bidders, volume, lot), strict=True))
    cut_short = sum(pick(all_of(has > 0, has < share), 1, 0) for has, share in pairs)
    ran_out = all_of(cut_short <= 1, *(has <= share for has, share in pairs))
    return all_of(
        sum(got) == volume, any_of(ran_out, all_of(*(has >= share for has, share in pairs)))
    )


@theorem(
    "pro_rata",
    "quantities",
    "odd_lot",
    "random_order",
    where="pro_rata",
    bound="4 orders: 3 rest, of any size; every order of service",
)
def pro_rata_cross(case: Case) -> None:
    """The engine divides an incoming order among the resting ones pro rata. Each order of service
    can be drawn, so time of arrival favours no one."""
    stock = Stock(case)
    scene = Scene(stock, clients("AZ"))
    prices = stock.usual_quote()
    scene.quote(prices)
    buy = True
    resting = [Ticket(f"order{n}", "A", buy, stock.lots(f"order{n}"), peg="mid") for n in (1, 2, 3)]
    contra = Ticket("contra", "Z", not buy, stock.lots("contra"), peg="mid")
    for ticket in (*resting, contra):
        scene.new(ticket)
    bidders, got = [Bidder(each.qty) for each in resting], [scene.filled(each) for each in resting]
    volume = lowest(contra.qty, sum(each.qty for each in resting))
    # The shares are of the contra's size, unless that is enough for all.
    due = contra.qty >= sum(each.qty for each in resting) or _is_division(
        case, got, bidders, contra.qty, stock.lot
    )
    claim_conserved(case, bidders, got, volume, stock.lot)
    case.claim("pro_rata", "the fills are the rounded shares, in some order of service", due)
    alike = all_of(*(each.qty == stock.lot for each in (*resting, contra)))
    for ticket, qty in zip(resting, got, strict=True):
        case.possible(
            "random_order",
            f"of three equal orders, {ticket.id} is sometimes served first",
            all_of(alike, qty > 0),
        )


@theorem(
    "top_up",
    "min_qty",
    "small_allocation",
    "alert_threshold",
    "quantities",
    where="top_up",
    bound="3 orders; any sizes, minimum and exchange rate",
)
def reallocation(case: Case) -> None:
    """The engine tops up a minimum under the USD 500 threshold, or USD 50,000 in an Alert cross. An
    order that still falls short gets nothing, and the shares are divided again."""
    alert = case.either("alert")
    stock = Stock(case, lot=100)
    # In a realistic case a lot is worth USD 100, or USD 10,000 in an Alert cross.
    mid = hkd(780 if alert else "7.8")
    tick = hkd("0.5" if alert else "0.01")
    rate = hkd("7.8") if case.realistic else case.integer("HKD per USD", 1)
    case.prefer(rate == hkd("7.8"))
    scene = Scene(stock, clients("ABZ"), usd_rate=text(rate))
    scene.quote(Prices(mid - tick, mid + tick, stock.steps))
    bound = with_minimum(
        stock, Ticket("bound", "A", True, stock.lots("bound"), peg="mid"), whole=True
    )
    free = Ticket("free", "B", True, stock.lots("free"), peg="mid")
    contra = Ticket("contra", "Z", False, stock.lots("contra"), peg="mid")
    case.assume(all_of(bound.minimum <= contra.qty, contra.qty < bound.qty + free.qty))
    if alert:
        open_alert(scene, 2, 1)
    for ticket in (bound, free, contra):
        ticket.fields = {"alert": "alert"} if alert else {}
        scene.new(ticket)
    bidders, got = (
        [Bidder(bound.qty, bound.minimum), Bidder(free.qty)],
        [scene.filled(bound), scene.filled(free)],
    )
    terms = Terms(stock.lot, mid, (ALERT_USD_THRESHOLD if alert else USD_THRESHOLD) * rate)
    due = _is_allocation(case, got, bidders, Bidder(contra.qty), terms)
    claim_conserved(case, bidders, got, scene.filled(contra), stock.lot)
    for topic in ("alert_threshold",) if alert else ("top_up", "small_allocation"):
        case.claim(topic, "the fills are those of the 80/20 rule, in some order of service", due)


@theorem("aggregation", "per_contra", bound="3 orders; any sizes and minimum")
def aggregation(case: Case) -> None:
    """Contras add up to meet a minimum, unless the client asks that each meet it alone."""
    stock = Stock(case)
    scene = Scene(stock, clients("AZ"))
    scene.quote(stock.usual_quote())
    buy, alone = case.either("buys"), case.either("per contra")
    contras = [
        Ticket(f"contra{n}", "A", not buy, stock.lots(f"contra{n}"), peg="mid") for n in (1, 2)
    ]
    order = with_minimum(
        stock,
        Ticket(
            "order", "Z", buy, stock.lots("order"), peg="mid", fields={"min_qty_per_contra": alone}
        ),
        whole=True,
    )
    for ticket in (*contras, order):
        scene.new(ticket)
    traded = scene.filled(order)
    if not alone:
        offered = lowest(sum(each.qty for each in contras), order.qty)
        case.claim(
            "aggregation",
            "contras add up to meet a minimum",
            traded == pick(offered >= order.minimum, offered, 0),
        )
        return
    case.claim(
        "per_contra",
        "it trades if some contra meets the minimum alone",
        traded > 0,
        given=any_of(*(each.qty >= order.minimum for each in contras)),
    )
    left = order.qty
    for fill in scene.fills:
        case.claim(
            "per_contra",
            "each contra supplies the minimum alone",
            fill.qty >= lowest(order.minimum, left),
        )
        left -= fill.qty


@theorem("midpoint_first", readings="passive_rank", bound="4 orders of any size")
def peg_tiers(case: Case) -> None:
    """An aggressive order takes what is at the midpoint first. At the touch, passive orders share
    with orders that a limit keeps there, or come after them, as the reading says."""
    case.vary("passive_rank")
    stock = Stock(case)
    scene = Scene(stock, clients("AZ"))
    prices = stock.usual_quote()
    scene.quote(prices)
    buy = case.either("buys")
    passive = Ticket("passive", "A", buy, stock.lots("passive"), peg="near")
    held = Ticket("held", "A", buy, stock.lots("held"), prices.far(not buy), "mid")
    mid = Ticket("mid", "A", buy, stock.lots("mid"), peg="mid")
    contra = Ticket("contra", "Z", not buy, stock.lots("contra"), peg="far")
    for ticket in (passive, held, mid, contra):
        scene.new(ticket)
    rest, got = (
        contra.qty - lowest(mid.qty, contra.qty),
        [scene.filled(passive), scene.filled(held)],
    )
    if case.reading("passive_rank") == "last":
        due = all_of(
            *(
                has == want
                for has, want in zip(
                    got[::-1], pro_rata.in_turn([held.qty, passive.qty], rest), strict=True
                )
            )
        )
    else:
        due = sum(got) == lowest(rest, passive.qty + held.qty)
        if all_of(rest > 0, rest < passive.qty + held.qty):
            due = _is_division(
                case, got, [Bidder(passive.qty), Bidder(held.qty)], contra.qty - mid.qty, stock.lot
            )
    case.claim(
        "midpoint_first",
        "the midpoint order is served first",
        scene.filled(mid) == contra.qty - rest,
    )
    case.claim("passive_rank", "at the touch, a passive order gets what the reading says", due)


THEOREMS = (pro_rata_cross, reallocation, aggregation, peg_tiers)
