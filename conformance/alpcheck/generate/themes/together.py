"""Faults that show only when two or three things coincide in one small book."""

from alp_reference.messages import TradingState
from alp_reference.times import MINUTE, SECOND, at, iso
from alpcheck.generate import moves
from alpcheck.generate.day import Day, Sent
from alpcheck.generate.moves import OTHER, SIDES, priced_at
from alpcheck.generate.profile import Terms
from alpcheck.generate.theme import Theme
from alpcheck.generate.themes.hours import LAST_EDGE
from alpcheck.generate.themes.market import change_state

_STOPPAGES: tuple[tuple[TradingState, ...], ...] = (
    ("halted",),
    ("vcm",),
    ("vcm", "halted"),
    ("halted", "vcm"),
)


def _small_sizes(day: Day) -> None:
    day.sizes = (1, 2, 3, 3, 4, 5, 6)
    if day.dice.chance(0.2):
        day.configure(day.anyone(), **day.dice.pick(({"qualified": False}, {"opted_out": True})))


def _extras(day: Day, lots: int) -> Terms:
    """Any of the terms that the venue offers, each often enough to meet the others."""
    dice, topics, terms = day.dice, day.offer.topics, Terms()
    if dice.chance(0.35):
        terms["min_qty"] = dice.between(1, lots) * day.stock.lot
        if "per_contra" in topics and dice.chance(0.4):
            terms[dice.pick(("min_qty_per_contra", "cancel_below_min"))] = True
    if "agency_priority" in topics and dice.chance(0.3):
        terms["capacity"] = "principal"
    return terms


def _lively(day: Day, side: str, **terms: object) -> Sent:
    lots, price = day.size(), priced_at(day, side, day.dice.pick(("mid", "mid", "far")))
    return day.order(side, lots, {**price, **_extras(day, lots), **terms})


def _at_once(day: Day) -> Terms:
    offered = [tif for tif in ("ioc", "fok") if tif in day.offer.topics]
    return {"tif": day.dice.pick(offered)} if offered and day.dice.chance(0.5) else {}


def _resize(day: Day, sent: Sent) -> None:
    lots = sent.totals[-1] // sent.stock.lot + day.dice.pick((1, -1, -1, 2, -2, 3))
    day.amend(sent, qty=lots * sent.stock.lot)


def _melee(day: Day) -> None:
    """A queue with all kinds of terms is nibbled at and amended, again and again."""
    dice, side = day.dice, day.dice.pick(SIDES)
    waiting = [_lively(day, side, tif="day") for _ in range(dice.between(3, 6))]
    for _ in range(dice.between(3, 6)):
        if dice.chance(0.55):
            contra = _lively(day, OTHER[side], **_at_once(day))
            waiting += [contra] * (contra.message.tif == "day")
        else:
            _resize(day, dice.pick(waiting))
    lots = sum(sent.totals[-1] for sent in waiting if sent.side == side) // day.stock.lot
    day.order(OTHER[side], lots, {"peg": "far", **_extras(day, 2), **_at_once(day)}, plain=True)


def _amended_again(day: Day) -> None:
    """The head of a queue is partly filled and changed several times, then the queue is taken."""
    dice, stock, side = day.dice, day.stock, day.dice.pick(SIDES)
    limit, taker = stock.landmark(side, "far"), priced_at(day, OTHER[side], "far")
    price: Terms = dice.pick(({"limit": limit}, {"peg": "mid"}, {"peg": "far"}))
    totals = dice.pick(((7, 6), (6, 7), (5, 6), (7, 9), (9, 7), (7,), (6,), (7, 6, 5)))
    filled = dice.pick((0, 2, 3))
    first = day.order(side, 8, {**price, **_extras(day, 2)}, plain=True)
    if filled:
        day.order(OTHER[side], filled, taker, plain=True)
    # Where size ranks, one of these is its equal whether size means open or ordered.
    for lots in {totals[-1], totals[-1] - filled}:
        day.order(side, lots, price, plain=True)
    for lots in totals:
        new_limit = stock.bolder(side, limit, dice.between(0, 1)) if dice.chance(0.25) else None
        day.amend(first, qty=lots * stock.lot, limit=new_limit)
    if filled and dice.chance(0.3):
        # If this is refused, neither its limit nor its time may stick.
        day.amend(first, qty=filled * stock.lot, limit=stock.bolder(side, limit, -3))
    day.order(OTHER[side], 3 * totals[-1], taker, plain=True)


