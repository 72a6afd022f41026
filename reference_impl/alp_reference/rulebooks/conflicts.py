"""Settings that contradict each other, or that the kit cannot judge together."""

from collections.abc import Iterator
from itertools import pairwise

from msgspec.structs import asdict

from alp_reference.market import EQUITY_SPREADS, ETP_SPREADS, LUNCH, SESSIONS, Spreads
from alp_reference.rulebooks.mistakes import Mistake, unknown
from alp_reference.rulebooks.settings import Settings
from alp_reference.rulebooks.topics import holds

_PRO_RATA = "priority=pro_rata"
_CAPS = ("max_trade_lots", "max_order_value", "day_range")

# A condition, written as in `_topics.toml`, and why a rulebook that meets it is refused.
CONFLICTS: tuple[tuple[str, str], ...] = (
    ("!tiers", "a pool has at least one tier"),
    ("!hours", "a pool has hours on a full day"),
    ("!time_in_force=day", "time_in_force must list day: nothing crosses unless orders rest"),
    ("!pegs=mid|far !unpegged", "no two orders could cross: offer a mid or far peg, or no peg"),
    ("priority=tier !tier_priority", "priority by tier needs tier_priority, the best tier first"),
    (
        "priority=agency principal_orders=refused",
        'priority for agency orders needs principal_orders = "taken"',
    ),
    (
        "tiers=principal principal_orders=refused",
        'the tier principal needs principal_orders = "taken"',
    ),
    (
        "priority=broker !self_match=with_broker_priority",
        'broker priority joins own orders, so it needs self_match = "with_broker_priority"',
    ),
    (
        "self_match=with_broker_priority !priority=broker",
        "this self_match needs broker in priority",
    ),
    ("passive_ioc=refused !time_in_force=ioc", "passive_ioc needs ioc in time_in_force"),
    ("passive_ioc=refused !pegs=near", "passive_ioc needs near among the pegs"),
    ("ticks=price_steps !price_steps", "these ticks need a table of price_steps"),
    (
        "features=peg_offset !ticks=price_steps",
        'an offset is rounded to a step, so it needs ticks = "price_steps"',
    ),
    ("features=peg_offset|client_defaults !pegs", "offsets and default pegs need some pegs"),
    (
        f"{_PRO_RATA} prices=within_quote|taker",
        'a pro-rata cross has one price for all: use prices = "bid_mid_offer" or "midpoint_only"',
    ),
    (
        f"prices=bid_mid_offer !{_PRO_RATA}",
        'the kit tests these prices only with priority = ["pro_rata"]',
    ),
    (f"{_PRO_RATA} time_in_force=fok", "the kit does not test fok in a pro-rata book"),
    (
        f"{_PRO_RATA} features=conditional|closing|routing|iceberg",
        "the kit does not test conditional, closing, routing or iceberg in a pro-rata pool",
    ),
    (
        f"{_PRO_RATA} ticks=three_decimals|price_steps",
        "the kit tests a pro-rata book only on the exchange's ticks",
    ),
    *(
        (f"{_PRO_RATA} {name}", f"the kit does not test {name} in a pro-rata book")
        for name in (*_CAPS, "timer", "alerts_at_lunch")
    ),
    (
        "features=conditional conditional_orders=at_midpoint !pegs=mid",
        "these conditional orders need mid among the pegs",
    ),
    ("features=iceberg max_trade_lots", "the kit does not test icebergs under a cap on lots"),
    (
        "features=closing cancel_by=close",
        'the closing book works until 18:30, so it needs cancel_by = "evening"',
    ),
    (
        "features=routing|alert ticks=price_steps",
        "the kit does not test routing or alert with price_steps",
    ),
    ("features=alert day_range", "the kit does not test alerts within the day's range"),
    ("features=routing alerts_at_lunch", "routed shares cannot be taken back for a cross at lunch"),
    ("features=routing pegs=far", "the crossing indicators of routing have no far peg"),
    ("features=routing !unpegged=limit", "routing needs limit among the unpegged orders"),
    (
        "features=routing priority=broker|tier|size",
        "with routing, one client's consecutive orders change places, which needs a queue by time",
    ),
    (
        "features=trade_changes trade_changes=until_reported !features=reporting",
        "changes until a trade is reported need the feature reporting",
    ),
)


def check(settings: Settings) -> None:
    for mistake in _mistakes(settings):
        raise mistake


def _mistakes(settings: Settings) -> Iterator[Mistake]:
    facts = asdict(settings)
    for name, value in facts.items():
        if isinstance(value, tuple) and len(set(value)) < len(value):
            yield Mistake(f"{name} lists something twice", ("settings", name))
    if cause := _priority(settings.priority):
        yield Mistake(cause, ("settings", "priority"))
    for condition, cause in CONFLICTS:
        if holds(condition, facts):
            names = (term.lstrip("!").partition("=")[0] for term in condition.split())
            yield Mistake(cause, *(("settings", name) for name in names))
    for number, tier in enumerate(settings.tier_priority):
        if tier not in settings.tiers:
            place = ("settings", "tier_priority", number)
            yield unknown(tier, "one of the tiers", settings.tiers, place)
    if "tier" in settings.priority and len(settings.tiers) < 2:
        yield Mistake("priority by tier needs two tiers", ("settings", "tiers"))
    yield from _hours(settings)
    if cause := _steps(settings.steps()):
        yield Mistake(cause, ("settings", "price_steps"))


def _priority(priority: tuple[str, ...]) -> str | None:
    if "pro_rata" in priority:
        return "pro_rata stands alone in priority" if len(priority) > 1 else None
    if priority[-1:] != ("time",):
        return "priority must end with time, which leaves no two orders equal"
    if "price" in priority[1:]:
        return "price comes first in priority or not at all: the kit tests no other place for it"
    return None


def _hours(settings: Settings) -> Iterator[Mistake]:
    at_lunch = any(a < LUNCH[1] and b > LUNCH[0] for a, b in settings.windows()["full"])
    if at_lunch and "routing" in settings.features:
        cause = "routed shares cannot be taken back for a cross at lunch"
        yield Mistake(cause, ("settings", "hours"), ("settings", "features"))
    for name, day, close in (("hours", "full", "16:00"), ("half_day_hours", "half", "12:00")):
        kind = next(each for each in SESSIONS if each == day)
        edges = [edge for window in settings.windows()[kind] for edge in window]
        if any(one >= other for one, other in pairwise(edges)):
            yield Mistake(f"{name} must run forward, with a gap between spans", ("settings", name))
        if edges and not SESSIONS[kind][0][0] <= edges[0] < edges[-1] <= SESSIONS[kind][-1][1]:
            cause = f"{name} must lie from 09:30 to {close}: only Hong Kong's market is known"
            yield Mistake(cause, ("settings", name))


def _steps(steps: Spreads) -> str | None:
    if any(step <= 0 or upper % step for upper, step in steps):
        return "each band of price_steps must end on a multiple of its step"
    if any(low >= high or low % step for (low, _), (high, step) in pairwise(steps)):
        return "each band of price_steps must start where the last ends, on a multiple of its step"
    for table in (ETP_SPREADS, *(table for _, table in EQUITY_SPREADS)) if steps else ():
        for price, _ in (*table, *steps):
            tick, step = (
                next((t for up, t in each if price <= up), each[-1][1]) for each in (table, steps)
            )
            if tick % step:
                return "each of the price_steps must divide the exchange's tick at those prices"
    return None
