"""What a generator must know of a pool beyond the topics of its rulebook, from its settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from alp_reference.market import AFTERNOON, LUNCH, MORNING
from alp_reference.messages import Peg, SelfMatch
from alp_reference.prices import SCALE
from alp_reference.rulebooks.settings import Settings
from alp_reference.times import MINUTE, at
from alp_specs.catalogue import Named, rulebook
from alpcheck.generate.stock import Stock

Terms = dict[str, Any]
"""The fields of a `new` while it is being made. Its limit is still an integer."""

LUNCH_REPORTS = at(13, 0, 30)

# Crossing indicators by peg: for an order that stays in the pool, and for one that is routed too.
INTERNAL = {None: 2, "far": 2, "mid": 4, "near": 7}
ROUTED = {None: 1, "far": 1, "mid": 3, "near": 6}
_PEG_OF = {3: "mid", 4: "mid", 6: "near", 7: "near"}

_ELECTED: dict[str, tuple[SelfMatch, ...]] = {
    "client_may_prevent": ("prevent", "prevent", "allow"),
    "client_may_confine": ("only",),
}


@dataclass(frozen=True)
class Profile:
    settings: Settings
    # Whether a half day may be read as ending at half past twelve.
    long_half_day: bool = False

    @cached_property
    def edges(self) -> tuple[int, ...]:
        """Times of day at which the pool starts or stops doing something."""
        own = (edge for windows in self.settings.windows().values() for w in windows for edge in w)
        more = [at(12, 30)] * self.long_half_day + [LUNCH_REPORTS] * self.reports_after_lunch
        return tuple(sorted({*MORNING, *AFTERNOON, *own, *more}))

    @cached_property
    def starts(self) -> tuple[int, ...]:
        """Times of day that leave a short day well inside the pool's hours."""
        windows = self.settings.windows()["full"]
        usual = (at(10), at(10), at(14), at(11, 15))
        inside = (t for t in usual if any(a < t < b - 10 * MINUTE for a, b in windows))
        return tuple(inside) or (windows[0][0] + 2 * MINUTE,)

    @cached_property
    def reports_after_lunch(self) -> bool:
        at_lunch = any(a <= LUNCH[0] < b for a, b in self.settings.windows()["full"])
        return at_lunch and "reporting" in self.settings.features

    @property
    def self_match(self) -> tuple[SelfMatch, ...]:
        """The settings that a client may elect."""
        return _ELECTED.get(self.settings.self_match, ())

    @property
    def default_minimum(self) -> bool:
        return self.settings.pro_rata and self.settings.minimums

    @property
    def corrections(self) -> bool:
        return self.settings.trade_changes == "until_reported"

    @property
    def few_prices(self) -> bool:
        """Whether a cross is only ever at the midpoint or at either side of the quote."""
        return self.settings.prices in ("midpoint_only", "bid_mid_offer")

    @property
    def conditional(self) -> Mapping[str, Any]:
        """What a conditional order carries."""
        routers = self.settings.conditional_orders == "from_router"
        return {"source": "router"} if routers else {"peg": "mid"}

    @property
    def meets_conditional(self) -> Mapping[str, Any]:
        """What a firm order carries if it is to draw invitations."""
        routers = self.settings.conditional_orders == "from_router"
        return {} if routers else {"meets_conditional": True}

    def step(self, stock: Stock, price: int) -> int:
        """What the pool rounds a limit to, at about that price."""
        if steps := self.settings.ticks == "price_steps" and self.settings.steps():
            return next((step for upper, step in steps if price <= upper), steps[-1][1])
        return SCALE // 1000 if self.settings.ticks == "three_decimals" else stock.tick(price)

    def nearest_peg(self, peg: Peg) -> Peg | None:
        """That peg if it is on offer, or else another."""
        choices: tuple[Peg, ...] = (peg, "mid", "far", "near")
        return next((each for each in choices if each in self.settings.pegs), None)

    def reword(self, terms: Terms, stock: Stock | None = None) -> None:
        """Restate an order in a form that the pool offers, at the same price where it can be."""
        settings = self.settings
        if not settings.minimums:
            terms.pop("min_qty", None)
        if terms.get("tif") == "ioc" and "ioc" not in settings.time_in_force:
            del terms["tif"]
        if "routing" in settings.features:
            self._indicate(terms, stock)
        elif terms.get("tif") != "close":
            self._price(terms, stock)

    def _price(self, terms: Terms, stock: Stock | None) -> None:
        peg, unpegged = terms["peg"], self.settings.unpegged
        if peg in self.settings.pegs or (not peg and _kind(terms) in unpegged):
            return
        wanted: Peg = peg or ("mid" if terms.get("conditional") and not terms["limit"] else "far")
        if wanted not in self.settings.pegs and "limit" in unpegged and stock:
            _as_a_limit(terms, wanted, stock)
        elif (nearest := self.nearest_peg(wanted)) and nearest != "near":
            terms["peg"] = nearest
        else:
            terms.update(peg=None, limit=terms["limit"] if "limit" in unpegged else None)
        if not terms["peg"]:
            terms.pop("peg_offset", None)

    def _indicate(self, terms: Terms, stock: Stock | None) -> None:
        """Crossing indicators stand in place of pegs."""
        crossing = terms.setdefault("crossing", INTERNAL[terms["peg"]])
        peg, terms["peg"] = _PEG_OF.get(crossing), None
        if peg and peg not in self.settings.pegs:
            terms["crossing"] = 2 if crossing in INTERNAL.values() else 1
        if (
            stock
            and peg not in self.settings.pegs
            and (peg or "market" not in self.settings.unpegged)
        ):
            _as_a_limit(terms, peg or "far", stock)


def _kind(terms: Terms) -> str:
    return "market" if terms["limit"] is None else "limit"


def _as_a_limit(terms: Terms, peg: str, stock: Stock) -> None:
    side = "buy" if terms["side"] == "buy" else "sell"
    terms.update(peg=None, limit=terms["limit"] or stock.landmark(side, peg))


def profile_of(venue: Named) -> Profile:
    book = rulebook(venue)
    return Profile(book.settings, "half_day_end" in book.by_topic())
