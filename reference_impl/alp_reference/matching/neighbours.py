"""One client's agency orders that stand next to each other in the queue at one price.

    in time:   A1 routed   A2 internal   A3 routed   B1   A4 internal
    served:    A2          A3            A1          B1   A4

The order depends on who stands between, so it cannot be written as a rank.
"""

from collections.abc import Callable, Sequence

from alp_reference.matching.records import Order, is_principal

Reverses = Callable[[int, int], bool]
"""Whether routed neighbours go latest first, given their shares and the contra order's."""


def always(routed_qty: int, contra_qty: int) -> bool:
    return True


def when_partial(routed_qty: int, contra_qty: int) -> bool:
    return contra_qty < routed_qty


REVERSE_WHEN: dict[str, Reverses] = {"always": always, "when_partial": when_partial}


def are_neighbours(order: Order, other: Order) -> bool:
    """Whether two orders that stand side by side belong to one run."""
    return order.client.id == other.client.id and not (is_principal(order) or is_principal(other))


def serve_run(reverses: Reverses, run: Sequence[Order], contra_qty: int) -> list[Order]:
    """Of a run in time order: the internal orders first, then the routed ones, latest first."""
    internal = [order for order in run if not order.routed]
    routed = [order for order in run if order.routed]
    if reverses(sum(order.qty.open for order in routed), contra_qty):
        routed.reverse()
    return internal + routed
