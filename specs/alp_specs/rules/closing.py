"""A market-on-close book: matched at the previous close, and repriced to the day's."""

from alp_reference.messages import DayKind
from alp_reference.times import at
from alp_specs.rules.hours import Hours, within
from alp_specs.rules.topics import rule
from alp_specs.rules.values import Entered

OPENS, CLOSES = at(7, 30), at(18, 30)
CLOSING_HOURS: Hours = {"full": ((OPENS, CLOSES),), "half": ((OPENS, CLOSES),), "closed": ()}


@rule("closing_book")
def is_open(day: DayKind, time: int) -> bool:
    """The book takes and crosses orders from 07:30 to 18:30 on a trading day."""
    return within(CLOSING_HOURS[day], time)


@rule("ids")
def is_priced_or_hidden(order: Entered) -> bool:
    """A closing order has no limit, peg or display size."""
    new = order.new
    terms = order.limit is not None or new.peg is not None or new.display_qty is not None
    return new.tif == "close" and terms


@rule("closing_price")
def latest_close(previous: int | None, today: int | None, published: bool) -> int | None:
    """A trade is made at the latest close. With none, nothing trades."""
    return today if published else previous


@rule("closing_price", "closing_suspension")
def is_settled(closing_price: int | None, repriced_to: int | None, cancelled: bool) -> bool:
    """An indicative trade is repriced to the day's close, halt or not. With none it goes."""
    return cancelled if closing_price is None else repriced_to == closing_price
