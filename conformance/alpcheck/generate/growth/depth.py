"""Deep books, long sweeps and many price levels.

All but a few orders are on one side, so that an engine which looks at every pair still keeps up.
"""

from collections.abc import Callable
from functools import partial

from alp_reference.market import LUNCH, MORNING
from alp_reference.messages import Alert, Client, ClosingPrice, Input
from alp_reference.prices import decimal
from alp_reference.times import DAY, MINUTE, SECOND, at, iso
from alpcheck.generate import moves
from alpcheck.generate.day import Day, Offer, Sent
from alpcheck.generate.dice import Dice
from alpcheck.generate.growth.crowds import many_stocks
from alpcheck.generate.growth.ladder import Ladder, plain_day
from alpcheck.generate.growth.stoppages import Stoppage, stoppages
from alpcheck.generate.moves import OTHER, SIDES
from alpcheck.generate.opening import begin
from alpcheck.generate.profile import Terms
from alpcheck.generate.themes.hours import LAST_EDGE
from alpcheck.generate.themes.market import change_state

_MID: Terms = {"peg": "mid"}


def _start(offer: Offer, dice: Dice, size: int, ticks: int = 4) -> tuple[Day, str]:
    day = plain_day(dice, offer, "5.1", ticks)
    side = SIDES[(size.bit_length() + dice.between(0, 1)) % 2]
    return day, side


def _short_of_mid(day: Day, side: str, ticks: int) -> int:
    return day.stock.bolder(side, day.stock.landmark(side, "mid"), -ticks)


def _account_for_all(day: Day, orders: list[Sent]) -> None:
    """A lost order shows when the close does not cancel it, or else when a cancel is refused."""
    if day.offer.sets_clock and "end_of_day" in day.offer.topics:
        day.wait(LAST_EDGE)
    else:
        for sent in orders:
            day.cancel(sent)


