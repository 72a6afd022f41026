"""One alert and its orders."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field

from alp_reference.prices import units
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import Order

Group = tuple[Order, ...]
"""Orders that act as one, earliest first. Most groups are a single order."""


@dataclass(eq=False)
class Cross:
    id: str
    stock: Stock
    until: int
    # Sells and then buys: index these with `order.buy`.
    expected: tuple[int, int]
    # Whether an order with no peg ranks otherwise than one with the default peg.
    unpegged_differs: bool
    accepted: list[int] = field(default_factory=lambda: [0, 0])
    orders: list[Order] = field(default_factory=list)
    # When it traded, lapsed or was sent back. It takes no orders after that.
    ended: int | None = None
    lapsed: bool = False
    traded: bool = False
    # The engine may have ended it unseen, or has been found at fault over it.
    doubtful: bool = False
    # Shares sent back, and the value traded, by order.
    returned: Counter[Order] = field(default_factory=Counter)
    spent: Counter[Order] = field(default_factory=Counter)

    @property
    def complete(self) -> bool:
        return all(have >= want for have, want in zip(self.accepted, self.expected, strict=True))

    def shares(self, order: Order) -> int:
        """What was open of an order before the alert sent it back."""
        return order.open + self.returned[order]

    def taking_part(self) -> list[Order]:
        lot = self.stock.lot
        return [o for o in self.orders if not o.doomed and (self.shares(o) >= lot or o.filled)]

    def groups(self, *, aggregate: bool = True) -> list[Group]:
        """A client that has asked for it has its like orders taken together."""
        alike: dict[Hashable, list[Order]] = {}
        for order in self.taking_part():
            joins = aggregate and order.client.alert_aggregate
            peg = order.stated_peg if self.unpegged_differs else order.peg
            terms = (order.client.id, order.buy, peg, order.bound, order.min_qty)
            alike.setdefault(terms if joins else order, []).append(order)
        return [tuple(group) for group in alike.values()]

    def lots(self, group: Group) -> int:
        return sum(self.shares(order) // self.stock.lot for order in group)

    def affordable(self, group: Group, price: int) -> int | None:
        """The lots that the client's cap on value still allows at a price, if it has one."""
        cap = group[0].client.alert_max_notional
        if cap is None:
            return None
        left = units(cap) - sum(self.spent[order] for order in group)
        return max(0, left) // max(1, price * self.stock.lot)
