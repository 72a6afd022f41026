"""When a trade is reported to the exchange, and until when the operator can change it."""

from typing import NamedTuple

from alp_reference.market import LUNCH
from alp_reference.messages import DayKind
from alp_reference.times import DAY, at, midnight
from alp_specs.rules.invariants import conserves, whole_lots
from alp_specs.rules.topics import rule

AFTER_LUNCH = (at(13, 0, 30), at(13, 15))
NEXT_MORNING = (at(9, 1, 30), at(9, 45))


class ReportTime(NamedTuple):
    earliest: int
    due: int
    previous_day: bool = False


@rule("trade_report")
def at_once(traded: int, grace: int) -> ReportTime:
    """A trade is reported as it is made."""
    return ReportTime(traded, traded + grace)


@rule("trade_report")
def deferred(traded: int, day: DayKind, closing: bool) -> ReportTime | None:
    """A trade at lunch is reported after it, and one in the closing book the next morning."""
    start = midnight(traded)
    if closing:
        return ReportTime(start + DAY + NEXT_MORNING[0], start + DAY + NEXT_MORNING[1], True)
    if day == "full" and LUNCH[0] <= traded - start < LUNCH[1]:
        return ReportTime(start + AFTER_LUNCH[0], start + AFTER_LUNCH[1])
    return None


@rule("trade_change")
def may_correct_to(qty: int, traded: int, lot: int) -> bool:
    """A correction leaves whole lots, and no more than were traded."""
    return conserves(qty, traded) and whole_lots(qty, lot)


@rule("trade_change")
def may_change(cancelled: bool, reported: bool, until_reported: bool) -> bool:
    """The operator can change a trade that stands, at some venues only until it is reported."""
    return not cancelled and not (until_reported and reported)
