"""Orders that rest in the pool and on the exchange at once, as their crossing indicator says.

indicator   crosses   peg    goes to the exchange
0           no               yes
1, 2        yes              1
3, 4        yes       mid    3
6, 7        yes       near   6
"""

from alp_reference.market import LUNCH, Spreads
from alp_reference.messages import Client, DayKind, New, Peg, TradingState
from alp_reference.times import MINUTE
from alp_specs.rules.prices import to_step
from alp_specs.rules.topics import rule
from alp_specs.rules.values import Guideline, Priced

PEGS: dict[int, Peg] = {3: "mid", 4: "mid", 6: "near", 7: "near"}
# From the start of one minute on the clock to the end of the next.
LONGEST_WAIT = 2 * MINUTE


@rule("no_cross")
def indicator(new: New, client: Client) -> int:
    """An order that gives none has 1 if its client has opted in, and otherwise 0."""
    return int(client.opted_in) if new.crossing is None else new.crossing


@rule("no_cross")
def may_cross(crossing: int) -> bool:
    """Indicator 0 never crosses, nor does one that does not exist."""
    return crossing in (1, 2, 3, 4, 6, 7)


@rule("indicator_five")
def has_indicator_five(new: New) -> bool:
    """The one gap in the list. Such an order is refused, or else held."""
    return new.crossing == 5


@rule("internal", "routing")
def is_routed(crossing: int) -> bool:
    """Only these go to the exchange. The others never leave the pool."""
    return crossing in (0, 1, 3, 6)


@rule("routing")
def still_to_route(open_shares: int, on_exchange: int) -> int:
    """While the exchange is open it holds all that is open of a routed order, and no more."""
    return open_shares - on_exchange


@rule("route_when")
def may_still_wait(guideline: Guideline, waited: int) -> bool:
    """Shares go to the exchange at once, or else by the next minute on the clock."""
    return waited < LONGEST_WAIT and guideline.reading("route_when") == "later"


@rule("halt_routing")
def held_in_halt(guideline: Guideline, state: TradingState) -> bool:
    """Orders in a halted stock go to the exchange as ever, or else may be kept from it."""
    return state == "halted" and guideline.reading("halt_routing") == "hold"


@rule("route_tick")
def exchange_price(order: Priced, ticks: Spreads) -> int | None:
    """A limit goes to the exchange rounded to its tick: down for a buy, up for a sell."""
    return None if order.limit is None else abs(to_step(ticks, order.bound))


@rule("pull_back")
def may_stay_on_exchange(open_shares: int, taken: int) -> int:
    """Shares are taken back from the exchange before they cross or are cancelled."""
    return max(open_shares - taken, 0)


@rule("deferred_cancel")
def is_stuck(on_exchange: int, day: DayKind, time: int) -> bool:
    """Nothing is taken back from the exchange at lunch, so a cancel waits until it reopens."""
    return on_exchange > 0 and day == "full" and LUNCH[0] <= time < LUNCH[1]


@rule("internal_first")
def internal_first(rival_is_routed: bool, order_is_routed: bool) -> bool:
    """Of one client's neighbours in the queue, an internal order goes before a routed one."""
    return order_is_routed and not rival_is_routed


@rule("routed_reversed", "reverse_when")
def latest_first(guideline: Guideline, contra_shares: int, routed_shares: int) -> bool:
    """Routed neighbours go in reverse if the contra cannot take them all, or else always."""
    return contra_shares < routed_shares or guideline.reading("reverse_when") == "always"
