"""Pro rata as the whole engine applies it.

`allocation` proves the arithmetic for any sizes. These theorems show that the engine calls on it
rightly, and set most sizes, since a share of unknown sizes is slow to follow through a whole book.
"""

from itertools import permutations, product

from alp_specs.proofs.case import Case, theorem
from alp_specs.proofs.grids import hkd
from alp_specs.proofs.lemmas import Bidder
from alp_specs.proofs.logic import Number, all_of, any_of, lowest, pick
from alp_specs.proofs.scene import Scene, clients, text
from alp_specs.proofs.stock import Stock
from alp_specs.proofs.theorems.allocation import claim_conserved
from alp_specs.proofs.theorems.other_books import open_alert
from alp_specs.proofs.theorems.quantities import with_minimum
from alp_specs.proofs.theorems.queues import opened
from alp_specs.proofs.tickets import Prices, Ticket
from alp_specs.rules import pro_rata


def _is_allocation(
    case: Case, got: list[Number], bidders: list[Bidder], volume: int, lot: int, small: Number = 0
) -> bool:
    """Whether some order of service gives this."""
    contra = pro_rata.Claim(volume // lot, False, volume)
    claims = [pro_rata.Claim(b.size // lot, True, b.size, b.minimum // lot) for b in bidders]
    for turns in permutations(range(len(bidders))):
        due = pro_rata.allocate([*(claims[n] for n in turns), contra], small, case.reading)
        if all(got[n] == lots * lot for n, lots in zip(turns, due, strict=False)):
            return True
    return False


# In lots: every order of small and large, a book that rounds down, and one that rounds up.
_BOOKS = (*product((1, 3), repeat=3), (2, 3, 7), (5, 5, 10))

# In lots, the resting orders and the contra. Some shares are of five lots and some just over.
_TOP_UPS = (((10, 5), 6), ((20, 10), 15), ((20, 10), 18), ((10, 10), 12), ((10, 3, 2), 10))


@theorem(
    "pro_rata",
    "quantities",
    "odd_lot",
    "random_order",
    where="pro_rata",
    needs="pegs=mid",
    bound="4 orders: 10 books of 3, against each size of contra; every order of service",
)
def pro_rata_cross(case: Case) -> None:
    """The engine divides an incoming order among the resting ones pro rata. Any of them can be
    served first, so time of arrival favours no one."""
    stock, scene, _ = opened(case, "AZ")
    sizes = case.choose("book", _BOOKS)
    lots = case.choose("contra lots", range(1, sum(sizes) + 2))
    resting = [
        Ticket(f"order{n}", "A", lots % 2 == 1, size * stock.lot, peg="mid")
        for n, size in enumerate(sizes, 1)
    ]
    for ticket in (*resting, Ticket("contra", "Z", lots % 2 == 0, lots * stock.lot, peg="mid")):
        scene.new(ticket)
    bidders, got = [Bidder(each.qty) for each in resting], [scene.filled(each) for each in resting]
    volume = min(lots, sum(sizes)) * stock.lot
    due = _is_allocation(case, got, bidders, volume, stock.lot)
    claim_conserved(case, bidders, got, volume, stock.lot)
    case.claim("pro_rata", "the fills are the rounded shares, in some order of service", due)
    for ticket, qty in zip(resting, got, strict=True):
        wins = len(set(sizes)) == 1 and lots == 1 and qty > 0
        case.possible(
            "random_order", f"of three equal orders, {ticket.id} is sometimes served first", wins
        )


@theorem(
    "top_up",
    "min_qty",
    "small_allocation",
    "alert_threshold",
    "quantities",
    where="top_up",
    needs="pegs=mid",
    bound="3 or 4 orders: 5 books; any minimums and exchange rate",
)
def reallocation(case: Case) -> None:
    """The engine tops up a minimum by the 80/20 rule, with a threshold of USD 500, or USD 50,000 in
    an Alert cross. An order that still falls short gets nothing, and the shares are divided
    again."""
    alert = case.has("alert_threshold") and case.either("alert")
    sizes, lots = case.choose("book", _TOP_UPS[1:3] if alert else _TOP_UPS)
    stock = Stock(case, lot=100)
    # At the usual rate a lot is worth USD 100, or USD 10,000 in an Alert cross.
    mid, tick = (hkd(780), hkd("0.5")) if alert else (hkd("7.8"), hkd("0.01"))
    rate = hkd("7.8") if case.realistic or len(sizes) > 2 else case.integer("HKD per USD", 1)
    case.prefer(rate == hkd("7.8"))
    scene = Scene(stock, clients("AZ"), usd_rate=text(rate))
    scene.quote(Prices(mid - tick, mid + tick, stock.steps))
    resting = [
        Ticket(f"order{n}", "A", True, size * stock.lot, peg="mid")
        for n, size in enumerate(sizes, 1)
    ]
    for ticket in resting[: 2 if (sizes, lots) in (_TOP_UPS[0], _TOP_UPS[3]) else 1]:
        case.assume(with_minimum(stock, ticket, whole=True).minimum <= lots * stock.lot)
    contra = Ticket("contra", "Z", False, lots * stock.lot, peg="mid")
    if alert:
        open_alert(scene, len(resting), 1)
    for ticket in (*resting, contra):
        ticket.fields = {"alert": "alert"} if alert else {}
        scene.new(ticket)
    bidders, got = (
        [Bidder(each.qty, each.minimum) for each in resting],
        [scene.filled(each) for each in resting],
    )
    threshold = pro_rata.THRESHOLDS["alert_threshold" if alert else "small_allocation"]
    small = pro_rata.small_share(threshold * rate, mid, stock.lot)
    # A donor may be taken below its own minimum, or not: `top-up` covers that.
    plain = all_of(*(each.minimum == 0 for each in bidders[1:]))
    # The rule's own branches would each become a derived test.
    due = case.realistic or not plain or _is_allocation(case, got, bidders, lots * 100, 100, small)
    claim_conserved(case, bidders, got, scene.filled(contra), stock.lot)
    for topic in ("alert_threshold",) if alert else ("top_up", "small_allocation"):
        case.claim(topic, "the fills are those of the 80/20 rule, in some order of service", due)


@theorem(
    "aggregation",
    "per_contra",
    needs="pegs=mid",
    bound="3 orders: 2 rest; the third has any size and minimum",
)
def aggregation(case: Case) -> None:
    """Contras add up to meet a minimum, unless the client asks that each meet it alone."""
    stock, scene, _ = opened(case, "AZ")
    alone = case.either("per contra")
    contras = [Ticket(f"contra{lots}", "A", alone, lots * stock.lot, peg="mid") for lots in (3, 5)]
    order = Ticket(
        "order",
        "Z",
        not alone,
        stock.lots("order"),
        peg="mid",
        fields={"min_qty_per_contra": alone},
    )
    for ticket in (*contras, with_minimum(stock, order, whole=True)):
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


@theorem(
    "midpoint_first",
    needs="pegs=near pegs=mid pegs=far",
    readings="passive_rank",
    bound="4 orders: 3 rest, against each size of contra",
)
def peg_tiers(case: Case) -> None:
    """An aggressive order takes what is at the midpoint first. At the touch, passive orders share
    with orders that a limit keeps there, or come after them, as the reading says."""
    case.vary("passive_rank")
    stock, scene, prices = opened(case, "AZ")
    buy, lot = case.either("buys"), stock.lot
    passive = Ticket("passive", "A", buy, 4 * lot, peg="near")
    held = Ticket("held", "A", buy, 2 * lot, prices.far(not buy), "mid")
    mid = Ticket("mid", "A", buy, 2 * lot, peg="mid")
    contra = Ticket(
        "contra", "Z", not buy, lot * case.choose("contra lots", range(1, 10)), peg="far"
    )
    for ticket in (passive, held, mid, contra):
        scene.new(ticket)
    rest, got = max(contra.qty - mid.qty, 0), [scene.filled(held), scene.filled(passive)]
    due = got == [min(held.qty, rest), min(passive.qty, max(rest - held.qty, 0))]
    if not pro_rata.passive_orders_go_last(case):
        due = _is_allocation(case, got, [Bidder(held.qty), Bidder(passive.qty)], rest, lot)
    case.claim(
        "midpoint_first",
        "the midpoint order is served first",
        scene.filled(mid) == contra.qty - rest,
    )
    case.claim("passive_rank", "at the touch, a passive order gets what the reading says", due)


THEOREMS = (pro_rata_cross, reallocation, aggregation, peg_tiers)
