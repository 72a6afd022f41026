"""How a venue words an order, which follows from its rulebook."""

from typing import Literal

from msgspec import Struct

from alp_reference.messages import Peg
from alp_specs.catalogue import Rulebook

# The crossing indicators that say what each peg says and keep the order in the pool.
INDICATORS: dict[Peg, int] = {"far": 2, "mid": 4, "near": 7}
# And back again. An indicator that is missing here never crosses.
INDICATOR_PEGS: dict[int, Peg | Literal["none"]] = {
    1: "none", 2: "none", 3: "mid", 4: "mid", 6: "near", 7: "near",
}  # fmt: skip

# For a tier that a venue lacks, the nearest others. Failing those, it is the venue's first.
NEAREST_TIERS = {
    "aggregator": ("alp", "broker"),
    "alp": ("aggregator", "broker"),
    "active_trader": ("liquidity_provider", "broker"),
    "liquidity_provider": ("broker",),
}

# The fields that a venue has only with a rule on some topic.
_FIELDS = {
    "counterparty": "avoid_tiers",
    "exclusion": "avoid_clients",
    "broker_priority": "broker_priority",
    "min_qty": "min_qty",
    "per_contra": "min_qty_per_contra cancel_below_min",
    "defaults": "default_peg",
    "expire": "expire",
    "alert_notional": "alert_max_notional",
    "alert_aggregation": "alert_aggregate",
    "alert_resting": "alert_threshold",
    "max_size": "max_qty",
    "iceberg": "display_qty",
    "peg_offset": "peg_offset",
    "flagged": "meets_conditional",
    "router_only": "source",
    "instrument_kind": "kind",
    "closing_price": "previous_close",
    "trade_report": "reporting",
    "routing": "opted_in",
    "day_range": "day_high day_low",
}


class Dialect(Struct, frozen=True):
    # The fields, or `field=value`, that some venues have and it lacks.
    lacks: frozenset[str]
    # The peg for an order that has none, where the venue needs one.
    unpegged_limit: Peg | None
    unpegged_market: Peg | None
    day_orders_only: bool
    # Whether crossing indicators stand in for pegs.
    indicators: bool


def dialect(book: Rulebook) -> Dialect:
    settings, topics = book.settings, book.by_topic()
    lacks = {
        name for topic, names in _FIELDS.items() if topic not in topics for name in names.split()
    }
    if not {"defaults", "per_contra"} <= topics.keys():
        lacks.add("default_min_qty")
    if settings.self_match != "client_may_prevent":
        lacks |= {"self_match=prevent", "self_match=allow"}
    if settings.self_match != "client_may_confine":
        lacks.add("self_match=only")
    boldest: Peg = "far" if "far" in settings.pegs else "mid"
    return Dialect(
        frozenset(lacks),
        None if "limit" in settings.unpegged else boldest,
        None if "market" in settings.unpegged else boldest,
        "ioc" not in settings.time_in_force,
        "routing" in settings.features,
    )
