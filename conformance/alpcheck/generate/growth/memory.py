"""Many things that an engine must remember at once, the oldest of which is then asked for."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from alp_reference.market import LUNCH
from alp_reference.messages import Alert, Bust, FirmUpRate, Input
from alp_reference.times import MINUTE, SECOND, iso
from alpcheck.generate.day import Day, Offer, Sent
from alpcheck.generate.dice import Dice
from alpcheck.generate.growth.ladder import Ladder, plain_day
from alpcheck.generate.moves import OTHER, SIDES
from alpcheck.generate.opening import begin
from alpcheck.generate.profile import Terms

_Thing = TypeVar("_Thing")
_MID: Terms = {"peg": "mid"}


def _some(things: Sequence[_Thing]) -> list[_Thing]:
    return [things[at] for at in sorted({0, len(things) // 2, len(things) - 1})]


def _invitations(day: Day, side: str, size: int) -> None:
    """All at one instant, so that a firm-up to the first is still in time."""
    terms = {**_MID, **day.offer.profile.conditional, "conditional": True}
    day.pace, invited = 0, list[Sent]()
    for _ in range(max((size - 3) // 2, 1)):
        invited += [day.order(each, 2, terms) for each in (side, OTHER[side])]
    for sent in _some(invited):
        first = sent.message
        answer = {**_MID, "client": first.client, "source": first.source, "firm_up": first.id}
        day.order(sent.side, 2, answer)
    if "firm_up_rate" in day.offer.topics:
        day.inputs += [FirmUpRate(day.stamp(), client) for client in day.clients]


def _alerts(day: Day, side: str, size: int) -> None:
    """Each has one order and waits for its other, and the timers of most run out together."""
    day.pace, until = SECOND // 100, day.now + MINUTE
    names = [f"a{number}" for number in range(max(size - 1, 1))]
    for name in names:
        day.inputs.append(
            Alert(day.stamp(), name, day.stock.symbol, 1, 1, iso(day.midnight + until))
        )
        day.order(side, 2, {**_MID, "alert": name})
    for name in _some(names):
        day.order(OTHER[side], 1, {**_MID, "alert": name})
    day.wait(until)
    # An alert that has ended stays ended.
    day.inputs.append(
        Alert(day.stamp(), names[0], day.stock.symbol, 1, 1, iso(day.midnight + until + MINUTE))
    )
    day.order(side, 2, {**_MID, "alert": names[0]})


def _trades(day: Day, side: str, size: int) -> None:
    """Where reports wait for the end of lunch, only a trade made at lunch can be busted."""
    if day.offer.profile.reports_after_lunch:
        day.jump(LUNCH[0] + MINUTE)
    large = day.order(side, size + 1, _MID).message.id
    contras = [day.order(OTHER[side], 1, _MID).message.id for _ in range(max(size - 1, 1))]
    for contra in _some(contras) * 2:
        buy, sell = (large, contra) if side == "buy" else (contra, large)
        day.inputs.append(Bust(day.stamp(), buy, sell))


def _ladder(topics: str, size: str, fill: Callable[[Day, str, int], None], *rungs: int) -> Ladder:
    def make(offer: Offer, dice: Dice, count: int) -> list[list[Input]]:
        day = plain_day(dice, offer)
        begin(day, quoted=True)
        fill(day, dice.pick(SIDES), count)
        return [day.inputs] if offer.sets_clock else []

    return Ladder(size, make, rungs, topics, cost=1)


LADDERS = (
    _ladder("invitation", "orders_in_a_day", _invitations, 140, 1100),
    _ladder("alert_count", "resting_orders", _alerts, 70, 270),
    _ladder("trade_change", "orders_in_a_day", _trades, 140, 1100),
)
