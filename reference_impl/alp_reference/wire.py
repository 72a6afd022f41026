"""Messages to and from lines of JSON. Every failure to read one is a ValueError."""

from typing import Any, TypeVar

import msgspec

from alp_reference.messages import (
    Alert,
    Hello,
    Input,
    Invited,
    New,
    Output,
    Reply,
    Reset,
)
from alp_reference.prices import units
from alp_reference.times import instant

T = TypeVar("T")

encode = msgspec.json.Encoder().encode

_REQUEST: msgspec.json.Decoder[Hello | Input] = msgspec.json.Decoder(Hello | Input)
_TRACE_LINE: msgspec.json.Decoder[Hello | Input | Output] = msgspec.json.Decoder(
    Hello | Input | Output
)
_HELLO = msgspec.json.Decoder(Hello)
_REPLY = msgspec.json.Decoder(Reply)
_ANY = msgspec.json.Decoder()


def decode_request(line: bytes | str) -> Hello | Input:
    """A line that the kit sends."""
    message = _decode(_REQUEST, line)
    if not isinstance(message, Hello):
        check_input(message)
    return message


def decode_hello(line: bytes | str) -> Hello:
    """An engine's first line."""
    return _decode(_HELLO, line)


def decode_reply(line: bytes) -> list[Output]:
    """An engine's reply to one input."""
    outputs = _decode(_REPLY, line).outputs
    if Invited not in map(type, outputs):
        return outputs
    return [
        _with_extra(output, fields) if isinstance(output, Invited) else output
        for output, fields in zip(outputs, _decode(_ANY, line)["outputs"], strict=True)
    ]


def decode_trace_line(line: bytes | str) -> Hello | Input | Output:
    """Any one message."""
    message = _decode(_TRACE_LINE, line)
    if isinstance(message, Input):
        check_input(message)
    elif isinstance(message, Invited):
        return _with_extra(message, _decode(_ANY, line))
    return message


def check_input(message: Input) -> None:
    """Check what the types cannot: that times can be read and spread tables used."""
    instant(message.time)
    if isinstance(message, New):
        if message.expire is not None:
            instant(message.expire)
    elif isinstance(message, Alert):
        instant(message.until)
    elif isinstance(message, Reset):
        for instrument in message.instruments:
            uppers = [units(upper) for upper, _ in instrument.spreads or ()]
            ticks = [units(tick) for _, tick in instrument.spreads or ()]
            if 0 in ticks or uppers != sorted(set(uppers)):
                raise ValueError(
                    f"the spreads of {instrument.symbol!r} need rising prices and ticks above zero"
                )


def json_schema() -> dict[str, Any]:
    """The JSON Schema of one line of the protocol, in either direction."""
    lines, definitions = msgspec.json.schema_components([Hello, Input, Reply])
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "alpcheck engine protocol, version 1",
        "anyOf": list(lines),
        "$defs": definitions,
    }


def _decode(decoder: msgspec.json.Decoder[T], line: bytes | str) -> T:
    try:
        return decoder.decode(line)
    except RecursionError:
        raise ValueError("the JSON is nested too deeply") from None
    except (msgspec.MsgspecError, UnicodeError) as error:
        raise ValueError(str(error)) from None


def _with_extra(invitation: Invited, fields: dict[str, Any]) -> Invited:
    known = {"type", *Invited.__struct_fields__}
    extra = {name: value for name, value in fields.items() if name not in known}
    return msgspec.structs.replace(invitation, extra=extra) if extra else invitation
