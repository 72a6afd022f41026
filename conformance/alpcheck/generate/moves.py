"""What every day is made of: prices near the quote, queues, and orders that take from them.

An *episode* tells a short story, such as a queue that forms and is eaten. A *twist* interrupts
one, such as an amendment between two fills.
"""

from alpcheck.generate.day import Day, Sent
from alpcheck.generate.profile import Terms

SIDES = ("buy", "sell")
OTHER = {"buy": "sell", "sell": "buy"}
_PEGS = ("mid", "far", "mid", "far", "near")


def limit_near(day: Day, side: str) -> int:
    """A limit at the bid, the midpoint or the offer, or a tick or two from one."""
    stock, pick = day.stock, day.dice.pick
    return stock.bolder(side, stock.landmark(side, pick(_PEGS)), pick((0, 0, 0, 1, -1, 2)))


def any_price(day: Day, side: str) -> Terms:
    dice = day.dice
    if dice.chance(day.pegged):
        limit = limit_near(day, side) if dice.chance(day.capped) else None
        return {"peg": dice.pick(_PEGS), "limit": limit}
    return {} if dice.chance(0.1) else {"limit": limit_near(day, side)}


def priced_at(day: Day, side: str, peg: str) -> Terms:
    """Terms that reach the peg's price, by a peg or by a limit."""
    if day.dice.chance(day.pegged):
        return {"peg": peg}
    return {"limit": day.stock.landmark(side, peg)}


def rest(day: Day, side: str, count: int) -> list[Sent]:
    """Some orders on one side, most of them at one price."""
    price = any_price(day, side)
    stray = day.dice.pick((0.0, 0.0, 0.3, 1.0))
    return [
        day.order(side, day.size(), any_price(day, side) if day.dice.chance(stray) else price)
        for _ in range(count)
    ]


