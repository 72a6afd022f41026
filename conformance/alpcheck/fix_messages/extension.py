"""What no standard covers: one private message type that carries a message of the protocol."""

import json
from urllib.parse import quote

import msgspec

from alp_reference.messages import Hello, Input, Output
from alp_reference.times import instant, iso
from alp_reference.wire import decode_trace_line
from alpcheck.fix_messages.dialect import Dialect
from alpcheck.fix_messages.values import BadField, Body, Fields, from_utc

UNSENT = "(not sent)"
"""The SenderCompID of a line in the kit's log that stands for a message the gateway cannot take."""

STEP_REPORTS = 58
"""Makes such a line a whole step, and lists its reports as `report_name` has them."""


def report_name(fields: Fields) -> str:
    """Tells a message of the gateway's from those on its other sessions."""
    return quote(f"{fields.get(49)}>{fields.get(56)}#{fields.get(34)}", safe=">#")


def write_extension(message: Hello | Input | Output, dialect: Dialect) -> Body:
    payload = json.dumps(msgspec.to_builtins(message), separators=(",", ":"))
    # Logs often show the field separator as a bar.
    return [(35, dialect.extension_type), dialect.field("payload", payload.replace("|", r"\u007c"))]


def write_barrier(number: str, dialect: Dialect) -> Body:
    return [(35, dialect.extension_type), dialect.field("barrier", number)]


def read_extension(fields: Fields, dialect: Dialect) -> Hello | Input | Output | None:
    """The message inside, or None for a barrier."""
    tag = dialect.tags["payload"]
    payload = fields.get(tag)
    if not payload:
        if fields.get(dialect.tags["barrier"]):
            return None
        raise BadField(tag, None)
    try:
        return decode_trace_line(payload)
    except ValueError as error:
        raise BadField(tag, payload, f"a message of the protocol ({error})") from None


def exact_time(fields: Fields, dialect: Dialect, name: str = "time") -> str | None:
    """A time in one of the extension's own tags."""
    text = fields.get(dialect.tags[name])
    if not text:
        return None
    try:
        instant(text)
    except ValueError:
        raise BadField(dialect.tags[name], text, "an ISO 8601 time") from None
    return text


def read_time(fields: Fields, dialect: Dialect) -> str:
    """When it happened: the extension's time, else TransactTime, else when it was first sent."""
    exact = exact_time(fields, dialect)
    if exact:
        return exact
    for tag in (60, 122, 52):
        if text := fields.get(tag):
            return iso(from_utc(text, tag))
    raise BadField(60, None)


def barrier_number(fields: Fields, dialect: Dialect, standard: str) -> str | None:
    """The number on a barrier. `standard` is the MsgType that may stand in: 1 out and 0 back."""
    kind = fields.get(35)
    if kind == dialect.extension_type:
        return fields.get(dialect.tags["barrier"])
    return fields.get(112) if kind == standard else None
