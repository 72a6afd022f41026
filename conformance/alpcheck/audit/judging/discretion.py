"""Refusals and cancels for a reason of the operator's own, such as credit or a lost connection."""

import re
from collections.abc import Iterable
from fnmatch import fnmatchcase

from alp_reference.messages import Cancelled, Output, Refused, Rejected

# These say only what happened, or claim a ground of the rulebook, which the judge can check.
_NO_REASON = re.compile(
    r"(order|replace|amend\w*|unsolicited|request|by|system|n/?a|none|other|ok|reject\w*"
    r"|refus\w*|cancel\w*|cxl|ordrejreason (0|99)|\W|\d)*"
)
_OF_THE_RULEBOOK = re.compile(
    r"\b(ioc|fok|immediate|fill.or.kill|expired?|expiry|end of (the )?day|done for day|eod"
    r"|(odd|mixed|board).lots?|min(imum)? ?(qty|quantity|fill)|(client|user|customer) "
    r"(request\w*|cancel\w*)|by (the )?(client|user|customer))\b"
)
_NUMBER = re.compile(r"[0-9][0-9,.:]*")
_DONE = {Rejected: "rejected", Refused: "refused", Cancelled: "cancelled"}


def own_reason(output: Output) -> str | None:
    """Without its numbers, so that one reason is one row however many amounts it names."""
    if output.reason is None or type(output) not in _DONE:
        return None
    reason = " ".join(output.reason[:200].split())
    words = reason.casefold().replace("_", " ")
    if not _NO_REASON.sub("", words) or _OF_THE_RULEBOOK.search(words):
        return None
    return reason if reason.startswith(("OrdRej", "ExecRest")) else _NUMBER.sub("#", reason)


def what_was_done(output: Output) -> str:
    return _DONE[type(output)]


def is_accepted(reason: str, patterns: Iterable[str]) -> bool:
    spellings = [text for p in patterns for text in (p.casefold(), _NUMBER.sub("#", p.casefold()))]
    return any(
        reason.casefold() == text or fnmatchcase(reason.casefold(), text) for text in spellings
    )
