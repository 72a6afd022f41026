"""A second POSIT 2019 engine for the continuous book, with switches.

Some switches take another side where the guideline is silent, and the rest are faults.
"""

import random
from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil, floor

from alp_reference.messages import (
    Accepted,
    Amend,
    Amended,
    Cancel,
    Cancelled,
    New,
    Quote,
    Refused,
    Reset,
    Trade,
)  # fmt: skip
from alp_reference.prices import decimal, units

LOT = 100


@dataclass(eq=False)
class Order:
    new: New
    open: int
    filled: int = 0

    @property
    def lots(self):
        return self.open // LOT

    @property
    def least(self):
        return min(ceil((self.new.min_qty or 0) / LOT), self.lots)


@dataclass
class OtherEngine:
    # Liberties
    service: str = "shuffle"  # or "equals": by size, and shuffled only among equals
    leftover: str = "in_turn"  # or "largest", "earliest"
    donors: str = "smallest"  # or "largest", "any"
    equals_give: bool = False
    weigh_whole: bool = False
    keeps_own_minimum: bool = False
    tops_up_from_zero: bool = True
    drops: str = "first"  # or "all", "smallest": these then try the others again
    undoes: bool = True
    offer_first: bool = False
    # Faults
    split: str = "pro_rata"  # or "time", "size", "equal"
    rounding: str = "half_up"  # or "down", "up", "half_down"
    percent: int = 20
    percent_rounding: object = ceil
    usd: int = 500
    extra_top_up: int = 0
    tops_up: bool = True
    smallest_first: bool = False
    aggregates: bool = True
    per_contra: bool = True
    touch_first: bool = False
    crosses_on_quote: bool = True
    favourite: object = None  # a sort key for the order of service

    def handle(self, message):
        if isinstance(message, Reset):
            self.dice, self.orders, self.quote = random.Random(message.seed), {}, None
            self.rate = units(message.usd_rate)
            return []
        outputs = self.answer(message)
        if self.quote and (self.crosses_on_quote or not isinstance(message, Quote)):
            while trades := self.cross():
                outputs += trades
        for order in list(self.orders.values()):
            small = order.filled and order.new.cancel_below_min and order.open < order.new.min_qty
            if order.new.tif == "ioc" or not order.lots or (small and self.traded(order, outputs)):
                del self.orders[order.new.id]
                outputs += [Cancelled(order.new.id, order.open)] if order.open else []
        return outputs

    def traded(self, order, outputs):
        return any(isinstance(o, Trade) and order.new.id in (o.buy, o.sell) for o in outputs)

    def answer(self, message):
        order = self.orders.get(getattr(message, "id", None))
        if isinstance(message, Quote):
            bid, ask = units(message.bid), units(message.ask)
            self.quote = (bid, (bid + ask) // 2, ask) if bid <= ask else None
        elif isinstance(message, New):
            self.orders[message.id] = Order(message, message.qty)
            return [Accepted(message.id)]
        elif isinstance(message, Cancel) and order:
            return [Cancelled(message.id, self.orders.pop(message.id).open)]
        elif isinstance(message, Amend) and order and message.qty > order.filled:
            order.open = message.qty - order.filled
            return [Amended(message.id)]
        elif isinstance(message, Cancel | Amend):
            return [Refused(message.id)]
        return []

    def cross(self):
        bid, mid, ask = self.quote
        touches = [ask, bid] if self.offer_first else [bid, ask]
        for price in [*touches, mid] if self.touch_first else [mid, *touches]:
            buys, sells = (self.at(price, side) for side in ("buy", "sell"))
            pairs = self.execute(buys, sells, price)
            for buy, sell, lots in pairs:
                for order in (buy, sell):
                    order.open, order.filled = order.open - lots * LOT, order.filled + lots * LOT
            if pairs:
                symbol = buys[0].new.symbol
                return [
                    Trade(symbol, b.new.id, s.new.id, n * LOT, decimal(price)) for b, s, n in pairs
                ]
        return []

    def at(self, price, side):
        sign = 1 if side == "buy" else -1
        pegs = dict(zip(("near", "mid", "far"), self.quote[::sign], strict=True))
        return [
            order
            for order in self.orders.values()
            if order.new.side == side
            and order.lots
            and sign * price <= sign * pegs[order.new.peg]
            and (order.new.limit is None or sign * price <= sign * units(order.new.limit))
        ]

    def execute(self, buys, sells, price):
        """Everyone at once; or, with minimums for each contra, one order against the rest."""
        if any(self.alone(order) for order in buys + sells):
            buys, sells = self.able(buys, sells)
        if not any(self.alone(order) for order in buys + sells):
            careful = replace(self, drops="first", tops_up_from_zero=True, undoes=True)
            careful.dice, careful.rate = self.dice, self.rate
            return self.allocate(buys, sells, price) or careful.allocate(buys, sells, price)
        for hub in sorted(buys + sells, key=lambda o: len(buys if o in buys else sells)):
            least = hub.least if self.alone(hub) else 0
            contras = [o for o in (sells if hub in buys else buys) if self.suits(hub, o)]
            for some in (contras, *([o] for o in sorted(contras, key=lambda o: -o.lots))):
                sides = ([hub], some) if hub in buys else (some, [hub])
                if pairs := self.allocate(*sides, price, least, hub):
                    return pairs
        return []

    def able(self, buys, sells):
        """Those whose contras hold enough for their minimums."""
        kept = [
            [o for o in own if sum(c.lots for c in other if self.suits(o, c)) >= max(1, o.least)]
            for own, other in ((buys, sells), (sells, buys))
        ]
        return kept if kept == [buys, sells] else self.able(*kept)

    def suits(self, one, other):
        return all(not self.alone(a) or a.least <= b.lots for a, b in ((one, other), (other, one)))

    def alone(self, order):
        asked = order.new.min_qty_per_contra and self.per_contra
        return order.least and (asked or not self.aggregates)

    def allocate(self, buys, sells, price, floor=0, hub=None):
        while buys and sells:
            short, long = sorted((buys, sells), key=lambda side: sum(o.lots for o in side))
            least = {o: o.least if o is hub else max(o.least, floor) for o in long}
            held = self.serve(long, sum(o.lots for o in short))
            fallen = self.top_up(held, least, price)
            if not fallen:
                held |= {o: o.lots for o in short}
                return list(paired(buys, sells, held))
            fallen = {"first": fallen[:1], "smallest": fallen[-1:], "all": fallen}[self.drops]
            buys, sells = ([o for o in side if o not in fallen] for side in (buys, sells))
        return []

    def serve(self, orders, quantity):
        turn = self.dice.sample(orders, len(orders))
        if self.service == "equals" or self.split == "size":
            turn.sort(key=lambda o: -o.lots)
        if self.favourite:
            turn.sort(key=lambda o: self.favourite(o.new))
        weight = {o: o.open if self.weigh_whole else o.lots for o in orders}
        weight = dict.fromkeys(orders, 1) if self.split == "equal" else weight
        half = Fraction(1, 2)
        rounded = {
            "half_up": lambda x: floor(x + half),
            "half_down": lambda x: ceil(x - half),
            "down": floor,
            "up": ceil,
        }[self.rounding]
        held, left = {}, quantity
        for order in orders if self.split == "time" else turn:
            share = rounded(Fraction(quantity * weight[order], sum(weight.values())))
            held[order] = min(order.lots, left, left if self.split in ("time", "size") else share)
            left -= held[order]
        takers = {
            "in_turn": turn,
            "earliest": orders,
            "largest": sorted(turn, key=lambda o: -o.lots),
        }
        while left:
            for order in takers[self.leftover]:
                extra = min(
                    left, order.lots - held[order], 1 if self.leftover == "in_turn" else left
                )
                held[order], left = held[order] + extra, left - extra
        return held

    def top_up(self, held, least, price):
        """Returns the orders that fall short, largest first."""
        spare = {order: self.spare(lots, least[order], price) for order, lots in held.items()}
        by_size = sorted(held, key=lambda o: o.lots)
        donors = {"smallest": by_size, "largest": by_size[::-1], "any": list(held)}[self.donors]
        fallen, done = [], set()
        for order in by_size if self.smallest_first else by_size[::-1]:
            if held[order] >= least[order] or not (held[order] or self.tops_up_from_zero):
                done |= {order} if least[order] else set()
                continue
            before, goal = (
                (dict(held), dict(spare)),
                min(order.lots, least[order] + self.extra_top_up),
            )
            for donor in donors:
                gives = donor.lots < order.lots + self.equals_give or self.smallest_first
                if gives and donor is not order and donor not in done:
                    moved = min(spare[donor], held[donor], goal - held[order])
                    spare[donor] -= moved
                    held[donor] -= moved
                    held[order] += moved
            done.add(order)
            if held[order] < least[order]:
                fallen.append(order)
                if self.undoes:
                    held.update(before[0])
                    spare = before[1]
        return fallen

    def spare(self, lots, least, price):
        if not self.tops_up:
            return 0
        if lots < least:
            return lots
        small = lots * LOT * price <= self.usd * self.rate
        most = lots if small else self.percent_rounding(Fraction(lots * self.percent, 100))
        return min(most, lots - least) if self.keeps_own_minimum else most


def paired(buys, sells, held):
    for buy in buys:
        for sell in sells:
            if lots := min(held[buy], held[sell]):
                held[buy] -= lots
                held[sell] -= lots
                yield buy, sell, lots


LIBERTIES = {
    "service": ["shuffle", "equals"],
    "leftover": ["in_turn", "largest", "earliest"],
    "donors": ["smallest", "largest", "any"],
    "equals_give": [False, True],
    "weigh_whole": [False, True],
    "keeps_own_minimum": [False, True],
    "tops_up_from_zero": [True, False],
    "drops": ["first", "all", "smallest"],
    "undoes": [True, False],
    "offer_first": [False, True],
}
