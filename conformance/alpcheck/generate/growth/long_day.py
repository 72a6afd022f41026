"""One day with no reset: tens of thousands of inputs, a small book, and orders that last."""

from collections import deque

from alp_reference.market import LUNCH
from alp_reference.messages import Bust, Cancel, Input
from alp_reference.times import MINUTE, SECOND, at
from alpcheck.generate import moves
from alpcheck.generate.day import Offer
from alpcheck.generate.dice import Dice
from alpcheck.generate.growth.ladder import Ladder, plain_day
from alpcheck.generate.moves import OTHER, SIDES
from alpcheck.generate.opening import add_stock, begin, open_range
from alpcheck.generate.themes.together import SMALL_BOOKS

# Inputs between two rounds of probes, and the most that such a round takes.
_ROUND, _PROBES = 300, 120


class _LongDay:
    """Its three stocks have the traffic, a queue that never empties, and one order that lasts."""

    def __init__(self, offer: Offer, dice: Dice) -> None:
        day = self.day = plain_day(dice, offer)
        for _ in range(2):
            add_stock(day)
        for stock in day.stocks:
            stock.lot = 100
            stock.centre(day.stocks[0].bid, 2, 2)
        open_range(day)
        if offer.sets_clock and "hours" in offer.topics:
            day.now, day.pace = at(9, 35), SECOND // 4
        if "trade_report" in offer.topics and dice.chance(0.5):
            day.settings["reporting"] = True
        begin(day, quoted=True)
        self.side = dice.pick(SIDES)
        self.finished: deque[str] = deque()
        self.queued = False
        day.twists = [moves.move_quote, moves.amend, moves.cancel, moves.lone_order]
        day.stock = day.stocks[2]
        self.veteran = day.order(self.side, 20_000, {"peg": "mid", "min_qty": 200})
        self.lots = 20_000

    def traffic(self) -> None:
        """Mostly orders, which trade or are cancelled at once."""
        day, side = self.day, self.day.dice.pick(SIDES)
        day.stock, luck = day.stocks[0], day.dice.between(0, 9)
        if luck < 2:
            stock = day.stock
            day.send_quote(stock.step(stock.bid, -luck), stock.step(stock.ask, luck))
            return
        order = day.order(side, 1, {"peg": "mid"})
        self.finished.append(order.message.id)
        if luck < 5 and "cancel" in day.offer.topics:
            day.cancel(order)
        else:
            day.order(OTHER[side], 1, {"peg": "mid"})

    def probe(self) -> None:
        day = self.day
        if "cancel" in day.offer.topics:
            day.stock, day.cleared = day.stocks[0], len(day.orders)
            quote = day.stock.bid, day.stock.ask
            day.quote()
            day.dice.pick((moves.queue, moves.crowd, *SMALL_BOOKS))(day)
            moves.clear(day)
            day.stock.bid, day.stock.ask = quote
            day.quote()
        self._older_first()
        self._veteran()
        self._old_id()

    def _older_first(self) -> None:
        """Each order is still there at the next round, so a counter that wraps puts it behind."""
        day = self.day
        day.stock = day.stocks[1]
        day.order(self.side, 2, {"peg": "mid"})
        if self.queued:
            day.order(OTHER[self.side], 2, {"peg": "mid"})
        self.queued = True

    def _veteran(self) -> None:
        """One order is filled and amended hundreds of times, and keeps its minimum."""
        day = self.day
        day.stock = day.stocks[2]
        for _ in range(5):
            self.lots += 1
            day.amend(self.veteran, qty=self.lots * 100)
            contra = day.order(OTHER[self.side], 2, {"peg": "mid"})
        day.cancel(day.order(OTHER[self.side], 1, {"peg": "mid"}))
        if "trade_change" in day.offer.topics:
            pair = self.veteran.message.id, contra.message.id
            day.inputs.append(Bust(day.stamp(), *(pair if self.side == "buy" else pair[::-1])))

    def _old_id(self) -> None:
        """An id stays used and its order stays finished, however long ago."""
        day = self.day
        if "ids" in day.offer.topics and self.finished:
            old = self.finished.popleft()
            day.order(self.side, 1, {"peg": "near", "id": old})
            day.inputs.append(Cancel(day.stamp(), old))


def _events(offer: Offer, dice: Dice, events: int) -> list[list[Input]]:
    long = _LongDay(offer, dice)
    day = long.day
    # The kit's own clocks count too.
    end = events - len(offer.profile.edges)
    while len(day.inputs) < end:
        if LUNCH[0] - 3 * MINUTE < day.now < LUNCH[1] and "hours" in offer.topics:
            day.jump(LUNCH[1] + MINUTE)
        until = len(day.inputs) + _ROUND
        if until + 2 * _PROBES > end:
            until = max(end - _PROBES // 4, len(day.inputs) + 12)
        while len(day.inputs) < until:
            long.traffic()
        long.probe()
    return [day.inputs[:end]]


LADDERS = (Ladder("events", _events, (68_000,), cost=1),)
