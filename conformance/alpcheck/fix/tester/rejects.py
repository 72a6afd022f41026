"""A gateway's Reject or BusinessMessageReject, in words, with the setting that may mend it."""

import re

from alp_reference.messages import Input
from alpcheck.errors import EngineError
from alpcheck.fix_messages import Fields
from alpcheck.fix_messages.dialect import Dialect

ORDER_MESSAGES = ("D", "F", "G")

# BusinessRejectReason: an unknown id or security is an answer to an order, not a failure.
_REFUSALS = ("1", "2")
_THROTTLED = re.compile(r"throttl|rate limit|per second|too many (messages|requests)", re.I)
_THROTTLE_REASON, _TAG_MISSING = "8", "1"


class RejectedError(EngineError):
    """The gateway would not take a message."""


def is_failure(fields: Fields) -> bool:
    if fields[35] == "j":
        return not (fields.get(372) in ORDER_MESSAGES and fields.get(380) in _REFUSALS)
    return fields[35] == "3"


def is_throttled(fields: Fields) -> bool:
    refusal = fields[35] in ("3", "j", "9") or fields.get(150) == "8"
    worded = refusal and _THROTTLED.search(fields.get(58, "")) is not None
    return worded or fields.get(380) == _THROTTLE_REASON


def rejection(fields: Fields, message: Input, dialect: Dialect) -> str:
    kinds = {"3": "a session-level Reject", "j": "a BusinessMessageReject"}
    labels = {372: "MsgType", 45: "MsgSeqNum", 371: "tag", 373: "reason", 380: "reason"}
    details = ", ".join(f"{label} {fields[tag]}" for tag, label in labels.items() if tag in fields)
    how = f" with {kinds[fields[35]]} ({details})" if fields[35] in kinds else ""
    name = message.__struct_config__.tag
    said = f"the gateway rejected a `{name}`{how}: {fields.get(58, 'no text')}"
    return ". ".join(filter(None, (said, _remedy(fields, dialect))))


def _remedy(fields: Fields, dialect: Dialect) -> str | None:
    tag = fields.get(371)
    if is_throttled(fields):
        return "Set MaxMessagesPerSecond to no more than the gateway's throttle"
    if tag and fields.get(373) == _TAG_MISSING:
        return f"Add the tag to orders with OrderTag={tag}=VALUE, or to a stock in Instruments"
    tags = {str(number): term for term, number in dialect.tags.items()}
    tags |= dict.fromkeys(("109", "447", "452", "453"), "client")
    if tag in tags:
        return (
            f"That tag carries `{tags[tag]}`: move it with TagMap, or add it to the gateway's "
            "dictionary with `alpcheck fix-dictionary`"
        )
    return None