def _deep_book(offer: Offer, dice: Dice, size: int) -> list[list[Input]]:
    """The bulk rests just short of the midpoint. The last to come are the ones that must trade."""
    day, side = _start(offer, dice, size)
    tier = next((t for t in offer.tiers[::-1] if t != "principal"), offer.tiers[0])
    day.clients["N"] = Client("N", tier)
    day.clients["P"] = Client("P", tier, tuple(t for t in offer.tiers if t != tier))
    begin(day, quoted=True)
    limits = [_short_of_mid(day, side, ticks) for ticks in (1, 2, 3)]
    bulk = [day.order(side, day.size(), {"limit": dice.pick(limits)}) for _ in range(size - 3)]
    hidden = day.order(side, 9, {"peg": "near", "client": "N"})
    for _ in range(2):
        day.order(side, 2, _MID)
    if len(bulk) < 8:
        return [day.inputs]
    day.cancel(bulk[1])
    day.order(OTHER[side], 3, _MID)
    for sent in (bulk[len(bulk) // 2], bulk[-2], bulk[4]):
        day.cancel(sent)
    # A place that a cancel has freed goes to the back.
    day.order(side, 2, _MID)
    day.order(OTHER[side], 3, _MID)
    _behind_the_bulk(day, side, hidden)
    _within_the_bulk(day, side, bulk)
    _account_for_all(day, bulk)
    return [day.inputs]


def _behind_the_bulk(day: Day, side: str, hidden: Sent) -> None:
    """Contras that only the very last in the queue can meet."""
    topics = day.offer.topics
    if "counterparty" in topics and day.clients["N"].tier != day.clients["A"].tier:
        day.order(OTHER[side], 2, {"peg": "far", "client": "P"})
    if "min_qty" in topics and "aggregation" not in topics:
        day.order(OTHER[side], 6, {"peg": "far", "min_qty": 6 * day.stock.lot})
    day.cancel(hidden)


def _within_the_bulk(day: Day, side: str, bulk: list[Sent]) -> None:
    for sent in (bulk[-1], bulk[len(bulk) // 3], bulk[0]):
        day.amend(sent, limit=_short_of_mid(day, side, 0))
        day.cancel(day.order(OTHER[side], 2, _MID))
    if "halt" in day.offer.topics:
        change_state(day, "halted")
        day.order(OTHER[side], 1, _MID)
        change_state(day, "trading")
    # Pro rata, a cross with the bulk would be a sweep, which has a ladder of its own.
    if "pro_rata" not in day.offer.topics:
        for lots in (1, 12, 30):
            day.order(OTHER[side], lots, {"peg": "far"})
            moves.shift_quote(day, day.dice.pick((1, -1)))
    if {"client_update", "opt_out"} <= day.offer.topics:
        day.configure(day.traders[side][0], opted_out=True)


def _spread_out(offer: Offer, dice: Dice, size: int) -> list[list[Input]]:
    """As many orders, in books that stay short."""
    day, side = _start(offer, dice, size)
    many_stocks(day, min(100, size // 10 + 1))
    begin(day, quoted=True)
    orders = []
    for number in range(size):
        day.stock = day.stocks[number % len(day.stocks)]
        orders.append(day.order(side, day.size(), {"peg": "near"}))
    day.cancel(orders[0])
    day.amend(orders[-1], qty=9 * day.stock.lot)
    day.order(OTHER[side], 9, {"peg": "far"})
    _account_for_all(day, orders)
    return [day.inputs]


def _levels(offer: Offer, dice: Dice, size: int) -> list[list[Input]]:
    """One order at each tick of a wide quote, in no order, and contras that reach further in."""
    day, side = _start(offer, dice, size, size // 2 + 1)
    begin(day, quoted=True)
    stock = day.stock
    tick = stock.tick(stock.ask) * (1 if side == "buy" else -1)
    limits = [stock.landmark(side, "far") - n * tick for n in range(size)]
    for number in sorted(range(size), key=lambda n: n * 7919 % size):
        day.order(side, 1, {"limit": limits[number]})
    day.order(OTHER[side], size // 8 + 1, {"limit": limits[size // 4]})
    day.order(OTHER[side], size, {})
    return [day.inputs]


def _sweep(offer: Offer, dice: Dice, size: int, way: Callable[[Day, str, int], None]) -> Day:
    day, side = _start(offer, dice, size)
    if way is _on_close:
        day.stock.previous_close = day.stock.bid
    if way in (_on_close, _reported) and "trade_report" in offer.topics:
        day.settings["reporting"] = True
    begin(day, quoted=True)
    way(day, side, size)
    return day


def _queue(day: Day, side: str, size: int, terms: Terms) -> int:
    """So many orders, and their lots in all."""
    sizes = [day.dice.pick((2, 2, 4, 6)) for _ in range(size)]
    mixed = "agency_priority" in day.offer.topics
    for lots in sizes:
        principal = {"capacity": "principal"} if mixed and day.dice.chance(0.1) else {}
        day.order(side, lots, {**terms, **principal})
    return sum(sizes)


def _by_one_order(day: Day, side: str, size: int, terms: Terms) -> None:
    """Pro rata, each gets half. Otherwise the last keeps a lot, which shows who was last."""
    lots = _queue(day, side, size, _MID)
    halved = "pro_rata" in day.offer.topics
    day.order(OTHER[side], lots // 2 if halved else lots - 1, {**_MID, **terms})


def _thinly_shared(day: Day, side: str, size: int) -> None:
    """A few large orders could take it all, and the many small ones are owed a lot or two each."""
    sizes = [400 if number % 50 == 7 else 20 + number % 3 for number in range(size)]
    for lots in sizes:
        day.order(side, lots, _MID)
    day.order(OTHER[side], sum(sizes) // 15 + 1, _MID)


def _by_a_quote(day: Day, side: str, size: int) -> None:
    day.send_quote(None, None)
    day.order(OTHER[side], _queue(day, side, size, _MID), _MID)
    day.quote()


def _by_refills(day: Day, side: str, size: int) -> None:
    day.order(side, size + 1, {**_MID, "display_qty": day.stock.lot})
    day.order(OTHER[side], size, _MID)


def _on_close(day: Day, side: str, size: int) -> None:
    terms = {"tif": "close"}
    day.order(OTHER[side], _queue(day, side, size, terms) - 1, terms)
    day.inputs.append(ClosingPrice(day.stamp(), day.stock.symbol, decimal(day.stock.ask)))
    if day.settings:
        day.wait(DAY + at(9, 46))


def _by_expiries(day: Day, side: str, size: int) -> None:
    """Each has a time of its own, in no order, and half are gone when the contra comes."""
    start = day.now + (size + 10) * day.pace
    for number in range(size):
        expiry = start + number * 7919 % size * day.pace
        day.order(side, 1, {**_MID, "expire": iso(day.midnight + expiry)})
    day.jump(start + size // 2 * day.pace)
    day.order(OTHER[side], size // 4 + 1, _MID)
    day.wait(start + size * day.pace)


def _reported(day: Day, side: str, size: int) -> None:
    """Where reports wait for the end of lunch, all of these do."""
    if waits := day.offer.profile.reports_after_lunch:
        day.jump(at(12, 10))
    _by_one_order(day, side, size, {})
    if waits:
        day.wait(at(13, 16))


def _pulled_back(day: Day, side: str, size: int) -> None:
    day.order(OTHER[side], _queue(day, side, size, {**_MID, "crossing": 3}) - 1, _MID)


def _held_for_the_exchange(offer: Offer, dice: Dice, size: int) -> list[list[Input]]:
    """All are routed at the open. Their cancels then wait for the end of lunch."""
    day, side = _start(offer, dice, size)
    day.now = MORNING[0] - 5 * MINUTE
    begin(day, quoted=True)
    _queue(day, side, size, {"limit": _short_of_mid(day, side, 1), "crossing": 1})
    day.wait(LUNCH[0] + MINUTE)
    moves.clear(day)
    day.wait(LUNCH[1] + MINUTE)
    return [day.inputs] if offer.sets_clock else []


def _in_an_alert(day: Day, side: str, size: int) -> None:
    day.pace, terms = SECOND // 100, {**_MID, "alert": "a1"}
    until, counts = day.now + 30 * SECOND, (size, 1) if side == "buy" else (1, size)
    day.inputs.append(
        Alert(day.stamp(), "a1", day.stock.symbol, *counts, iso(day.midnight + until))
    )
    day.order(OTHER[side], _queue(day, side, size, terms), terms)


def _by_invitations(day: Day, side: str, size: int) -> None:
    profile = day.offer.profile
    _queue(day, side, size, {**_MID, **profile.conditional, "conditional": True})
    day.order(OTHER[side], 9, {**_MID, **profile.meets_conditional})


def _after_stoppages(offer: Offer, dice: Dice, size: int) -> list[list[Input]]:
    """A long queue and its contra wait through a halt, or through a stoppage of the whole pool."""
    halt = Stoppage(partial(change_state, state="halted"), partial(change_state, state="trading"))
    days = []
    for stoppage in (*stoppages(offer), *[halt] * ("halt" in offer.topics)):
        day, side = _start(offer, dice, size)
        stoppage.prepare(day)
        begin(day, only=())
        day.order(OTHER[side], _queue(day, side, size, _MID), _MID)
        stoppage.stop(day)
        day.quote()
        stoppage.go(day)
        days.append(day.inputs)
    return days


def _sweeps(topics: str, way: Callable[[Day, str, int], None], *rungs: int) -> Ladder:
    def make(offer: Offer, dice: Dice, size: int) -> list[list[Input]]:
        timely = offer.sets_clock or way not in (_on_close, _in_an_alert, _by_expiries, _reported)
        return [_sweep(offer, dice, size, way).inputs] if timely else []

    return Ladder("sweep", make, rungs, topics, raises=("resting_orders",), cost=2)


LADDERS = (
    Ladder("resting_orders", _deep_book, (140, 540, 1100, 2100, 4200, 10_500), cost=2),
    Ladder("resting_orders", _spread_out, (10_500,), raises=("stocks",), cost=1, spare=True),
    _sweeps("cross", partial(_by_one_order, terms={}), 70, 270, 1050, 2600),
    _sweeps("pro_rata", _thinly_shared, 130, 1050),
    _sweeps("quote", _by_a_quote, 130, 1050),
    Ladder("sweep", _after_stoppages, (130, 1050), "quote", ("resting_orders",), cost=2),
    _sweeps("ioc", partial(_by_one_order, terms={"tif": "ioc"}), 130, 1050),
    _sweeps("fok", partial(_by_one_order, terms={"tif": "fok"}), 130, 1050),
    _sweeps("iceberg", _by_refills, 270, 1050),
    _sweeps("closing_book", _on_close, 270, 1050),
    _sweeps("expire", _by_expiries, 270, 1050),
    _sweeps("trade_report", _reported, 270, 1050),
    _sweeps("routing", _pulled_back, 270, 1050),
    Ladder("resting_orders", _held_for_the_exchange, (270, 1050), "routing", cost=2),
    # The judge ranks an Alert cross afresh for each trade, so a thousand would take half a minute.
    _sweeps("alert_count", _in_an_alert, 270),
    _sweeps("invitation", _by_invitations, 130, 1050),
    Ladder("price_levels", _levels, (12, 70, 300), "limit", ("resting_orders", "sweep"), cost=2),
)
