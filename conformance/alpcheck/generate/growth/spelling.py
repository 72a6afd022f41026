"""Ordinary days, respelt: long or nearly equal ids, padded prices, and times to the microsecond."""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import islice
from string import ascii_lowercase, digits
from typing import Any

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.times import SECOND, instant, iso
from alpcheck.generate.day import MILLISECOND, Offer
from alpcheck.generate.days import themed_day
from alpcheck.generate.dice import Dice
from alpcheck.generate.growth.ladder import Ladder, plain_day
from alpcheck.generate.histories import Histories
from alpcheck.generate.moves import OTHER, SIDES
from alpcheck.generate.opening import begin
from alpcheck.generate.themes import THEMES

Spell = Callable[[int, int], str]
"""The nth id of a day, with so many characters."""

_ENDINGS = digits + ascii_lowercase
_STEM = "7f3c9a52-e1b4-4d08-9c6a-b25d80f1e473-hk.desk_04-algo-child-00000001"
_SHORT_DAY = 16
_MOST_OF_A_MILLISECOND = 700


def _last_differs(number: int, length: int) -> str:
    """They fall, so that the order of the ids is not the order of arrival."""
    high, low = divmod(len(_ENDINGS) ** 2 - 1 - number, len(_ENDINGS))
    return (_STEM[: length - 2] + _ENDINGS[high] + _ENDINGS[low])[-length:]


def _first_differs(number: int, length: int) -> str:
    return _last_differs(number, length)[::-1]


def _case_differs(number: int, length: int) -> str:
    letters = "ordersid".ljust(length, "x")[:length]
    return "".join(c.upper() if number >> place & 1 else c for place, c in enumerate(letters))


def _digits_only(number: int, length: int) -> str:
    """As numbers, two are equal: by their leading zeros, or past the precision of a float."""
    if length > 15:
        return str(9 * 10 ** (length - 1) + number)
    return str(1 + number // 2).zfill(length - number % 2)


def _padded(price: str, number: int) -> str:
    """The same price, with all four places or with as few as it can have."""
    whole, _, places = price.partition(".")
    return f"{whole}.{places.ljust(4, '0') if number % 2 else places.rstrip('0')}".rstrip(".")


def _respelt(day: list[m.Input], spell: Spell, length: int) -> list[m.Input]:
    names: dict[str, dict[str, str]] = {"order": {}, "client": {}}

    def name(kind: str, old: str) -> str:
        return names[kind].setdefault(old, spell(len(names[kind]), length))

    def client(old: m.Client) -> m.Client:
        avoided = tuple(name("client", each) for each in old.avoid_clients)
        return replace(old, id=name("client", old.id), avoid_clients=avoided)

    def message(old: m.Input) -> m.Input:
        new: dict[str, Any] = {
            field: name("order", getattr(old, field))
            for field in ("id", "firm_up", "buy", "sell")
            if getattr(old, field, None)
        }
        if isinstance(old, m.New | m.Amend) and old.limit:
            new["limit"] = _padded(old.limit, len(names["order"]))
        if isinstance(old, m.Reset):
            new["clients"] = tuple(map(client, old.clients))
        elif isinstance(old, m.ClientUpdate):
            new["client"] = client(old.client)
        elif isinstance(old, m.New | m.FirmUpRate):
            new["client"] = name("client", old.client)
        return replace(old, **new)

    return list(map(message, day))


def _twins(offer: Offer, dice: Dice) -> list[m.Input]:
    """Requests name an order's unused twin, which then arrives. Times are all the same."""
    day, side = plain_day(dice, offer), dice.pick(SIDES)
    begin(day, quoted=True)
    day.pace = 0 if offer.sets_clock else day.pace
    day.order(side, 2, {"peg": "mid"})
    day.inputs += [m.Cancel(day.stamp(), "twin"), m.Amend(day.stamp(), "twin", 100)]
    queue = [day.order(side, 2, {"peg": "mid"}) for _ in range(4)]
    day.cancel(queue[1])
    for lots in (1, 4, 9):
        day.order(OTHER[side], lots, {"peg": "far"})
    return day.inputs


def _stories(offer: Offer, dice: Dice, count: int) -> Iterable[list[m.Input]]:
    histories = Histories(offer, str(dice.between(0, 10**9)))
    return (told.inputs for told in islice(histories.longer(), count))


def _ids(offer: Offer, dice: Dice, length: int) -> list[list[m.Input]]:
    spells = (_last_differs, _case_differs, _first_differs, _digits_only)
    # With fewer characters, not every spelling has enough ids for a day.
    return [
        _respelt(day, spell, length)
        for spell in (spells if length >= 8 else ())
        for day in (_twins(offer, dice), *_stories(offer, dice, 3))
    ]


def _retimed(day: list[m.Input], move: Callable[[int], int]) -> list[m.Input]:
    @cache
    def text(time: str) -> str:
        return iso(move(instant(time)))

    fields = ("time", "expire", "until")
    return [
        replace(each, **{f: text(getattr(each, f)) for f in fields if getattr(each, f, None)})
        for each in day
    ]


def _times(offer: Offer, dice: Dice, decimals: int) -> list[list[m.Input]]:
    """What came a millisecond from an edge comes a finer step from it, and so do whole stories."""
    fine, tenth = SECOND // int(10**decimals), SECOND // 10

    def sharpen(time: int) -> int:
        edge = (time + tenth // 2) // tenth * tenth
        return edge + (time - edge) // MILLISECOND * fine

    def squeeze(day: list[m.Input]) -> list[m.Input]:
        start = instant(day[0].time)
        soon = range(start, start + 10 * SECOND)
        return _retimed(day, lambda t: start + (t - start) // tenth * fine if t in soon else t)

    timed = [t for t in THEMES if t.suits(offer) and (t.needs_clock or "firm_up" in t.topics)]
    days = [themed_day(dice, offer, [theme], _SHORT_DAY) for theme in timed for _ in range(6)]
    days = [_retimed(day, sharpen) for day in days]
    # An expiry or a timer is then itself between two milliseconds.
    days += [
        _retimed(day, lambda time: time + _MOST_OF_A_MILLISECOND // fine * fine) for day in days
    ]
    return [*days, *map(squeeze, _stories(offer, dice, 20))] if offer.sets_clock else []


LADDERS = (
    Ladder("id_length", _ids, (8, 17, 21, 37, 64)),
    Ladder("time_decimals", _times, (6,)),
)
