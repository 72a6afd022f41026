"""Things that a guideline says, or invites a reader to think, and that do not always hold.

Each function sets a scene with unknown sizes or prices and assumes that the claim fails in it.
The solver supplies the numbers.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

from alp_specs.proofs import lemmas
from alp_specs.proofs.case import Case
from alp_specs.proofs.grids import hkd
from alp_specs.proofs.lemmas import Bidder
from alp_specs.proofs.logic import Number, all_of, any_of
from alp_specs.proofs.scene import Scene, clients
from alp_specs.proofs.stock import Stock
from alp_specs.proofs.theorems.queues import opened
from alp_specs.proofs.tickets import Prices, Ticket

LOT = 100


@dataclass(frozen=True)
class Doubt:
    name: str
    run: Callable[[Case], None]
    explanation: str
    # The rule in doubt, and any further topics that a venue must have for the doubt to arise.
    topics: tuple[str, ...]


DOUBTS: list[Doubt] = []


def _doubt(*topics: str) -> Callable[[Callable[[Case], None]], None]:
    def register(run: Callable[[Case], None]) -> None:
        explanation = " ".join((run.__doc__ or "").split())
        DOUBTS.append(Doubt(run.__name__.replace("_", "-"), run, explanation, topics))

    return register


def midpoint_book(
    case: Case,
    lots: int,
    *,
    beside: int = 0,
    minimum: bool = False,
    mixed: bool = False,
    price: str = "7.8",
) -> tuple[list[Bidder], Number, list[Number]]:
    """Midpoint buys of 24 lots in all meet a sell of so many `lots`. Returns buys, volume, fills.

    Two buys have unknown sizes, and one of `beside` lots may come before them. The first may have a
    minimum. With the totals set, a share is linear in the sizes.
    """
    total, volume, count = 24 * LOT, lots * LOT, 3 if beside else 2
    stock = Stock(case, lot=LOT)
    scene = Scene(stock, clients("ABCDZ"[-count - 1 :]))
    scene.quote(Prices(hkd(price) - hkd("0.05"), hkd(price) + hkd("0.05"), stock.steps))
    sizes = [beside * LOT, stock.lots("buy")][3 - count :]
    sizes.append(total - sum(sizes))
    least = stock.lots("minimum") if minimum else 0
    case.assume(all_of(sizes[-1] > 0, least <= sizes[0]))
    bidders = [
        Bidder(size, 0 if n else least, 80 if mixed and not n else 0)
        for n, size in enumerate(sizes)
    ]
    buys = [
        Ticket(
            f"buy{n + 1}",
            "ABCD"[n - count],
            True,
            each.size + each.odd,
            peg="mid",
            minimum=each.minimum,
        )
        for n, each in enumerate(bidders)
    ]
    for ticket in (*buys, Ticket("sell", "Z", False, volume, peg="mid")):
        scene.new(ticket)
    return bidders, volume, [scene.filled(each) for each in buys]


@_doubt("eighty_twenty")
def eighty_percent_is_kept(case: Case) -> None:
    """An allocation worth over USD 500 is said to keep 80%. The 20% is rounded up to a lot, so the
    smaller buy here keeps less. The stock is worth USD 1."""
    bidders, volume, got = midpoint_book(case, 18, minimum=True)
    share = lemmas.shares(case, bidders, volume, LOT)[1]
    case.assume(
        all_of(share > 500, 5 * got[1] < 4 * share, bidders[1].size * volume == share * 24 * LOT)
    )


@_doubt("eighty_twenty")
def a_protected_allocation_keeps_something(case: Case) -> None:
    """When one lot is worth over USD 500, an allocation of one lot is protected by the 80/20 rule
    and still loses everything: 20% of it, rounded up, is the whole lot."""
    bidders, volume, got = midpoint_book(case, 12, minimum=True, price="78")
    case.assume(
        all_of(
            bidders[1].size * volume == LOT * 24 * LOT, got[1] == 0, got[0] == bidders[0].minimum
        )
    )


@_doubt("pro_rata")
def larger_orders_get_more(case: Case) -> None:
    """A larger order is said to get a larger allocation. Here, with no minimums, others are rounded
    up and served first, and an order gets less than a smaller one."""
    bidders, _, got = midpoint_book(case, 12, beside=6)
    pairs = permutations(range(3), 2)
    case.assume(
        any_of(*(all_of(bidders[a].size > bidders[b].size, got[a] < got[b]) for a, b in pairs))
    )


@_doubt("leftover")
def rounding_uses_every_share(case: Case) -> None:
    """Shares are said to be rounded until the volume is used up. Here the rounded shares add up to
    less than the volume, and the text gives the rest to no one."""
    bidders, volume, got = midpoint_book(case, 4, beside=8)
    case.assume(all_of(sum(lemmas.shares(case, bidders, volume, LOT)) < volume, sum(got) == volume))


@_doubt("top_up")
def a_minimum_costs_only_its_owner(case: Case) -> None:
    """A buy could take the whole sell and meet its minimum. The 80/20 rule stops its top-up, so it
    is left out, and the seller too is left partly unfilled."""
    bidders, volume, got = midpoint_book(case, 12, minimum=True)
    case.assume(all_of(bidders[0].minimum <= volume, got[0] == 0, sum(got) < volume))


@_doubt("peg", "midpoint_first")
def a_midpoint_sell_trades_at_the_midpoint(case: Case) -> None:
    """Footnote 1 confines a midpoint sell to the midpoint. One whose limit is above it trades at
    the offer, as in pricing examples 3 and 4."""
    stock, scene, prices = opened(case, "AZ")
    scene.new(Ticket("sell", "A", False, stock.lot, stock.on_tick("limit"), "mid"))
    scene.new(stock.aggressive("buy", "Z", True, stock.lot))
    case.assume(bool(scene.fills) and scene.fills[0].price != prices.mid)


@_doubt("agency_basis")
def agency_first_at_one_transaction_price(case: Case) -> None:
    """B5 puts agency first at the same transaction price and D2 at the same order price. Both buys
    here would trade at the midpoint. By D2 the principal one goes first, which B5 forbids."""
    stock, scene, prices = opened(case, "ABZ")
    agency = Ticket("agency", "A", True, stock.lot, stock.on_tick("agency limit"))
    principal = Ticket(
        "principal", "B", True, stock.lot, stock.on_tick("principal limit"), principal=True
    )
    for ticket in (agency, principal, stock.aggressive("sell", "Z", False, stock.lot)):
        scene.new(ticket)
    case.assume(all_of(agency.limit >= prices.mid, scene.filled(principal) > 0))


@_doubt("decimals")
def two_midpoint_orders_cross(case: Case) -> None:
    """Indicator 4 crosses at the midpoint, but no price may have a fourth decimal. On this ordinary
    quote the midpoint has one, so two such orders cannot cross at all."""
    stock = Stock(case, penny=True)
    scene = Scene(stock, clients("AB"))
    scene.quote(stock.any_quote())
    scene.new(Ticket("buy", "A", True, stock.lot, peg="mid"))
    scene.new(Ticket("sell", "B", False, stock.lot, peg="mid"))
    case.assume(not scene.fills)


@_doubt("routed_reversed")
def priority_is_between_two_orders(case: Case) -> None:
    """A's later order passes its earlier one under D3, but only once B's order between them has
    gone. The first sell meets `early` and the second `late`, although neither order has changed."""
    stock, scene, prices = opened(case, "ABZ")
    early, between, late = (
        Ticket(name, client, True, stock.lots(name), prices.bid, fields={"crossing": 1})
        for name, client in (("early", "A"), ("between", "B"), ("late", "A"))
    )
    for ticket in (early, between, late, stock.aggressive("sell1", "Z", False, stock.lot)):
        scene.new(ticket)
    scene.cancel(between)
    scene.new(stock.aggressive("sell2", "Z", False, stock.lot))
    case.assume(
        all_of(scene.open(early) > 0, [fill.buy for fill in scene.fills] == ["early", "late"])
    )


@_doubt("broker_priority")
def there_is_one_queue(case: Case) -> None:
    """Broker priority makes the queue depend on who asks. The same two buys stand in one order for
    client B's sell and in the other for broker Z's."""
    stock, scene, _ = opened(case, "ABZ")
    other, own = (
        stock.aggressive(name, client, True, stock.lots(name))
        for name, client in (("other", "A"), ("own", "Z"))
    )
    for ticket in (
        other,
        own,
        *(stock.aggressive(f"sell{client}", client, False, stock.lot) for client in "BZ"),
    ):
        scene.new(ticket)
    case.assume(
        all_of(
            other.qty - stock.lot > own.qty, [fill.buy for fill in scene.fills] == ["other", "own"]
        )
    )


@_doubt("restamp", "size_priority")
def an_increase_loses_its_place(case: Case) -> None:
    """An order that is increased is said to lose its place. It loses its time, but size ranks
    first, so here the increase moves it from the back of the queue to the front."""
    stock, scene, _ = opened(case, "ABZ")
    first, second = (
        stock.aggressive(name, client, True, stock.lots(name))
        for name, client in (("first", "A"), ("second", "B"))
    )
    total = stock.lots("new total")
    case.assume(all_of(second.qty <= first.qty, total > second.qty))
    scene.new(first)
    scene.new(second)
    scene.amend(second, total, None)
    scene.new(stock.aggressive("sell", "Z", False, stock.lot))
    case.assume(scene.filled(second) > 0)


@_doubt("time_priority", "mixed_lot")
def the_earlier_order_fills_first(case: Case) -> None:
    """At one price the earlier order is said to fill before the later. A minimum lets the later one
    pass, and the earlier gets nothing."""
    stock, scene, _ = opened(case, "ABZ")
    early = stock.aggressive("early", "A", True, stock.lots("early"), minimum=stock.lots("minimum"))
    late = stock.aggressive("late", "B", True, stock.lot)
    case.assume(early.minimum <= early.qty)
    for ticket in (early, late, stock.aggressive("sell", "Z", False, stock.lots("sell"))):
        scene.new(ticket)
    case.assume(all_of(scene.filled(early) == 0, scene.filled(late) > 0))


@_doubt("agency_priority", "size_priority")
def the_larger_order_goes_to_the_top(case: Case) -> None:
    """Each order type is listed as ranking by price, size and time. Agency comes before size, so a
    smaller and later agency order passes a principal one."""
    stock, scene, _ = opened(case, "ABZ")
    principal = stock.aggressive("principal", "A", True, stock.lots("principal"), principal=True)
    agency = stock.aggressive("agency", "B", True, stock.lots("agency"))
    for ticket in (principal, agency, stock.aggressive("sell", "Z", False, stock.lot)):
        scene.new(ticket)
    case.assume(all_of(principal.qty > agency.qty, scene.filled(agency) > 0))


@_doubt("peg", "router_only")
def far_is_the_offer(case: Case) -> None:
    """A far peg is defined as the best offer. That holds for a buyer only: this far sell trades
    below the offer."""
    stock, scene, prices = opened(case, "AZ")
    scene.new(Ticket("buy", "A", True, stock.lot, stock.on_tick("limit")))
    scene.new(Ticket("sell", "Z", False, stock.lot, peg="far"))
    case.assume(bool(scene.fills) and scene.fills[0].price == prices.bid)
