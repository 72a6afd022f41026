"""The engine protocol, version 1. docs/protocol.md says what each field means.

Messages hold prices and times as they travel, in text: see `prices` and `times`.
A field at its default is left out on the wire, so an engine that knows only the `core`
feature never meets a field of another.
"""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct

PROTOCOL = 1

Price = Annotated[str, Meta(pattern=r"^[0-9]{1,18}(\.[0-9]{1,4}0*)?$(?!\n)", max_length=64)]
QuotedPrice = Annotated[str, Meta(pattern=r"^[0-9]{1,18}(\.[0-9]{1,3}0*)?$(?!\n)", max_length=64)]
Offset = Annotated[str, Meta(pattern=r"^-?[0-9]{1,18}(\.[0-9]{1,4}0*)?$(?!\n)", max_length=64)]
# Any number of places, so that a price which went through a float is judged and not refused.
TradedPrice = Annotated[str, Meta(pattern=r"^-?[0-9]{1,18}(\.[0-9]+)?$(?!\n)", max_length=64)]
Time = Annotated[str, Meta(description="ISO 8601; without an offset, Hong Kong time")]

Side = Literal["buy", "sell", "short_sell"]
Peg = Literal["near", "mid", "far"]
TimeInForce = Literal["day", "ioc", "fok", "close"]
Capacity = Literal["agency", "principal"]
DayKind = Literal["full", "half", "closed"]
TradingState = Literal["trading", "halted", "vcm"]
SelfMatch = Literal["allow", "prevent", "only"]
InstrumentKind = Literal["equity", "etp", "warrant", "bond"]


class _Value(Struct, frozen=True, omit_defaults=True, repr_omit_defaults=True, gc=False):
    pass


class _Message(_Value, frozen=True, tag_field="type", tag=str.lower):
    pass


class _Output(_Message, frozen=True, kw_only=True):
    reason: str | None = None


class Hello(_Message, frozen=True):
    """The first line each way. The kit names the venue; the engine describes itself."""

    protocol: int
    venue: str | None = None
    name: str | None = None
    version: str | None = None
    features: tuple[str, ...] | None = None
    choices: dict[str, str] | None = None
    # Only in a trace: the readings that the engine's earlier replies had left possible.
    shown: dict[str, tuple[str, ...]] | None = None
    # The largest of each size that the engine takes, and the parts of `core` that it lacks.
    limits: dict[str, int | float | str] | None = None
    without: tuple[str, ...] | None = None


class Instrument(_Value, frozen=True):
    symbol: str
    lot: Annotated[int, Meta(gt=0)]
    spreads: tuple[tuple[Price, Price], ...] | None = None
    kind: InstrumentKind = "equity"
    previous_close: Price | None = None


class Client(_Value, frozen=True):
    id: str
    tier: str | None = None
    avoid_tiers: tuple[str, ...] = ()
    avoid_clients: tuple[str, ...] = ()
    qualified: bool = True
    opted_out: bool = False
    self_match: SelfMatch | None = None
    broker_priority: bool = False
    default_peg: Peg | None = None
    default_min_qty: int | None = None
    alert_max_notional: Price | None = None
    alert_aggregate: bool = False
    opted_in: bool = False
    max_qty: int | None = None


# Inputs of the core feature


class Reset(_Message, frozen=True):
    time: Time
    instruments: tuple[Instrument, ...]
    clients: tuple[Client, ...]
    seed: int | None = None
    day: DayKind = "full"
    usd_rate: Price = "7.8"
    alert_threshold: int = 0
    reporting: bool = False


class Quote(_Message, frozen=True):
    time: Time
    symbol: str
    bid: QuotedPrice | None
    ask: QuotedPrice | None
    day_high: Price | None = None
    day_low: Price | None = None


class Status(_Message, frozen=True):
    time: Time
    symbol: str
    state: TradingState


