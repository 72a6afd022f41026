"""What a rulebook's `[settings]` can say. It is data: the reference and the judge each read it."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from alp_reference.market import Spreads, Window
from alp_reference.messages import DayKind, Peg
from alp_reference.prices import units
from alp_reference.times import at

Criterion = Literal["price", "agency", "broker", "tier", "size", "time", "pro_rata"]
Feature = Literal[
    "core", "client_updates", "operator", "reporting", "trade_changes", "client_defaults",
    "alert", "conditional", "closing", "routing", "iceberg", "peg_offset", "max_size",
    "instrument_kinds",
]  # fmt: skip
Taken = Literal["taken", "refused"]

_TIME = r"([01][0-9]|2[0-3]):[0-5][0-9](:[0-5][0-9])?"
Span = Annotated[
    str,
    Meta(
        pattern=f"^{_TIME}-{_TIME}$",
        examples=["09:30-12:00"],
        description="A span is two times of the 24-hour clock",
    ),
]
Amount = Annotated[
    str,
    Meta(
        pattern=r"^[0-9]{1,6}(\.[0-9]{1,4})?$",
        examples=["0.005"],
        description="A price has four decimals at most",
    ),
]
Tier = Annotated[
    str,
    Meta(
        pattern="^[a-z][a-z0-9_]{0,39}$",
        examples=["liquidity_provider"],
        description="A tier has only lower-case letters, digits and underscores",
    ),
]

# Settings that mean nothing unless another setting has a certain word.
DETAILS = {
    "tier_priority": ("priority", "tier"),
    "price_steps": ("ticks", "price_steps"),
    "conditional_orders": ("features", "conditional"),
    "trade_changes": ("features", "trade_changes"),
    "alerts_at_lunch": ("features", "alert"),
    "excluded_kinds": ("features", "instrument_kinds"),
}
FEATURE_OF = {detail: word for detail, (setting, word) in DETAILS.items() if setting == "features"}


def _says(description: str) -> Meta:
    return Meta(description=description)


class Settings(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    """What a pool does not offer is never sent to its engine, which may refuse it."""

    priority: Annotated[
        tuple[Criterion, ...], _says("Who is served first, or pro_rata by itself")
    ] = ("price", "time")
    prices: Annotated[
        Literal["within_quote", "taker", "midpoint_only", "bid_mid_offer"],
        _says("The prices at which orders cross"),
    ] = "within_quote"

    tiers: Annotated[tuple[Tier, ...], _says("The kinds of client")] = ("institution", "broker")
    tier_priority: Annotated[
        tuple[Tier, ...], _says("For priority by tier: best first, and any others equal last")
    ] = ()
    counterparties: Annotated[
        tuple[Literal["tier", "client"], ...], _says("What a client can choose to avoid")
    ] = ("tier",)
    self_match: Annotated[
        Literal[
            "open", "never", "client_may_prevent", "client_may_confine", "with_broker_priority"
        ],
        _says("Whether one client's orders cross each other"),
    ] = "open"

    pegs: Annotated[tuple[Peg, ...], _says("The pegs on offer")] = ("near", "mid", "far")
    unpegged: Annotated[
        tuple[Literal["limit", "market"], ...], _says("The orders without a peg that are on offer")
    ] = ("limit", "market")
    time_in_force: Annotated[
        tuple[Literal["day", "ioc", "fok", "expire"], ...], _says("How long an order can last")
    ] = ("day", "ioc")
    minimums: Annotated[bool, _says("Whether an order can have a minimum quantity")] = True
    principal_orders: Annotated[Taken, _says("Orders of the operator's own group")] = "refused"
    short_sales: Annotated[Literal["taken", "refused", "never_cross"], _says("Short sales")] = (
        "refused"
    )
    excluded_kinds: Annotated[
        tuple[Literal["etp", "warrant", "bond"], ...],
        _says("With feature instrument_kinds: those that never cross, in place of refusing bonds"),
    ] = ()
    passive_ioc: Annotated[Taken, _says("An immediate-or-cancel order with a near peg")] = "taken"

    mixed_lots: Annotated[
        Literal["open", "refused", "round_part"], _says("An order that is not whole board lots")
    ] = "open"
    ticks: Annotated[
        Literal["none", "exchange", "three_decimals", "price_steps"],
        _says("What a limit is rounded to"),
    ] = "none"
    price_steps: Annotated[
        tuple[tuple[Amount, Amount], ...], _says("The pool's own steps: a price up to, and a step")
    ] = ()
    max_trade_lots: Annotated[
        int, Meta(ge=0, le=10**6, description="The most board lots in one trade, or 0 for no cap")
    ] = 0
    max_order_value: Annotated[
        int, Meta(ge=0, le=10**11, description="In HKD, of an order that crosses, or 0 for no cap")
    ] = 0
    day_range: Annotated[bool, _says("Whether crosses keep within the day's high and low")] = False

    hours: Annotated[tuple[Span, ...], _says("When orders cross on a full day")] = (
        "09:30-12:00",
        "13:00-16:00",
    )
    half_day_hours: Annotated[tuple[Span, ...], _says("And on a half day")] = ("09:30-12:00",)
    accepts_orders: Annotated[
        Literal["in_hours", "until_close"], _says("When a valid order must be accepted")
    ] = "in_hours"
    cancel_by: Annotated[
        Literal["evening", "close"], _says("When open orders must be gone: 18:30, or the close")
    ] = "evening"
    timer: Annotated[
        bool, _says("Whether a cross that no order or quote sets off may wait for a timer")
    ] = False

    features: Annotated[
        tuple[Feature, ...], _says("Further books and duties, by the protocol's names")
    ] = ("core",)
    conditional_orders: Annotated[
        Literal["from_router", "at_midpoint"], _says("The kind of book, with feature conditional")
    ] = "from_router"
    trade_changes: Annotated[
        Literal["cancel", "until_reported"],
        _says("With that feature: any trade is cancelled, or an unreported one corrected too"),
    ] = "cancel"
    alerts_at_lunch: Annotated[
        bool, _says("With feature alert: whether its orders cross at lunch, at the midpoint")
    ] = False

    @property
    def pro_rata(self) -> bool:
        return "pro_rata" in self.priority

    def windows(self) -> dict[DayKind, tuple[Window, ...]]:
        """The hours, as times of day."""
        full, half = (tuple(map(_window, each)) for each in (self.hours, self.half_day_hours))
        return {"full": full, "half": half, "closed": ()}

    def steps(self) -> Spreads:
        """The price steps, in price units."""
        return tuple((units(upper), units(step)) for upper, step in self.price_steps)


def _window(span: str) -> Window:
    start, end = (at(*map(int, time.split(":"))) for time in span.split("-"))
    return start, end
