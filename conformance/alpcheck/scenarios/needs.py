"""What an engine must offer before it can be sent some inputs."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from alp_reference import messages as m
from alp_reference.market import SESSIONS
from alp_reference.times import MINUTE, SECOND, instant, midnight
from alp_specs.catalogue import rulebook

_BY_TYPE: dict[type, str] = {
    m.ClientUpdate: "client_updates",
    m.Suspend: "operator",
    m.Resume: "operator",
    m.ForceCancel: "operator",
    m.Bust: "trade_changes",
    m.Correct: "trade_changes",
    m.Alert: "alert",
    m.ExchangeFill: "routing",
    m.ClosingPrice: "closing",
    m.FirmUpRate: "conditional",
}

# A field needs its feature once it is off its default.
_BY_FIELD: dict[type, dict[str, str]] = {
    m.Reset: {"alert_threshold": "alert", "reporting": "reporting"},
    m.Instrument: {"kind": "instrument_kinds", "previous_close": "closing"},
    m.Client: {
        "default_peg": "client_defaults",
        "default_min_qty": "client_defaults",
        "alert_max_notional": "alert",
        "alert_aggregate": "alert",
        "opted_in": "routing",
        "max_qty": "max_size",
    },
    m.New: {
        "alert": "alert",
        "display_qty": "iceberg",
        "peg_offset": "peg_offset",
        "conditional": "conditional",
        "meets_conditional": "conditional",
        "firm_up": "conditional",
        "source": "conditional",
    },
}

_CORE_INDICATORS = (2, 4, 7)


def features_of(inputs: Iterable[m.Input], venue: str) -> frozenset[str]:
    """The protocol's features that these inputs use."""
    routes = "routing" in rulebook(venue).features
    features = {"core"}
    for message in inputs:
        for part in _parts(message):
            features.update(_fields_need(part))
        if type(message) in _BY_TYPE:
            features.add(_BY_TYPE[type(message)])
        if isinstance(message, m.New):
            if message.tif == "close":
                features.add("closing")
            if (routes or message.crossing is not None) and (
                message.crossing not in _CORE_INDICATORS
            ):
                features.add("routing")
    return frozenset(features)


def needs_clock(inputs: Sequence[m.Input]) -> bool:
    """False if the inputs mean the same at any time well inside a trading session."""
    if not inputs:
        return False
    start = instant(inputs[0].time)
    times = [instant(message.time) - midnight(start) for message in inputs]
    inside = any(
        opens + MINUTE <= min(times) and max(times) < closes - MINUTE
        for opens, closes in SESSIONS["full"]
    )
    firms_up = any(isinstance(message, m.New) and message.firm_up for message in inputs)
    may_be_late = firms_up and max(times) - min(times) > SECOND
    return not inside or may_be_late or any(map(_depends_on_time, inputs))


def _depends_on_time(message: m.Input) -> bool:
    if isinstance(message, m.Reset):
        return message.day != "full"
    if isinstance(message, m.New):
        return message.expire is not None
    return isinstance(message, m.Clock | m.Alert)


def _parts(message: m.Input) -> list[Any]:
    if isinstance(message, m.Reset):
        return [message, *message.instruments, *message.clients]
    return [message.client if isinstance(message, m.ClientUpdate) else message]


def _fields_need(part: Any) -> Iterator[str]:
    defaults = dict(zip(part.__struct_fields__[::-1], part.__struct_defaults__[::-1], strict=False))
    for name, feature in _BY_FIELD.get(type(part), {}).items():
        if getattr(part, name) != defaults[name]:
            yield feature
