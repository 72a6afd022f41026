"""The values of each setting, for whatever searches among rulebooks or draws one at random."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import combinations, permutations
from random import Random
from typing import Any, get_args

from msgspec import inspect
from msgspec.structs import asdict

from alp_reference.rulebooks import parse, vary
from alp_reference.rulebooks.model import Rulebook
from alp_reference.rulebooks.settings import FEATURE_OF, Feature, Settings

_CITED = 'name = "A pool"\npublisher = "An operator"\ntitle = "Guidelines"\ndate = "undated"'
_BANDS = (("10", "0.001"), ("20", "0.002"), ("9995", "0.005"))

# Of the settings that take numbers, names or times, a sample.
_SAMPLES: dict[str, tuple[Any, ...]] = {
    "tiers": (
        ("institution", "broker"),
        ("institution", "broker", "liquidity_provider"),
        ("institution", "broker", "principal"),
        ("fund", "bank", "market_maker"),
    ),
    "tier_priority": ((), ("institution",), ("broker", "institution")),
    "price_steps": ((), (("9995", "0.001"),), _BANDS),
    "excluded_kinds": ((), ("bond",), ("warrant", "bond")),
    "max_trade_lots": (0, 500, 3_000),
    "max_order_value": (0, 20_000_000, 50_000_000),
    "hours": (("09:30-12:00", "13:00-16:00"), ("09:30-16:00",), ("09:35-11:55", "13:05-15:50")),
    "half_day_hours": (("09:30-12:00",), ("09:35-11:55",), ()),
}


@cache
def values() -> dict[str, tuple[Any, ...]]:
    """By setting. Any `features` can stand together, so each is given once, beside `core`."""
    queues = [
        (*first, "time") for first in _lists(("agency", "broker", "tier", "size"), permutations)
    ]
    found = _SAMPLES | {
        "priority": (*(("price", *queue) for queue in queues), *queues, ("pro_rata",)),
        "features": tuple(tuple(dict.fromkeys(("core", each))) for each in get_args(Feature)),
    }
    kind = inspect.type_info(Settings)
    assert isinstance(kind, inspect.StructType)
    return {field.name: found.get(field.name) or _every(field.type) for field in kind.fields}


def _every(kind: inspect.Type) -> tuple[Any, ...]:
    match kind:
        case inspect.Metadata():
            return _every(kind.type)
        case inspect.LiteralType():
            return kind.values
        case inspect.VarTupleType():
            return tuple(_lists(_every(kind.item_type), combinations))
    return False, True


def _lists(items: Sequence[Any], arrange: Any) -> Iterator[tuple[Any, ...]]:
    return (each for count in range(len(items) + 1) for each in arrange(items, count))


def plainest() -> Rulebook:
    """Every setting at its default."""
    return parse(_CITED, "pool.toml")


def changed(book: Rulebook, **settings: Any) -> Rulebook:
    """As `vary`, but other settings change too where these cannot stand without them."""
    wanted = asdict(book.settings) | settings
    for needs in (_for_details, _for_priority, _for_the_rest):
        wanted |= {
            name: value for name, value in needs(wanted, settings).items() if name not in settings
        }
    features = (FEATURE_OF[name] for name in FEATURE_OF if _is_set(settings, name))
    wanted["features"] = tuple(dict.fromkeys((*wanted["features"], *features)))
    if wanted["trade_changes"] == "until_reported" and "trade_changes" in settings:
        wanted["features"] = tuple(dict.fromkeys((*wanted["features"], "reporting")))
    before = asdict(book.settings)
    return vary(book, **{n: v for n, v in wanted.items() if n in settings or v != before[n]})


def _is_set(given: dict[str, Any], name: str) -> bool:
    return name in given and given[name] != getattr(Settings(), name)


def _for_details(now: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    needs: dict[str, Any] = {}
    if given.get("price_steps") or "peg_offset" in now["features"]:
        needs["ticks"] = "price_steps"
    priority = now["priority"]
    if given.get("tier_priority") and "tier" not in priority:
        priority = (*priority[:-1], "tier", "time")
    if given.get("self_match") == "with_broker_priority" and "broker" not in priority:
        priority = (*priority[:-1], "broker", "time")
    if given.get("prices") == "bid_mid_offer":
        priority = ("pro_rata",)
    return needs | {"priority": priority}


def _for_priority(now: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    priority = now["priority"]
    needs: dict[str, Any] = {}
    if "agency" in priority or "principal" in now["tiers"]:
        needs["principal_orders"] = "taken"
    if "broker" in priority:
        needs["self_match"] = "with_broker_priority"
    elif now["self_match"] == "with_broker_priority":
        needs["self_match"] = "open"
    if "tier" in priority:
        kept = tuple(tier for tier in now["tier_priority"] if tier in now["tiers"])
        needs["tier_priority"] = kept or now["tiers"][::-1]
    if "pro_rata" in priority and now["prices"] != "midpoint_only":
        needs["prices"] = "bid_mid_offer"
    elif now["prices"] == "bid_mid_offer":
        needs["prices"] = "within_quote"
    return needs


def _for_the_rest(now: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    needs: dict[str, Any] = {}
    if now["ticks"] == "price_steps":
        needs["price_steps"] = now["price_steps"] or _BANDS
    if "routing" in now["features"]:
        needs["pegs"] = tuple(peg for peg in now["pegs"] if peg != "far")
    return needs


def drawn(random: Random, changes: int = 16) -> Rulebook:
    """The plainest rulebook after so many tries at a change, with some open rules settled."""
    book = plainest()
    names = [*values(), "priority", "prices", *["features"] * 6]
    for name in ("priority", *random.choices(names, k=changes)):
        value = random.choice(values()[name])
        if name == "priority" and random.random() < 0.2:
            value = ("pro_rata",)
        if name == "features":
            value = tuple(dict.fromkeys((*book.features, *value)))
        with suppress(ValueError):
            book = changed(book, **{name: value})
    for rule in book.open_rules():
        if random.random() < 0.3:
            with suppress(ValueError):
                book = vary(book, {rule.topic: random.choice(list(rule.readings))})
    return book
