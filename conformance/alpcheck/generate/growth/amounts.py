"""Quantities, values and their products, just past the powers of two at which integers wrap."""

from collections.abc import Callable
from functools import partial

from alp_reference.messages import Alert, Input
from alp_reference.prices import SCALE, decimal
from alp_reference.times import SECOND, iso
from alpcheck.generate.day import Day, Offer
from alpcheck.generate.dice import Dice
from alpcheck.generate.growth.ladder import Ladder, plain_day
from alpcheck.generate.moves import OTHER, SIDES, clear
from alpcheck.generate.opening import begin
from alpcheck.generate.profile import Terms

# A match over a cap on lots may be split, and must not become thousands of trades.
_MOST_SPLITS = 8
_MID: Terms = {"peg": "mid"}


def _queue(day: Day, side: str, most: int) -> None:
    """If the largest wraps it looks small: it ranks low, takes a small share, or fills short.

    It comes after one a lot smaller, which it must pass although both are too large to count.
    """
    for lots in (most // 3, most - 1, 7, most):
        day.order(side, lots, _MID)
    for lots in (11, most // 2, most, most):
        day.order(OTHER[side], lots, _MID)


def _amended(day: Day, side: str, most: int) -> None:
    """What has filled passes the size too, and a total is then counted from it."""
    lot, order = day.stock.lot, day.order(side, 5, _MID)
    day.amend(order, qty=most * lot)
    for lots in (2, most // 2, most - most // 2 - 6):
        day.order(OTHER[side], lots, _MID)
    day.amend(order, qty=(most - 1) * lot)
    day.order(OTHER[side], 1, _MID)


def _minimum(day: Day, side: str, most: int) -> None:
    day.order(side, most, {**_MID, "min_qty": (most - 1) * day.stock.lot})
    for lots in (9, most - 12):
        day.cancel(day.order(OTHER[side], lots, _MID))
    day.order(OTHER[side], most - 1, _MID)


def _topped_up(day: Day, side: str, most: int) -> None:
    """A minimum needs more than a fifth of a share whose value, if it wrapped, would look small."""
    day.order(side, most, {**_MID, "min_qty": (most - 2) * day.stock.lot})
    day.order(side, most, _MID)
    day.order(OTHER[side], most, _MID)
    day.order(OTHER[side], most // 5, _MID)


def _added_up(day: Day, side: str, most: int, terms: Terms) -> None:
    """No order is large, but their sum is."""
    for _ in range(4):
        day.order(side, most // 3 + 1, _MID)
    day.order(OTHER[side], most, {**_MID, **terms})


def _iceberg(day: Day, side: str, most: int) -> None:
    day.order(side, most, {**_MID, "display_qty": (most - 3) * day.stock.lot})
    day.order(side, most // 2, _MID)
    day.order(OTHER[side], most, _MID)


def _maximum(day: Day, side: str, most: int) -> None:
    client = day.traders[side][0]
    day.configure(client, max_qty=(most - 1) * day.stock.lot)
    for lots in (most, most - 1):
        day.order(side, lots, {**_MID, "client": client})


def _invitation(day: Day, side: str, most: int) -> None:
    terms = {**_MID, **day.offer.profile.conditional, "conditional": True}
    for each, lots in ((side, 7), (side, most), (OTHER[side], most - 1)):
        day.order(each, lots, terms)


def _closing(day: Day, side: str, most: int) -> None:
    for each, lots in ((side, most), (OTHER[side], most - 1), (OTHER[side], 9)):
        day.order(each, lots, {"tif": "close"})


def _alert(day: Day, side: str, most: int) -> None:
    """One client's orders are capped in value, far above what they ask for or just below it."""
    stock, client, until = day.stock, day.traders[side][0], day.now + 20 * SECOND
    if {"alert_notional", "client_update"} <= day.offer.topics:
        day.configure(client, alert_max_notional=decimal((most - 1) * stock.lot * stock.ask))
    counts = (2, 1) if side == "buy" else (1, 2)
    day.inputs.append(Alert(day.stamp(), "a1", stock.symbol, *counts, iso(day.midnight + until)))
    for each, lots, more in (
        (side, most, {"client": client}),
        (side, 9, {}),
        (OTHER[side], most, {}),
    ):
        day.order(each, lots, {**_MID, **more, "alert": "a1"})
    day.wait(until)


_EPISODES: tuple[tuple[str, Callable[[Day, str, int], None]], ...] = (
    ("cross", _queue),
    ("amend", _amended),
    ("min_qty", _minimum),
    ("top_up", _topped_up),
    ("ioc", partial(_added_up, terms={"tif": "ioc"})),
    ("fok", partial(_added_up, terms={"tif": "fok"})),
    ("iceberg", _iceberg),
    ("invitation", _invitation),
    ("closing_book", _closing),
    ("routing", lambda day, side, most: _added_up(day, side, most, {"crossing": 1})),
    ("alert_count", _alert),
    ("max_size client_update", _maximum),
)


def _days(
    offer: Offer, dice: Dice, prices: tuple[str, str], shares: Callable[[Day], int]
) -> list[list[Input]]:
    days = []
    for side, price in zip(SIDES, prices[:: dice.pick((1, -1))], strict=True):
        for topics, episode in _EPISODES:
            day = plain_day(dice, offer, price, 1)
            stock, cap = day.stock, offer.profile.settings.max_trade_lots
            stock.lot = 100 if shares(day) >= 10_000 else 1
            while cap and shares(day) > cap * stock.lot * _MOST_SPLITS:
                stock.lot *= 10
            if episode is _closing:
                stock.previous_close = stock.bid
            timely = offer.sets_clock or episode not in (_alert, _closing)
            if timely and offer.topics.issuperset(topics.split()) and shares(day) >= 30:
                begin(day, quoted=True)
                episode(day, side, shares(day) // stock.lot)
                clear(day)
                days.append(day.inputs)
    return days


def _quantities(offer: Offer, dice: Dice, shares: int) -> list[list[Input]]:
    """At the exchange's lowest prices, so that the value stays ordinary."""
    return _days(offer, dice, ("0.01", "0.01"), lambda day: shares)


def _values(offer: Offer, dice: Dice, value: int) -> list[list[Input]]:
    """At a high price, so that the quantity stays ordinary."""
    return _days(offer, dice, ("900", "7500"), lambda day: value * SCALE // day.stock.ask)


def _past(power: int, by: int) -> int:
    return ((1 << power) // by + 4) * by


LADDERS = (
    # A float holds 2^24 exactly. From 2^16 shares on, a pro-rata product passes 2^32.
    Ladder("quantity", _quantities, (70_000, *(_past(n, 10**6) for n in (24, 31, 32)))),
    # In cents, and in dollars, with so little over that a wrapped value is under any cap.
    Ladder("value", _values, (23_000_000, 44_000_000, *(_past(n, 5 * 10**6) for n in (31, 32)))),
)
