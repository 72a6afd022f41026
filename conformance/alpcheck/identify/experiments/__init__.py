"""An experiment for each setting. It gives the values that fit the engine, the likeliest first.

None may fit, and then the setting stays as the rulebook has it.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from alpcheck.identify.experiments import clients, further, hours, orders, prices, priority
from alpcheck.identify.probe import Probe


class Experiment(NamedTuple):
    setting: str
    run: Callable[[Probe], Sequence[Any]]
    # A value is not believed if the engine then breaks a rule on one of these topics.
    topics: str


_QUEUE = "price_priority agency_priority broker_priority tier_priority size_priority time_priority"

# Each may rely on what those before it have found.
EXPERIMENTS = (
    Experiment("pegs", orders.pegs, "peg"),
    Experiment("unpegged", orders.unpegged, ""),
    Experiment("day_range", prices.day_range, "day_range"),
    Experiment("hours", hours.full_day, "hours"),
    Experiment("half_day_hours", hours.half_day, "hours"),
    Experiment("accepts_orders", hours.accepts_orders, ""),
    Experiment("cancel_by", hours.cancel_by, "end_of_day"),
    Experiment("timer", hours.timer, "cross"),
    Experiment("time_in_force", orders.time_in_force, "ioc fok expire order_types"),
    Experiment("passive_ioc", orders.passive_ioc, "passive_ioc"),
    Experiment("minimums", orders.minimums, ""),
    Experiment("principal_orders", orders.principal_orders, "principal"),
    Experiment("short_sales", orders.short_sales, "short_sale"),
    Experiment("mixed_lots", orders.mixed_lots, "odd_lot"),
    Experiment("counterparties", clients.counterparties, "counterparty exclusion"),
    Experiment("tiers", clients.tiers, "principal_tier"),
    Experiment("self_match", clients.self_match, "self_match"),
    Experiment("prices", prices.prices, "price_points midpoint_only taker_price"),
    Experiment("price_steps", prices.price_steps, "tick"),
    Experiment("ticks", prices.ticks, "tick"),
    Experiment("max_trade_lots", prices.max_trade_lots, "max_lots"),
    Experiment("max_order_value", prices.max_order_value, "max_value"),
    Experiment("tier_priority", priority.tier_priority, _QUEUE),
    Experiment("priority", priority.priority, f"{_QUEUE} pro_rata"),
    Experiment("conditional_orders", further.conditional_orders, "router_only"),
    Experiment("excluded_kinds", further.excluded_kinds, "products"),
    Experiment("trade_changes", further.trade_changes, "trade_change"),
    Experiment("alerts_at_lunch", further.alerts_at_lunch, "alert_lunch"),
)