def take(day: Day, queue: list[Sent]) -> Sent:
    """A contra order for part of the queue, all of it, or a lot more or less."""
    dice, lot = day.dice, day.stock.lot
    side = OTHER[queue[0].side]
    one = dice.pick(queue).totals[-1] // lot
    total = sum(sent.totals[-1] for sent in queue) // lot
    lots = dice.pick((1, one, one, one - 1, one + 1, total // 2, total - 1, total, total + 1))
    price = any_price(day, side) if dice.chance(0.25) else priced_at(day, side, "far")
    return day.order(side, max(lots, 1), price)


def pair(day: Day, *, plain: bool = False) -> None:
    """A buy and a sell whose prices meet."""
    side = day.dice.pick(SIDES)
    day.order(side, day.size(), priced_at(day, side, day.dice.pick(_PEGS)), plain=plain)
    day.order(OTHER[side], day.size(), priced_at(day, OTHER[side], "far"), plain=plain)


def both_sides(day: Day) -> None:
    """A few orders on each side, for when something stops them from crossing at once."""
    if day.dice.chance(0.4):
        pair(day)
        return
    for _ in range(day.dice.between(3, 6)):
        side = day.dice.pick(SIDES)
        day.order(side, day.size(), any_price(day, side))


def clear(day: Day) -> None:
    """Cancel what may be left. The answers show what the engine holds, and the book is empty."""
    for sent in day.orders[day.cleared :]:
        if sent.message.tif in ("day", "close"):
            day.cancel(sent)
    day.cleared = len(day.orders)


def sweep(day: Day) -> None:
    """Take all that may be left on each side. One reply then shows a whole queue, in order."""
    left = [sent for sent in day.orders[day.cleared :] if sent.stock is day.stock]
    first = day.dice.pick(SIDES)
    for side in (first, OTHER[first]):
        lots = sum(sent.totals[-1] for sent in left if sent.side == side) // day.stock.lot
        if lots:
            day.order(OTHER[side], lots, {"peg": "far"}, plain=True)


# Episodes


def queue(day: Day) -> None:
    """A queue forms, and is taken in a few bites with twists between them."""
    waiting = rest(day, day.dice.pick(SIDES), day.dice.pick((2, 3, 3, 1, 4, 5)))
    for _ in range(day.dice.between(1, 3)):
        day.twist()
        take(day, waiting)


def crowd(day: Day) -> None:
    """Orders from both sides, in no pattern."""
    for _ in range(day.dice.between(3, 8)):
        lone_order(day)
        day.twist(0.3)


def deep_queue(day: Day) -> None:
    waiting = rest(day, day.dice.pick(SIDES), day.dice.pick((9, 12, 18, 36)))
    for _ in range(3):
        day.twist()
        take(day, waiting)


def quote_arrives(day: Day) -> None:
    """Orders rest out of reach of the quote, which then comes to them."""
    stock, dice = day.stock, day.dice
    bid, ask = stock.bid, stock.ask
    away = dice.pick((8, -8, 3, -3))
    day.send_quote(stock.step(bid, away), stock.step(ask, away))
    for _ in range(dice.between(2, 5)):
        side = dice.pick(SIDES)
        day.order(side, day.size(), {**any_price(day, side), "limit": limit_near(day, side)})
    day.quote()


def one_side_moves(day: Day) -> None:
    """Two orders are a tick apart, until the bid alone moves, or the offer alone."""
    stock, dice = day.stock, day.dice
    stock.centre(stock.bid, 1, 2)
    day.quote()
    side, peg = dice.pick(SIDES), dice.pick(("near", "near", "far"))
    # The first order is pegged to the side that moves, toward the second order's limit.
    target = stock.bolder(side, stock.landmark(side, peg), 1)
    day.order(side, day.size(), {"peg": peg})
    day.order(OTHER[side], day.size(), {"peg": "far", "limit": target})
    if (peg == "near") == (side == "buy"):
        stock.bid = target
    else:
        stock.ask = target
    day.quote()


def spread_narrows(day: Day) -> None:
    """One side of the quote moves in, and a pair then trades at that side's new price."""
    stock, side = day.stock, day.dice.pick(SIDES)
    stock.centre(stock.bid, 1, 2)
    day.quote()
    day.order(side, day.size(), {"peg": "near"})
    if side == "buy":
        stock.bid = stock.step(stock.bid, 1)
    else:
        stock.ask = stock.step(stock.ask, -1)
    day.quote()
    day.order(OTHER[side], day.size(), {"peg": "far"})


# Twists


def lone_order(day: Day) -> None:
    side = day.dice.pick(SIDES)
    day.order(side, day.size(), any_price(day, side))


def move_quote(day: Day) -> None:
    """The bid moves, or the offer, or both."""
    stock = day.stock
    bid, ask = day.dice.pick(((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (2, 2), (-2, -2)))
    stock.bid = stock.step(stock.bid, bid)
    stock.ask = max(stock.step(stock.ask, ask), stock.step(stock.bid, 1))
    day.quote()


def shift_quote(day: Day, ticks: int) -> None:
    stock = day.stock
    stock.bid, stock.ask = stock.step(stock.bid, ticks), stock.step(stock.ask, ticks)
    day.quote()


def elsewhere(day: Day) -> None:
    """A pair in another stock, which nothing that befalls this one may disturb."""
    day.stock = day.stocks[day.stocks.index(day.stock) - 1]
    pair(day)


def cancel(day: Day) -> None:
    day.cancel(day.recent())


def amend(day: Day) -> None:
    """A new total, a new limit or both. The order may be partly filled, or finished."""
    dice, sent = day.dice, day.recent()
    day.stock, lot = sent.stock, sent.stock.lot
    lots = sent.totals[-1] // lot
    qty = lot * dice.pick((lots - 1, lots + 1, lots - 1, lots // 2, lots + 2, day.size()))
    if day.offer.profile.settings.mixed_lots == "refused" and dice.chance(0.1):
        qty += lot // 2
    limit = limit_near(day, sent.side)
    if dice.chance(0.45 if sent.limits else 0.15):
        day.amend(sent, limit=limit, qty=qty if dice.chance(0.25) else None)
    else:
        day.amend(sent, qty=qty)
