"""One alert and its orders."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, field

from alp_reference.prices import units
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import Order
from alp_specs.rules.alerts import affordable_lots, is_complete, likeness
from alp_specs.rules.values import Guideline

Group = tuple[Order, ...]
"""Orders that act as one, earliest first. Most groups are a single order."""


@dataclass(eq=False)
class Cross:
    id: str
    stock: Stock
    until: int
    # Sells and then buys: index these with `order.buy`.
    expected: tuple[int, int]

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
        return is_complete(self.accepted, self.expected)

    def shares(self, order: Order) -> int:
        """What was open of an order before the alert sent it back."""
        return order.open + self.returned[order]

    def taking_part(self) -> list[Order]:
        lot = self.stock.lot
        return [o for o in self.orders if not o.doomed and (self.shares(o) >= lot or o.filled)]

    def groups(self, guideline: Guideline, *, aggregate: bool = True) -> list[Group]:
        alike: dict[Hashable, list[Order]] = {}
        for order in self.taking_part():
            alike.setdefault((aggregate and likeness(guideline, order)) or order, []).append(order)
        return [tuple(group) for group in alike.values()]

    def lots(self, group: Group) -> int:
        return sum(self.shares(order) // self.stock.lot for order in group)

    def affordable(self, group: Group, price: int) -> int | None:
        """The lots that the client's cap on value still allows at a price, if it has one."""
        cap = group[0].client.alert_max_notional
        if cap is None:
            return None
        spent = sum(self.spent[order] for order in group)
        return affordable_lots(units(cap), spent, price, self.stock.lot)
