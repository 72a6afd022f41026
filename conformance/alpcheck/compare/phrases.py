"""A rulebook's settings in a few words each."""

from collections.abc import Mapping
from typing import Any

from alp_reference.rulebooks.topics import spelt

# What a pool does under a setting. {} stands for the value.
_DOES = {
    "priority": "ranks by {}",
    "prices": "crosses at {}",
    "tiers": "has the tiers {}",
    "tier_priority": "serves these tiers first: {}",
    "counterparties": "lets a client avoid contras by: {}",
    "self_match": "{}",
    "pegs": "takes these pegs: {}",
    "unpegged": "takes these orders without a peg: {}",
    "time_in_force": "takes these times in force: {}",
    "minimums": "{} minimums",
    "principal_orders": "{} principal orders",
    "short_sales": "{} short sales",
    "passive_ioc": "{} passive immediate-or-cancel orders",
    "excluded_kinds": "never crosses these kinds of security: {}",
    "mixed_lots": "{} mixed lots",
    "ticks": "{}",
    "price_steps": "has these price steps: {}",
    "max_trade_lots": "has this cap on the lots in one trade: {}",
    "max_order_value": "has this cap on an order's value in HKD: {}",
    "day_range": "{} the day's high and low",
    "hours": "crosses on a full day at {}",
    "half_day_hours": "crosses on a half day at {}",
    "accepts_orders": "accepts orders {}",
    "cancel_by": "cancels open orders by {}",
    "timer": "{} for a timer",
    "features": "has the features {}",
    "conditional_orders": "takes conditional orders {}",
    "trade_changes": "can change a trade {}",
    "alerts_at_lunch": "{} Alert orders at lunch",
}

_TAKES = {"taken": "takes", "refused": "refuses"}

_VALUES: dict[str, Mapping[Any, str]] = {
    "prices": {
        "within_quote": "any price within the quote",
        "taker": "the taker's price",
        "midpoint_only": "the midpoint alone",
        "bid_mid_offer": "the bid, the midpoint or the offer",
    },
    "self_match": {
        "open": "makes no promise on whether one client's orders cross",
        "never": "never crosses one client's orders",
        "client_may_prevent": "crosses one client's orders unless it switches that off",
        "client_may_confine": "lets a client trade with itself alone",
        "with_broker_priority": "crosses one client's orders only with broker priority",
    },
    "minimums": {True: "takes", False: "refuses"},
    "principal_orders": _TAKES,
    "passive_ioc": _TAKES,
    "short_sales": _TAKES | {"never_cross": "never crosses"},
    "mixed_lots": {
        "open": "may refuse or hold",
        "refused": "refuses",
        "round_part": "cancels the odd part of",
    },
    "ticks": {
        "none": "does not round limits",
        "exchange": "rounds limits to the exchange's tick",
        "three_decimals": "rounds limits to three decimals",
        "price_steps": "rounds limits to its own steps",
    },
    "day_range": {True: "keeps within", False: "pays no heed to"},
    "timer": {True: "leaves some crosses", False: "leaves no cross"},
    "alerts_at_lunch": {True: "crosses", False: "crosses no"},
    "accepts_orders": {"in_hours": "in its hours", "until_close": "at any time until the close"},
    "cancel_by": {"evening": "18:30", "close": "the close"},
    "conditional_orders": {"from_router": "from its router", "at_midpoint": "at the midpoint"},
    "trade_changes": {"cancel": "by cancelling it", "until_reported": "until it is reported"},
}


def does(setting: str, value: Any) -> str:
    """As in "ranks by price, then time"."""
    return _phrase(setting).format(_words(setting, value))


def instead_of(setting: str, found: Any, stated: Any) -> str:
    """As in "ranks by price, then time; the rulebook says price, size, time"."""
    if setting == "features":
        more, fewer = (sorted({*a} - {*b}) for a, b in ((found, stated), (stated, found)))
        parts = [f"lacks the rulebook's features {', '.join(fewer)}"] * bool(fewer)
        return ", and ".join(parts + [f"has the further features {', '.join(more)}"] * bool(more))
    is_verb = _phrase(setting).startswith("{}")
    says = f"that it {does(setting, stated)}" if is_verb else _words(setting, stated)
    return f"{does(setting, found)}; the rulebook says {says}"


def _phrase(setting: str) -> str:
    return _DOES.get(setting) or f"has {setting} = {{}}"


def _words(setting: str, value: Any) -> str:
    if setting == "priority":
        return ", then ".join(value) if len(value) == 2 else spelt(value).replace("_", " ")
    return _VALUES.get(setting, {}).get(value) or ("none" if value == 0 else spelt(value))
