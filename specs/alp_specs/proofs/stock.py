"""The prices, quantities and orders that a theorem draws."""

from itertools import product
from typing import Any

from alp_reference.market import Spreads, equity_spreads
from alp_reference.messages import Peg
from alp_reference.prices import decimal
from alp_reference.rulebooks.settings import Settings
from alp_reference.times import date_of, instant, midnight
from alp_specs.proofs.case import Case
from alp_specs.proofs.grids import hkd
from alp_specs.proofs.logic import Number, all_of, pick
from alp_specs.proofs.tickets import Prices, Ticket
from alp_specs.rules.prices import step_at

SYMBOL = "0005"
DATE = "2024-03-04"
NOW = instant(f"{DATE}T10:00:00")
# Not 100, so that code which takes every lot to be 100 is caught.
LOT = 200

_SPREADS = tuple((decimal(up), decimal(tick)) for up, tick in equity_spreads(date_of(NOW)))


def own_steps(settings: Settings) -> Spreads:
    return ((0, hkd("0.001")),) if settings.ticks == "three_decimals" else settings.steps()


def first_moment(settings: Settings) -> int:
    """Ten o'clock, or else the start of the venue's hours."""
    start, end = settings.windows()["full"][0]
    return NOW if start <= NOW - midnight(NOW) < end else midnight(NOW) + start


def most_lots(settings: Settings) -> int | None:
    """A size at which four orders together stay within the caps, which have their own theorem."""
    caps = (settings.max_trade_lots, settings.max_order_value // (61 * LOT))
    given = (settings.max_trade_lots, settings.max_order_value)
    return min((cap // 4 for cap, has in zip(caps, given, strict=True) if has), default=None)


class Stock:
    """A stock whose prices lie within one band of steps.

    A proof takes a band that has no upper end. A realistic case stays near HKD 60, or near
    HKD 0.30, where a midpoint can need a fourth decimal.
    """

    def __init__(self, case: Case, *, lot: int = LOT, penny: bool = False) -> None:
        self.case, self.lot = case, lot
        settings, own = case.settings, own_steps(case.settings)
        exchange_ticks = settings.ticks == "exchange"
        offered = [peg for peg in ("mid", "near", "far") if peg in settings.pegs]
        # The first takes any price within the quote.
        self.pegs: list[Any] = sorted(offered, key=lambda peg: peg != "far")
        if not (settings.pro_rata and "far" in offered):
            self.pegs = [None, *offered]
        self.now = first_moment(settings)
        self.centre, self.usual_tick = (
            (hkd("0.3"), hkd("0.005")) if penny else (hkd(60), hkd("0.05"))
        )
        self.high: int | None = None
        if case.realistic:
            self.tick = self.usual_tick
            self.low, self.high = self.centre - 9 * self.tick, self.centre + 9 * self.tick
        elif len(own) > 1 and not settings.max_order_value:
            edge, self.tick = own[-2][0], own[-1][1]
            self.low, self.centre, self.usual_tick = edge + self.tick, edge + hkd(1000), self.tick
        elif len(own) > 1:
            self.tick, self.low, self.high = self.usual_tick, hkd(59), hkd(61)
        else:
            self.tick = self.usual_tick if exchange_ticks else hkd("0.001")
            self.low = 1
            # One lot must stay under a cap on value, which has a theorem of its own.
            self.high = min(hkd(settings.max_order_value) // (25 * lot), hkd(10_000)) or None
        step = self.tick if exchange_ticks else step_at(own, self.centre) if own else 1
        self.steps = ((0, step),)
        self.spreads = (
            _SPREADS if case.realistic or not exchange_ticks else (("9995", decimal(step)),)
        )

    def on_tick(self, name: str) -> Number:
        price = self.tick * self.case.integer(
            name, -(-self.low // self.tick), self.high and self.high // self.tick
        )
        self._prefer_usual(price)
        return price

    def limit(self, name: str) -> Number:
        """Any price with four decimals. The kit keeps to the tick where no rule rounds a limit."""
        if self.case.realistic and not self.case.has("tick"):
            return self.on_tick(name)
        step = self.steps[0][1]
        price = step * self.case.integer(
            name, -(-self.low // step), self.high and self.high // step
        )
        if step > 1:
            price += self.case.integer(f"{name} excess", 0, step - 1)
        self._prefer_usual(price)
        return price

    def other_price(self, prices: Prices) -> Number:
        """Any price that is on a step or is the midpoint, which are all that a venue can allow."""
        on_step = self.steps[0][1] * self.case.integer("other price")
        return pick(self.case.integer("other is the midpoint", 0, 1) == 1, prices.mid, on_step)

    def _prefer_usual(self, price: Number) -> None:
        reach = 6 * self.usual_tick
        self.case.prefer(all_of(self.centre - reach <= price, price <= self.centre + reach))
        self.case.prefer(price % self.usual_tick == 0)

    def any_quote(self, name: str = "") -> Prices:
        """Any two-sided quote with a spread."""
        bid = self.on_tick(f"{name}bid")
        widest = 4 if self.case.realistic else self.high and self.high // self.tick
        spread = self.tick * self.case.integer(f"{name}spread", 1, widest)
        self.case.prefer(bid == self.centre)
        self.case.prefer(spread == 2 * self.usual_tick)
        self._prefer_usual(bid + spread)
        return Prices(bid, bid + spread, self.steps)

    def usual_quote(self) -> Prices:
        return Prices(self.centre, self.centre + 4 * self.usual_tick, self.steps)

    def lots(self, name: str, least: int = 1) -> Number:
        """Any number of whole lots, or any that is within a cap on one trade."""
        cap = 50 if self.case.realistic else most_lots(self.case.settings)
        count = self.case.integer(name, least, cap)
        self.case.prefer(count <= 20)
        return self.lot * count

    def shares(self, name: str) -> Number:
        """Any quantity, odd and mixed lots included."""
        odd = self.case.integer(f"{name} odd part", 0, self.lot - 1)
        qty = self.lots(name, 0) + odd
        self.case.assume(qty > 0)
        self.case.prefer(odd == 0)
        self.case.prefer(odd % 50 == 0)
        return qty

    def shapes(self) -> list[tuple[Peg | None, bool]]:
        """Each peg that the venue offers, with a limit and without."""
        markets = "market" in self.case.settings.unpegged
        pairs = product(self.pegs, (True, False))
        return [(peg, limited) for peg, limited in pairs if peg or limited or markets]

    def any_order(
        self, name: str, client: str, buy: bool, *, limited: bool = False, plain: bool = False
    ) -> Ticket:
        """One lot, with any peg and limit. If `limited` it has a limit, and if `plain` not both."""
        shapes = [shape for shape in self.shapes() if shape[1] or not limited]
        if plain:
            shapes = [shapes[0], *(shape for shape in shapes if shape[0] and not shape[1])]
        peg, limited = self.case.choose(f"{name} shape", shapes)
        return Ticket(
            name, client, buy, self.lot, self.limit(f"{name} limit") if limited else None, peg
        )

    def limit_order(
        self, name: str, client: str, buy: bool, qty: Number, limit: Number, **terms: Any
    ) -> Ticket:
        return Ticket(name, client, buy, qty, limit, self.pegs[0], **terms)

    def aggressive(self, name: str, client: str, buy: bool, qty: Number, **terms: Any) -> Ticket:
        """An order that takes any price within the quote."""
        return Ticket(name, client, buy, qty, None, "far" if "far" in self.pegs else None, **terms)
