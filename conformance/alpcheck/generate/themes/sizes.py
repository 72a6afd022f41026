"""Sizes at their boundaries: minimums, board lots, icebergs and caps."""

from alp_reference.prices import units
from alpcheck.generate import moves
from alpcheck.generate.day import Day
from alpcheck.generate.moves import OTHER, SIDES, priced_at
from alpcheck.generate.profile import Terms
from alpcheck.generate.theme import Theme


def minimum(day: Day, terms: Terms) -> None:
    """A minimum at one of the day's sizes or the order's own, now and then off the lot."""
    lot = day.stock.lot
    least = day.dice.pick((day.size() * lot, day.size() * lot, terms["qty"], 2 * lot))
    if day.dice.chance(0.2):
        least += day.dice.pick((1, -1, lot // 2))
    terms.setdefault("min_qty", max(least, 1))


def _remainder(day: Day) -> None:
    """A fill leaves about the minimum, and contras come for less than the rest and for all."""
    dice, side = day.dice, day.dice.pick(SIDES)
    least = dice.between(2, 5)
    left = dice.pick((least - 1, least - 1, least, 1))
    terms = {**priced_at(day, side, "mid"), "min_qty": least * day.stock.lot}
    order = day.order(side, least + left, terms)
    if dice.chance(0.35):
        day.amend(order, qty=(least + left + 1) * day.stock.lot)
        day.order(OTHER[side], least - 1, priced_at(day, OTHER[side], "far"), plain=True)
    for lots in (least, max(left - 1, 1), left + dice.between(0, 1)):
        day.order(OTHER[side], lots, priced_at(day, OTHER[side], "far"), plain=True)
        day.twist(0.15)


def _blocked(day: Day) -> None:
    """The front of a queue needs more than comes, so the orders behind it must be served."""
    dice, side, lots = day.dice, day.dice.pick(SIDES), day.size()
    price = priced_at(day, side, "mid")
    for more in (dice.pick((1, 1, 0)), dice.pick((0, 1, -1))):
        day.order(side, lots + 2, {**price, "min_qty": max(lots + more, 1) * day.stock.lot})
    day.order(side, lots + dice.between(0, 2), price)
    day.order(OTHER[side], lots, priced_at(day, OTHER[side], "far"))


def _far_down_the_queue(day: Day) -> None:
    """A minimum rules out a long run of orders, and only the last in the queue can trade."""
    dice, side, lot = day.dice, day.dice.pick(SIDES), day.stock.lot
    price, taker = priced_at(day, side, "mid"), priced_at(day, OTHER[side], "far")
    # The minimum is either each resting order's, or the contra's.
    theirs = dice.chance(0.6)
    lots, terms = (4, {**price, "min_qty": 3 * lot}) if theirs else (1, {"peg": "far"})
    for _ in range(dice.pick((4, 6, 8, 8, 10, 16, 21, 33))):
        day.order(side, lots, terms, plain=True)
    day.order(side, 2, price, plain=True)
    day.order(OTHER[side], 2, taker if theirs else {**taker, "min_qty": 2 * lot}, plain=True)


def _minimum_off_the_lot(day: Day) -> None:
    """A minimum is a share over or under what the contra has."""
    side, lots = day.dice.pick(SIDES), day.size() + 1
    least = lots * day.stock.lot + day.dice.pick((1, 1, -1, day.stock.lot // 2))
    day.order(side, lots + 2, {**priced_at(day, side, "mid"), "min_qty": least})
    day.order(OTHER[side], lots, priced_at(day, OTHER[side], "far"), plain=True)


def _small_contras(day: Day) -> None:
    """A minimum that the contras reach only together, or miss by a lot."""
    side = day.dice.pick(SIDES)
    sizes = [day.size() for _ in range(day.dice.between(2, 3))]
    for lots in sizes:
        day.order(side, lots, priced_at(day, side, day.dice.pick(("mid", "mid", "near"))))
    least = day.dice.pick((sum(sizes), sum(sizes), sum(sizes) + 1, max(sizes), max(sizes) + 1))
    price = priced_at(day, OTHER[side], "far")
    if day.dice.chance(0.35):
        price = {"limit": day.stock.landmark(OTHER[side], "mid")}
    terms = {**price, "min_qty": least * day.stock.lot}
    day.order(OTHER[side], max(least, sum(sizes)), terms)


def _mixed(day: Day, terms: Terms) -> None:
    lot = day.stock.lot
    odd = day.dice.pick((lot // 2, 1, lot - 1))
    terms["qty"] = odd if odd and day.dice.chance(0.2) else terms["qty"] + odd


def _iceberg(day: Day, terms: Terms) -> None:
    lots = terms["qty"] // day.stock.lot
    allowed = terms.get("tif", "day") == "day" and not terms.get("min_qty")
    if lots > 1 and (allowed or day.dice.chance(0.1)):
        shown = max(lots // day.dice.between(2, 4), 1) * day.stock.lot
        terms.setdefault("display_qty", shown + day.dice.chance(0.03))


def _refill(day: Day) -> None:
    """An iceberg and an order the size of its tip or its whole, eaten a tip at a time."""
    dice, side, tip = day.dice, day.dice.pick(SIDES), day.dice.between(1, 3)
    price, whole = priced_at(day, side, "mid"), tip * dice.between(2, 3) + dice.between(0, 1)
    day.order(side, whole, {**price, "display_qty": tip * day.stock.lot})
    day.order(side, dice.pick((tip, tip, whole, whole - tip, tip + 1)), price)
    for _ in range(dice.between(2, 3)):
        day.twist(0.3)
        lots = dice.pick((tip, tip, 1, tip + 1, whole))
        day.order(OTHER[side], lots, priced_at(day, OTHER[side], "far"))


def _pegged_iceberg(day: Day) -> None:
    """The quote moves under a pegged iceberg, perhaps after a refill."""
    side = day.dice.pick(SIDES)
    day.order(side, 5, {"peg": day.dice.pick(("mid", "near")), "display_qty": 2 * day.stock.lot})
    for _ in range(2):
        moves.shift_quote(day, day.dice.pick((1, -1)))
        day.order(OTHER[side], 2, {"peg": "far"})


def _capped_clients(day: Day) -> None:
    for _ in range(3):
        day.configure(day.anyone(), max_qty=day.size() * day.stock.lot)


def _up_to_the_cap(day: Day) -> None:
    """An order at its client's maximum size or near it, amended to one near it too."""
    dice, side, lot = day.dice, day.dice.pick(SIDES), day.stock.lot
    client = day.clients[dice.pick(day.traders[side])]
    cap = (client.max_qty or lot) // lot
    terms = {"peg": "mid", "client": client.id}
    order = day.order(side, max(cap + dice.pick((0, -1, -1, 1)), 1), terms)
    day.amend(order, qty=(cap + dice.pick((1, 1, 0))) * lot)
    moves.take(day, [order])


def _around_the_most_lots(day: Day) -> None:
    most = day.offer.profile.settings.max_trade_lots
    day.sizes = (most, most + 1, max(most - 1, 1), most + 1, 2 * most + 1, 1)
    for stock in day.stocks:
        stock.lot = day.dice.pick((100, 500))
        stock.centre(units(day.dice.pick(("2", "5", "0.4"))), 1, 1)


def _around_the_most_value(day: Day) -> None:
    """At the bid, the midpoint or the offer, `day.pivot` lots are worth the cap or just under."""
    cap = day.offer.profile.settings.max_order_value
    # Each lot is worth HKD 50,000.
    most = day.pivot = max(cap // 50_000, 1)
    day.sizes = tuple(max(most + more, 1) for more in (0, 1, -1, 2, 20, -20, 10 - most))
    for stock in day.stocks:
        stock.lot, price = day.dice.pick(((500, "100"), (2000, "25"), (200, "250")))
        stock.centre(units(price), *day.dice.pick(((2, 2), (2, 0), (0, 2))))


def _at_the_value_cap(day: Day) -> None:
    """One large order and a small contra, so that only the large one's value is in question."""
    side, limit = day.dice.pick(SIDES), day.dice.pick((day.stock.bid, day.stock.ask))
    day.order(side, day.pivot + day.dice.pick((0, 0, 1)), {"limit": limit}, plain=True)
    day.order(OTHER[side], min(10, day.pivot), {"limit": limit}, plain=True)


THEMES = (
    Theme(
        "min_qty remainder small_remainder cancel_below_min aggregation",
        flavour=minimum,
        rate=0.5,
        episodes=(
            _remainder,
            _blocked,
            _small_contras,
            _small_contras,
            _minimum_off_the_lot,
            moves.queue,
        ),
        weight=10,
    ),
    Theme("min_qty cross", episodes=(_far_down_the_queue,), weight=1),
    Theme("odd_lot odd_part mixed_lot", flavour=_mixed, rate=0.4, weight=3),
    Theme(
        "iceberg refill_time iceberg_size",
        flavour=_iceberg,
        episodes=(_refill, _refill, _pegged_iceberg),
        weight=6,
    ),
    Theme("max_size", _capped_clients, episodes=(_up_to_the_cap,), weight=3),
    Theme(
        "max_lots over_max_lots",
        _around_the_most_lots,
        episodes=(moves.queue, moves.quote_arrives),
        weight=3,
    ),
    Theme(
        "max_value valuation",
        _around_the_most_value,
        episodes=(_at_the_value_cap, _at_the_value_cap, moves.queue),
        weight=3,
    ),
)
