"""A rulebook's settings, in the form in which theorems draw orders and times from them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from alp_reference.messages import Peg
from alp_specs.catalogue import Rulebook
from alp_specs.proofs.grids import Table, hkd

Hours = tuple[tuple[str, str], ...]
"""Pairs of a start, which counts, and an end, which does not."""


@dataclass(frozen=True, kw_only=True)
class Facts:
    full_day: Hours
    # By the reading of when a half day ends, if that is open.
    half_day: Mapping[str | None, Hours]
    pegs: tuple[Peg | None, ...]
    # Whether an order may have neither a limit nor a peg.
    market_orders: bool
    # The fields of a `new` that ask for a peg.
    spell_peg: Callable[[Peg | None], dict[str, Any]]
    # Limits are rounded to the exchange's ticks, or to the venue's own steps, or to neither.
    exchange_ticks: bool
    own_steps: Table
    # The settings by which a client can change whether it meets itself, and what holds without.
    self_match_settings: tuple[str, ...]
    meets_itself: bool
    immediate_orders: bool


_INTERNAL_INDICATORS = {None: 2, "mid": 4, "near": 7}
_ELECTIONS = {"client_may_prevent": ("prevent", "allow"), "client_may_confine": ("only",)}


@lru_cache(64)
def facts_of(book: Rulebook) -> Facts:
    settings = book.settings
    half_day: dict[str | None, Hours] = {None: _hours(settings.half_day_hours)}
    if "half_day_end" in book.by_topic():
        half_day = {"noon": (("09:30", "12:00"),), "half_past": (("09:30", "12:30"),)}
    # The boldest kind of order comes first.
    unpegged = "limit" in settings.unpegged
    pegs: tuple[Peg | None, ...] = (
        (None, "mid", "near", "far") if unpegged else ("far", "mid", "near")
    )
    bands = settings.price_steps or [("0", "0.001")] * (settings.ticks == "three_decimals")
    starts = ("0", *(upper for upper, _ in bands))
    routes = "routing" in settings.features
    return Facts(
        full_day=_hours(settings.hours),
        half_day=half_day,
        pegs=tuple(peg for peg in pegs if peg is None or peg in settings.pegs) or (None,),
        market_orders="market" in settings.unpegged,
        spell_peg=lambda peg: {"crossing": _INTERNAL_INDICATORS[peg]} if routes else {"peg": peg},
        exchange_ticks=settings.ticks == "exchange",
        own_steps=tuple((hkd(starts[n]), hkd(step)) for n, (_, step) in enumerate(bands)),
        self_match_settings=_ELECTIONS.get(settings.self_match, ()),
        meets_itself=settings.self_match not in ("never", "with_broker_priority"),
        immediate_orders="ioc" in settings.time_in_force,
    )


def _hours(spans: tuple[str, ...]) -> Hours:
    return tuple((span.split("-")[0], span.split("-")[1]) for span in spans)
