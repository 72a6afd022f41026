"""Conditional orders: they never trade, and are invited to firm up when they could."""

from alp_reference.messages import Invited, New, Rate
from alp_reference.times import SECOND
from alp_specs.rules.topics import rule
from alp_specs.rules.values import Entered

FIRM_UP_WINDOW = 2 * SECOND


@rule("conditional_firm")
def is_binding(new: New) -> bool:
    """Only a firm order can trade."""
    return not new.conditional


@rule("conditional_firm")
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
    return own and not invitation.extra


@rule("firm_up")
def firms_up(firm: New, invited: New) -> bool:
    """A firm-up is a firm order of the same client, stock and side."""
    same = (firm.client, firm.symbol, firm.side) == (invited.client, invited.symbol, invited.side)
    return same and is_binding(firm)


@rule("firm_up")
def is_late(invited_at: int, now: int) -> bool:
    """A firm-up is in time for 2 seconds after its invitation."""
    return now - invited_at > FIRM_UP_WINDOW


@rule("firm_up_rate")
def is_true_rate(rate: Rate, client: str, invited: int, in_time: int) -> bool:
    """A client's rate counts the day's invitations, and those that it answered in time."""
    return (rate.client, rate.invited, rate.firmed) == (client, invited, in_time)