class New(_Message, frozen=True):
    time: Time
    id: str
    client: str
    symbol: str
    side: Side
    qty: int
    limit: Price | None = None
    peg: Peg | None = None
    tif: TimeInForce = "day"
    min_qty: int | None = None
    capacity: Capacity = "agency"
    expire: Time | None = None
    min_qty_per_contra: bool = False
    cancel_below_min: bool = False
    crossing: int | None = None
    alert: str | None = None
    display_qty: int | None = None
    peg_offset: Offset | None = None
    conditional: bool = False
    meets_conditional: bool = False
    firm_up: str | None = None
    source: Literal["direct", "router"] = "direct"


class Amend(_Message, frozen=True):
    time: Time
    id: str
    qty: int | None = None
    limit: Price | None = None


class Cancel(_Message, frozen=True):
    time: Time
    id: str


class Clock(_Message, frozen=True):
    time: Time


# Inputs of further features


class ClientUpdate(_Message, frozen=True, tag="client"):
    time: Time
    client: Client


class Suspend(_Message, frozen=True):
    time: Time
    symbol: str | None = None


class Resume(_Message, frozen=True):
    time: Time
    symbol: str | None = None


class ForceCancel(_Message, frozen=True, tag="force_cancel"):
    time: Time
    id: str


class Bust(_Message, frozen=True):
    time: Time
    buy: str
    sell: str
    nth: int = 1


class Correct(_Message, frozen=True):
    time: Time
    buy: str
    sell: str
    qty: int
    price: Price
    nth: int = 1


class Alert(_Message, frozen=True):
    time: Time
    alert: str
    symbol: str
    buys: int
    sells: int
    until: Time


class ExchangeFill(_Message, frozen=True, tag="exchange_fill"):
    time: Time
    id: str
    qty: int
    price: Price


class ClosingPrice(_Message, frozen=True, tag="closing_price"):
    time: Time
    symbol: str
    price: Price | None


class FirmUpRate(_Message, frozen=True, tag="firm_up_rate"):
    time: Time
    client: str


# Outputs of the core feature


class Accepted(_Output, frozen=True):
    id: str
    late: bool = False


class Rejected(_Output, frozen=True):
    id: str


class Amended(_Output, frozen=True):
    id: str


class Refused(_Output, frozen=True):
    id: str


class Cancelled(_Output, frozen=True):
    id: str
    qty: int


class Trade(_Output, frozen=True):
    symbol: str
    buy: str
    sell: str
    qty: int
    price: TradedPrice
    alert: str | None = None


# Outputs of further features


class Busted(_Output, frozen=True):
    buy: str
    sell: str
    nth: int = 1


class Corrected(_Output, frozen=True):
    buy: str
    sell: str
    qty: int
    price: TradedPrice
    nth: int = 1


class Repriced(_Output, frozen=True):
    buy: str
    sell: str
    price: TradedPrice
    nth: int = 1


class Reported(_Output, frozen=True):
    buy: str
    sell: str
    nth: int = 1
    previous_day: bool = False


class Routed(_Output, frozen=True):
    id: str
    qty: int
    price: TradedPrice | None = None


class Pulled(_Output, frozen=True):
    id: str
    qty: int


class Pending(_Output, frozen=True):
    id: str


class Filled(_Output, frozen=True):
    id: str
    qty: int
    price: TradedPrice


class Invited(_Output, frozen=True):
    id: str
    symbol: str
    side: Side
    qty: int
    # Fields that the protocol does not list, kept because an invitation may reveal nothing more.
    extra: dict[str, Any] | None = None


class Rate(_Output, frozen=True):
    client: str
    invited: int
    firmed: int


Input = (
    Reset | Quote | Status | New | Amend | Cancel | Clock
    | ClientUpdate | Suspend | Resume | ForceCancel | Bust | Correct
    | Alert | ExchangeFill | ClosingPrice | FirmUpRate
)  # fmt: skip

Output = (
    Accepted | Rejected | Amended | Refused | Cancelled | Trade
    | Busted | Corrected | Repriced | Reported
    | Routed | Pulled | Pending | Filled | Invited | Rate
)  # fmt: skip


class Reply(Struct, frozen=True, gc=False):
    """The engine's one line for each input."""

    outputs: list[Output]
