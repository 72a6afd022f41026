"""Two rules of priority that depend on more than the two orders compared."""

from itertools import takewhile

from alp_specs.proofs.case import Case, theorem
from alp_specs.proofs.logic import Number, all_of, any_of, clamp, pick
from alp_specs.proofs.theorems.queues import opened
from alp_specs.proofs.tickets import Ticket
from alp_specs.rules import routing
from alp_specs.rules.priority import agency_outranks_price

# The client, the crossing indicator, and whether the order is principal.
_KINDS = (("A", 1, False), ("A", 2, False), ("B", 2, False), ("A", 2, True))


def _is_routed(ticket: Ticket) -> bool:
    return routing.is_routed(ticket.fields["crossing"])


def _next_served(case: Case, waiting: list[Ticket], wanted: Number) -> tuple[str, Ticket]:
    """The rule that decides, and the order that it serves, of orders at one price in time order."""
    line = sorted(waiting, key=lambda each: each.principal)
    run = list(takewhile(lambda each: each.client == line[0].client and not each.principal, line))
    if len(run) < 2:
        return "time_priority" if line[0] is waiting[0] else "agency_priority", line[0]
    if internal := [each for each in run if not _is_routed(each)]:
        return "internal_first", internal[0]
    reverses = routing.latest_first(case, wanted, sum(each.left for each in run))
    return "routed_reversed", run[-1] if reverses else run[0]


@theorem(
    "internal_first",
    "routed_reversed",
    "agency_priority",
    "time_priority",
    where="internal_first",
    readings="reverse_when",
    bound="4 orders: 3 rest at one price; a contra of any size",
    scales=True,
)
def consecutive_orders(case: Case) -> None:
    """Among one client's agency orders that stand together, those that stay in the pool go first
    and then the routed ones, latest first. Anyone else's order between them ends the run."""
    case.vary("reverse_when")
    stock, scene, prices = opened(case, "ABZ")
    # The rule is the same for both sides, so each reading takes one.
    buy, waiting = case.reading("reverse_when") == "always", []
    for n in range(1, case.count(3, 30) + 1):
        kinds = _KINDS if n > 1 else _KINDS[:2] + _KINDS[3:]
        client, indicator, principal = case.choose(
            f"order{n} kind", kinds if case.has("agency_priority") else kinds[:-1]
        )
        waiting.append(
            Ticket(
                f"order{n}",
                client,
                buy,
                stock.lot,
                prices.mid,
                principal=principal,
                fields={"crossing": indicator},
            )
        )
        scene.new(waiting[-1])
    contra = stock.aggressive("contra", "Z", not buy, stock.lots("contra"))
    scene.new(contra)
    for fill in scene.fills:
        topic, due = _next_served(case, waiting, contra.left)
        case.claim(
            topic,
            "the order that the rules of priority name is served next",
            due.id in (fill.buy, fill.sell),
        )
        waiting.remove(due)
        contra.filled += fill.qty


@theorem(
    "agency_priority",
    where="agency_basis",
    readings="agency_basis",
    bound="3 orders with any limits",
)
def agency_price(case: Case) -> None:
    """An agency order goes ahead of an earlier principal order at the same order price, and also at
    the same transaction price under the reading that says so."""
    case.vary("agency_basis")
    stock, scene, prices = opened(case, "ABZ")
    buy = case.either("buys")
    principal = Ticket(
        "principal", "A", buy, stock.lot, stock.on_tick("principal limit"), principal=True
    )
    agency = Ticket("agency", "B", buy, stock.lot, stock.on_tick("agency limit"))
    contra = Ticket("contra", "Z", not buy, stock.lot, stock.on_tick("contra limit"))
    case.assume(
        all_of(prices.overlap(case, principal, contra), prices.overlap(case, agency, contra))
    )
    for ticket in (principal, agency, contra):
        scene.new(ticket)
    ends = [
        (prices.worst(contra), prices.worst(each))[:: 1 if buy else -1]
        for each in (principal, agency)
    ]
    one_price = clamp(prices.mid, *ends[0]) == clamp(prices.mid, *ends[1])
    as_good = prices.ranking_price(case, agency) >= prices.ranking_price(case, principal)
    passes = all_of(one_price, agency_outranks_price(case))
    due = pick(any_of(as_good, passes), stock.lot, 0)
    case.claim(
        "agency_priority",
        "agency goes first at the price that the reading names, and only there",
        scene.filled(agency) == due,
    )


THEOREMS = (consecutive_orders, agency_price)
