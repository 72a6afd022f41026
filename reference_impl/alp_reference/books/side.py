"""The orders that rest on one side of a book."""

from collections.abc import Callable, Iterable, Iterator
from typing import Self

from alp_reference.matching.records import Market, Order
from alp_reference.matching.rules import Rules

Wanted = Callable[[Order], object]


class Side:
    """Asked whom a search must look at, it answers: everyone.

    `alp_reference.index` gives shorter answers that lead to the same result.
    """

    def __init__(self, rules: Rules, lot: int) -> None:
        self.orders: dict[str, Order] = {}

    def __iter__(self) -> Iterator[Order]:
        return iter(self.orders.values())

    def add(self, order: Order) -> None:
        """The order must be taken out again before its terms or its shares change."""
        self.orders[order.id] = order

    def discard(self, order: Order) -> bool:
        """Take an order out, and say whether it was here."""
        return self.orders.pop(order.id, None) is not None

    def facing(self, rules: Rules, market: Market, contra: Order) -> Iterable[Order]:
        """Includes an order that overlaps with `contra` and may meet it, if any does."""
        return self

    def contenders(
        self, rules: Rules, market: Market, contra: Order, wanted: Wanted | None
    ) -> Iterable[Order]:
        """Includes the first wanted order that can trade with `contra`."""
        return self

    def movers(self, rules: Rules, market: Market, contras: Self) -> Iterable[Order]:
        """Includes the first order that can trade with any of `contras`."""
        return self

    def beside(
        self, rules: Rules, market: Market, head: Order, shares: int, can_trade: Wanted
    ) -> Iterable[Order]:
        """Includes whichever of the run that starts at `head` is first served of so many shares."""
        return self

    def kinds_at(
        self, rules: Rules, market: Market, price: int, contras: Self
    ) -> Iterable[list[Order]]:
        """Includes all of both sides that could share in a cross, in lists that meet alike."""
        return ([order] for order in (*self, *contras))