def _resized_to_cross(day: Day) -> None:
    """Only a minimum keeps two orders apart, until the quantity of the other is raised to it."""
    side, lots, lot = day.dice.pick(SIDES), day.size() + 1, day.stock.lot
    terms = {**priced_at(day, side, "far"), "min_qty": lots * lot}
    day.order(side, lots + day.dice.between(0, 2), terms, plain=True)
    small = day.order(OTHER[side], lots - 1, priced_at(day, OTHER[side], "far"), plain=True)
    day.amend(small, qty=lots * lot)


def _stoppage(day: Day) -> None:
    """A book builds up through one change of state after another, and then crosses at once."""
    for state in (*day.dice.pick(_STOPPAGES), "trading"):
        for side in (*SIDES, day.dice.pick(SIDES)):
            _lively(day, side, **_at_once(day) if day.dice.chance(0.3) else {})
        if day.dice.chance(0.5):
            moves.cancel(day)
        change_state(day, state)


def _deep_sweep(day: Day, fewest: int = 5) -> None:
    """Many orders gather without a quote, so that one reply has to sort them all out."""
    day.send_quote(None, None)
    for _ in range(day.dice.between(fewest, 2 * fewest)):
        _lively(day, day.dice.pick(SIDES))
    if day.dice.chance(0.5):
        moves.amend(day)
    day.quote()


def _crowded_open(day: Day) -> None:
    """Enough orders for an engine's shortcuts on deep books to come into play, once in a day."""
    _deep_sweep(day, 36 if len(day.inputs) < 36 else 5)


def _same_midpoint(day: Day) -> None:
    """Both sides of the quote move in, which brings a passive order to a contra's limit."""
    stock, side = day.stock, day.dice.pick(SIDES)
    stock.centre(stock.bid, 2, 2)
    day.quote()
    stock.bid, stock.ask = stock.step(stock.bid, 1), stock.step(stock.ask, -1)
    day.order(side, day.size(), {"peg": "near"})
    day.order(OTHER[side], day.size(), {"peg": "far", "limit": stock.landmark(side, "near")})
    day.quote()


def _amended_off_the_tick(day: Day) -> None:
    """A limit that comes by amendment is rounded as a new order's is."""
    stock, side = day.stock, day.dice.pick(SIDES)
    touch = stock.landmark(side, "near")
    order = day.order(side, 2, {"limit": stock.bolder(side, touch, -3)}, plain=True)
    day.order(side, 3, {"limit": touch}, plain=True)
    day.amend(order, limit=touch + day.dice.pick((1, -1)))
    day.order(OTHER[side], 4, {"limit": touch}, plain=True)


def _before_an_open(day: Day) -> None:
    day.now = day.dice.pick((at(9, 30), at(13))) - MINUTE


def _expired_by_the_open(day: Day) -> None:
    """The first input since an order expired is the one that starts the crossing."""
    side, start = day.dice.pick(SIDES), at(9, 30) if day.now < at(9, 30) else at(13)
    if day.now > start - 20 * SECOND:
        return
    expiry = iso(day.midnight + start + day.dice.pick((-SECOND, 0, 0, SECOND)))
    _lively(day, side, tif="day", expire=expiry)
    _lively(day, OTHER[side])
    day.wait(start)


def _halted_at_the_close(day: Day) -> None:
    if day.now < LAST_EDGE and not day.over:
        moves.rest(day, day.dice.pick(SIDES), 2)
        change_state(day, "halted")
        day.wait(LAST_EDGE)


SMALL_BOOKS = (_melee, _amended_again, _resized_to_cross, _stoppage, _deep_sweep)

THEMES = (
    Theme(
        "cross min_qty amend",
        _small_sizes,
        episodes=(
            *(_melee, _amended_again) * 3,
            *(_resized_to_cross, _stoppage, _stoppage, _deep_sweep, _same_midpoint),
        ),
        weight=24,
    ),
    Theme("cross quote", _small_sizes, episodes=(_crowded_open,), weight=1),
    Theme("tick amend", episodes=(_amended_off_the_tick,)),
    Theme("expire hours", _before_an_open, episodes=(_expired_by_the_open,), needs_clock=True),
    Theme("end_of_day halt", finish=_halted_at_the_close, weight=1, needs_clock=True),
)
