"""The session-level Reject: its reasons, in the standard's words, and its way back."""

from enum import Enum

from alpcheck.fix_messages.values import FIX42, Body, Fields

# OnBehalfOf and DeliverTo change places in an answer.
_REVERSE = {115: 128, 116: 129, 144: 145, 128: 115, 129: 116, 145: 144}
_LAST_REASON_IN_42 = 11


class Reason(Enum):
    """SessionRejectReason."""

    INVALID_TAG = 0, "Invalid tag number"
    MISSING = 1, "Required tag missing"
    NOT_FOR_TYPE = 2, "Tag not defined for this message type"
    NO_VALUE = 4, "Tag specified without a value"
    WRONG_VALUE = 5, "Value is incorrect (out of range) for this tag"
    WRONG_FORMAT = 6, "Incorrect data format for value"
    COMP_ID = 9, "CompID problem"
    SENDING_TIME = 10, "SendingTime accuracy problem"
    INVALID_TYPE = 11, "Invalid MsgType"
    REPEATED = 13, "Tag appears more than once"
    OUT_OF_ORDER = 14, "Tag specified out of required order"
    GROUP_ORDER = 15, "Repeating group fields out of order"
    GROUP_COUNT = 16, "Incorrect NumInGroup count for repeating group"


class Invalid(Exception):
    """A whole message that breaks a rule of the session."""

    def __init__(self, reason: Reason, tag: int | None = None) -> None:
        super().__init__(reason.value[1] + ("" if tag is None else f" ({tag})"))
        self.reason = reason
        self.tag = tag


def reject(message: Fields, problem: Invalid, version: str, words: str = "") -> Body:
    code, standard_words = problem.reason.value
    body = [(35, "3"), *reverse_route(message), (45, message.get(34) or "0")]
    body.append((58, words or standard_words))
    if problem.tag is not None:
        body.append((371, str(problem.tag)))
    body.append((372, message[35]))
    return body if version == FIX42 and code > _LAST_REASON_IN_42 else [*body, (373, str(code))]


def reverse_route(message: Fields) -> Body:
    return [(back, message[tag]) for tag, back in _REVERSE.items() if message.get(tag)]
