"""Short days on which a few of all possible changes befall two small queues, one after another.

A story's probes are made for its history. These need none of their own: contras come while things
stand as they do and as each stoppage is lifted, and a sweep then shows both queues whole.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import count

from msgspec.structs import replace

from alp_reference.messages import FirmUpRate, Input
from alp_reference.times import MINUTE, SECOND
from alpcheck.generate import moves
from alpcheck.generate.day import Day, Offer, Sent
from alpcheck.generate.dice import Dice, SeededDice
from alpcheck.generate.histories.changes import EVENTS, REQUESTS, SETTINGS, Change, bite
from alpcheck.generate.opening import add_stock, begin, blank_day
from alpcheck.generate.theme import Theme
from alpcheck.generate.themes import THEMES
from alpcheck.generate.themes.market import change_state
from alpcheck.generate.themes.operator import toggle_suspension

_FURTHER = re.compile("alert|invitation|closing|trade_change|deferred_cancel|internal_first")


def upheavals(offer: Offer, seed: str) -> Iterator[list[Input]]:
    """Without end."""
    changes = [each for each in (*REQUESTS, *EVENTS, *SETTINGS) if each.suits(offer)]
    kinds = [theme for theme in THEMES if theme.flavour and theme.suits(offer)]
    further = [t for t in THEMES if t.suits(offer) and _FURTHER.match(t.topics) and t.episodes]
    for number in count():
        dice = SeededDice(f"{seed} {number}")
        book = dice.pick(further) if further and dice.chance(0.4) else None
        themes = [dice.pick(kinds) for _ in range(2 * bool(kinds))]
        day = _setting(dice, offer, [*themes, book] if book else themes)
        planned = [dice.pick(changes) for _ in range(dice.between(3, 6))]
        first, other = _queues(day, [each for each in planned if each in SETTINGS])
        for change in planned[: 2 if book else None]:
            _befall(day, change, first, other)
        if book:
            _interrupted(day, book, changes)
        _probe(day, first, other)
        if book and book.finish:
            book.finish(day)
        yield day.inputs


def _setting(dice: Dice, offer: Offer, kinds: Sequence[Theme]) -> Day:
    day = blank_day(dice, offer)
    day.ordinary, day.stocks, day.sizes = True, [day.stock], (4, 5, 6, 7, 8)
    add_stock(day)
    if offer.sets_clock and dice.chance(0.5):
        day.now = dice.pick(offer.profile.edges[:-1]) - 2 * MINUTE
    for kind in kinds:
        if kind.prepare:
            kind.prepare(day)
        if kind.flavour:
            day.flavours.append((dice.pick((0.0, 0.4, 0.8)), kind.flavour))
    begin(day, quoted=True)
    return day


def _queues(day: Day, settings: Sequence[Change]) -> tuple[Sent, Sent]:
    """The head of each stock's queue. The first has rivals of the sizes that it may come to."""
    dice, side = day.dice, day.dice.pick(moves.SIDES)
    day.stock = day.stocks[1]
    other = day.order(dice.pick(moves.SIDES), 6, {"peg": "mid", "tif": "day"})
    day.stock = day.stocks[0]
    price = {**moves.priced_at(day, side, dice.pick(("mid", "mid", "far"))), "tif": "day"}
    price["client"] = dice.pick(day.traders[side])
    # A setting that the order has from the start is then withdrawn, and not given.
    stand_in = Sent(replace(other.message, client=price["client"]), day.stock, side, [], [], 1)
    for setting in settings:
        if dice.chance(0.5):
            setting.make(day, stand_in)
    first = day.order(side, 6, price)
    if dice.chance(0.5):
        day.order(moves.OTHER[side], 1, {"peg": "far"}, plain=True)
    del price["client"]
    for _ in range(dice.between(0, 2)):
        day.order(side, day.size(), price)
    return first, other


def _befall(day: Day, change: Change, first: Sent, other: Sent) -> None:
    """Now and then it befalls both, which an engine with room for one cannot keep apart."""
    for sent in day.dice.pick(((first,), (first,), (day.recent(),), (first, other))):
        day.stock = sent.stock
        change.make(day, sent)


def _interrupted(day: Day, book: Theme, changes: Sequence[Change]) -> None:
    """One or two of a further book's own episodes, with any change for a twist."""

    def twist(day: Day) -> None:
        sent = day.recent()
        day.stock = sent.stock
        day.dice.pick(changes).make(day, sent)

    day.twists = [twist]
    for _ in range(day.dice.between(1, 2)):
        day.stock = day.stocks[0]
        day.dice.pick(book.episodes)(day)
        day.twist()


def _probe(day: Day, first: Sent, other: Sent) -> None:
    day.stock = first.stock
    bite(day, first)
    if day.dice.chance(0.5):
        bite(day, first, own=True)
    # A stoppage may rightly have emptied the book, so a new pair shows whether it still holds.
    if day.stock.state != "trading":
        moves.pair(day, plain=True)
    while day.suspended:
        day.stock = day.dice.pick(day.stocks)
        moves.pair(day, plain=True)
        toggle_suspension(day, day.dice.pick(day.suspended))
    if not day.in_session() and day.offer.sets_clock:
        opens = (start for start, _ in day.offer.profile.settings.windows()[day.kind])
        day.wait(next((start for start in opens if start > day.now), day.now) + SECOND)
    for day.stock in (other.stock, first.stock):
        if day.stock.state != "trading":
            change_state(day, "trading")
        if day.stock is first.stock or day.dice.chance(0.3):
            day.quote()
        moves.sweep(day)
    day.cancel(first)
    if "firm_up_rate" in day.offer.topics:
        asked = {sent.message.client: None for sent in day.orders if sent.message.conditional}
        day.inputs += [FirmUpRate(day.stamp(), client) for client in asked]
