"""Turn a contest into days. The seed, the ids, the exact time and who sits where are drawn anew.

An order's id says what it is there for, so that a saved trace can be judged by itself:
`4821-tl7x` is seat `x` in round 7 of a test of tiers (`t`) in the scene of leftovers (`l`).
"""

import re
from copy import copy

from msgspec.structs import replace

from alp_reference.messages import Alert, Client, Input, New, Reset, Resume, Status, Suspend
from alp_reference.times import SECOND, at, iso
from alpcheck.generate.contests.contest import HOUSE, Contest
from alpcheck.generate.contests.scenes import CONTRAS
from alpcheck.generate.day import MILLISECOND, Day
from alpcheck.generate.dice import Dice, shuffled
from alpcheck.generate.opening import begin

TRAITS = {"a": "arrival", "i": "id", "n": "client", "t": "tier", "k": "capacity"}
_LETTERS = {trait: letter for letter, trait in TRAITS.items()}
LABEL = re.compile(r"\d{4}-(?P<trait>[aintk])(?P<scene>[a-z])(?P<round>\d+)(?P<seat>[xy])")

# With room for one more round, under the ordinary sizes of `engines.sizes.SIZES`.
_MOST_ORDERS, _MOST_INPUTS = 385, 880


def short_days(contest: Contest, dice: Dice) -> list[list[Input]]:
    """A day, and its twin with the trait swapped, in either order. Arrival needs no twin."""
    day = _open(contest, dice)
    _round(contest, day, 0, swapped=contest.trait == "arrival" and dice.chance(0.5))
    if contest.trait == "arrival":
        return [day.inputs]
    return shuffled(dice, [day.inputs, _twin(contest, day.inputs)])


def long_day(contest: Contest, dice: Dice) -> list[Input]:
    """The contest again and again with no reset, among crosses that put a rota out of step."""
    day, number = _open(contest, dice), 0
    while len(day.orders) < _MOST_ORDERS and len(day.inputs) < _MOST_INPUTS:
        number += 1
        _round(contest, day, number, swapped=dice.chance(0.5))
        _clear(day)
        if dice.chance(0.3):
            for seat in dice.pick(("xc", "xyc", "xyxc")):
                terms = {"client": contest.clients[seat].id, "peg": "mid"}
                day.order("sell" if seat == "c" else "buy", 1, terms, plain=True)
            _clear(day)
        _dawdle(day, 1)
    return day.inputs


def _open(contest: Contest, dice: Dice) -> Day:
    day = copy(contest.day)
    day.dice, day.inputs, day.orders = dice, [], []
    day.clients = {each.id: each for each in sorted(contest.clients.values(), key=lambda c: c.id)}
    _dawdle(day, 10)
    begin(day, quoted=True)
    return day


def _dawdle(day: Day, seconds: int) -> None:
    if day.offer.sets_clock:
        day.now += day.dice.between(0, 1000 * seconds) * MILLISECOND


def _clear(day: Day) -> None:
    for sent in day.orders[day.cleared :]:
        day.cancel(sent)
    day.cleared = len(day.orders)


def _round(contest: Contest, day: Day, number: int, *, swapped: bool) -> None:
    entries, book, alert = contest.entries, contest.book, f"a{number}"
    label = f"{_LETTERS[contest.trait]}{contest.scene.letter}{number}"
    seats = {"x": "y", "y": "x"} if swapped else {}
    if book.name == "alert":
        buys = sum(entry.side == "buy" for entry in entries)
        until = iso(day.midnight + day.now + SECOND)
        counts = max(buys, 1), max(len(entries) - buys, 1)
        day.inputs.append(Alert(day.stamp(), alert, day.stock.symbol, *counts, until))
    numbers: list[int] = []
    for position, (seat, side, lots, given) in enumerate(entries):
        if position == contest.pause_at:
            _pause(contest, day, over=False)
        while (drawn := day.dice.between(1000, 9999)) in numbers:
            pass
        numbers.append(drawn)
        terms = {"id": f"{drawn}-{label}{seat}", **given}
        terms["client"] = contest.clients[seats.get(seat, seat)].id
        if contest.trait == "capacity" and seat == "x":
            terms["capacity"] = HOUSE
        (book.contra if seat in CONTRAS else book.own)(day, terms)
        if book.name == "alert":
            terms["alert"] = alert
        day.order(side, lots, terms, plain=True)
    if contest.pause_at < len(entries):
        _pause(contest, day, over=True)


def _pause(contest: Contest, day: Day, *, over: bool) -> None:
    symbol = day.stock.symbol
    if contest.pause == "halt":
        day.inputs.append(Status(day.stamp(), symbol, "trading" if over else "halted"))
    elif contest.pause == "suspension":
        day.inputs.append((Resume if over else Suspend)(day.stamp(), symbol))
    elif contest.pause == "quote" and not over:
        day.send_quote(day.stock.bid, None)
    elif contest.pause == "lunch" and over:
        day.jump(at(13, 1))
    if contest.pause and over:
        day.quote()


def _twin(contest: Contest, inputs: list[Input]) -> list[Input]:
    x, y, trait = contest.clients["x"], contest.clients["y"], contest.trait
    other = {x.id: y, y.id: x}
    ids = {each.client: each.id for each in inputs if type(each) is New}

    def client(one: Client) -> Client:
        return replace(one, tier=other[one.id].tier) if one.id in other else one

    def swap(message: Input) -> Input:
        if type(message) is Reset and trait == "tier":
            return replace(message, clients=tuple(map(client, message.clients)))
        if type(message) is not New or message.client not in other or trait == "tier":
            return message
        if trait == "client":
            return replace(message, client=other[message.client].id)
        if trait == "id":
            return replace(message, id=ids[other[message.client].id][:4] + message.id[4:])
        return replace(message, capacity=HOUSE if message.client == y.id else "agency")

    return [swap(message) for message in inputs]
