"""Conditional orders: they never trade, and are invited to firm up when they could."""

import re
from collections.abc import Set
from decimal import Decimal

from alp_reference.messages import Invited, New, Rate
from alp_reference.times import SECOND
from alp_specs.rules.topics import rule
from alp_specs.rules.values import Entered, Guideline

FIRM_UP_WINDOW = 2 * SECOND

_TELLING = re.compile("contra|counter|other|against|qty|size|share|price|limit|client", re.I)
# A number, its k or m, and any unit that makes it a time.
_NUMBER = re.compile(
    r"(?<![\w.])(?<!\d:)(\d{1,3}(?:,\d{3})+|\d{1,18}(?:\.\d{1,8})?)([km]?)"
    r"( ?(?:ms|s|secs?|(?:milli)?seconds?)\b|:\d)?(?!\.?\w)",
    re.I | re.A,
)
_SCALE = {"": 1, "k": 1_000, "m": 1_000_000}


@rule("conditional_firm")
def is_binding(new: New) -> bool:
    """Only a firm order can trade."""
    return not new.conditional


@rule("ids")
def is_malformed(order: Entered, midpoint_only: bool) -> bool:
    """A conditional order is a plain day order, and at some venues a mid peg."""
    new = order.new
    if not new.conditional:
        return False
    plain = new.tif == "day" and new.display_qty is None and new.peg_offset is None
    return not plain or (midpoint_only and order.peg != "mid")


@rule("router_only")
def bypassed_router(order: Entered) -> bool:
    """A conditional order is taken from the operator's smart order router alone."""
    return order.new.conditional and order.new.source != "router"


@rule("flagged")
def draws_invitations(new: New) -> bool:
    """A firm order is shown to conditional ones only if it is flagged to meet them."""
    return new.conditional or new.meets_conditional


@rule("invitation", "invitation_private")
def shows_own_terms(invitation: Invited, order: Entered) -> bool:
    """An invitation shows the stock and the order's own side and size, and nothing else.

    It is due when the order could cross a contra, by the rules for prices, minimums and clients.
    """
    new = order.new
    own = (invitation.symbol, invitation.side, invitation.qty) == (new.symbol, new.side, order.open)
    return own and not any(_TELLING.search(name) for name in invitation.extra or ())


@rule("invitation_private")
def gives_away(text: str, names: Set[str], numbers: Set[Decimal]) -> str | None:
    """The word in an invitation's free text, if any, that is the contra's name, size or price.

    `names` and `numbers` hold only what the invited client does not know already.
    """
    for name in sorted(names):
        # "A contra is waiting" does not name a client called A.
        article = r"(?!(?:^|(?<=[.:] ))[AI] [a-z]|a [a-z])" if name in ("A", "I", "a") else ""
        if re.search(rf"(?<![\w.]){article}{re.escape(name)}(?!\.?\w)", text):
            return name
    for number in _NUMBER.finditer(text):
        value = Decimal(number[1].replace(",", "")) * _SCALE[number[2].lower()]
        if value in numbers and not number[3]:
            return number[0]
    return None


@rule("firm_up")
def firms_up(firm: New, invited: New) -> bool:
    """A firm-up is a firm order of the same client, stock and side. A short sale is a sell."""
    same = (firm.client, firm.symbol) == (invited.client, invited.symbol)
    return same and (firm.side == "buy") == (invited.side == "buy") and is_binding(firm)


@rule("firm_up")
def is_late(invited_at: int, now: int) -> bool:
    """A firm-up is in time for 2 seconds after its invitation."""
    return now - invited_at > FIRM_UP_WINDOW


@rule("late_mark")
def marks_late(guideline: Guideline) -> bool:
    """An engine marks every late firm-up, or none."""
    return guideline.reading("late_mark") == "marked"


@rule("firm_up_rate")
def is_true_rate(rate: Rate, client: str, invited: int, in_time: int) -> bool:
    """A client's rate counts the day's invitations, and those that it answered in time."""
    return (rate.client, rate.invited, rate.firmed) == (client, invited, in_time)
