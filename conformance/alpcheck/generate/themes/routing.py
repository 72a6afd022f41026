"""Orders that also go to the exchange: indicators, fills there, neighbours, and lunch."""

from alp_reference.market import LUNCH
from alp_reference.messages import ExchangeFill
from alp_reference.prices import decimal
from alp_reference.times import MINUTE, SECOND
from alpcheck.generate import moves
from alpcheck.generate.day import Day, Sent
from alpcheck.generate.moves import OTHER, SIDES
from alpcheck.generate.profile import ROUTED, Terms
from alpcheck.generate.theme import Theme
from alpcheck.generate.themes.hours import around
from alpcheck.generate.themes.orders import off_tick


def _opt_in(day: Day) -> None:
    for name in day.clients:
        if day.dice.chance(0.5):
            day.configure(name, opted_in=True)


def _routed(day: Day, terms: Terms) -> None:
    terms.setdefault("crossing", ROUTED[terms["peg"]])


def _routed_off_tick(day: Day, terms: Terms) -> None:
    terms["limit"] = terms["limit"] or moves.limit_near(day, "buy")
    off_tick(day, terms)
    _routed(day, terms)


def _bypass(day: Day, terms: Terms) -> None:
    terms.setdefault("crossing", day.dice.pick((0, None, None, 5)))


def _exchange_fill(day: Day) -> None:
    exchange_fill(day, day.recent())


def exchange_fill(day: Day, sent: Sent) -> None:
    """The exchange fills some of an order, all of it, or more than it holds."""
    stock = sent.stock
    price = stock.landmark(sent.side, "near")
    if sent.limits:
        # Within every limit that the order may have by now.
        buying = sent.side == "buy"
        price = stock.floor(min(sent.limits)) if buying else stock.ceiling(max(sent.limits))
    lots = max(sent.totals[-1] // stock.lot, 1)
    qty = day.dice.pick((1, 1, max(lots // 2, 1), lots, lots + 1)) * stock.lot
    day.inputs.append(ExchangeFill(day.stamp(), sent.message.id, qty, decimal(price)))


def _filled_elsewhere(day: Day) -> None:
    """The front of a queue has a fill on the exchange, and must keep its place."""
    side = day.dice.pick(SIDES)
    limit = day.stock.landmark(side, "near")
    waiting = [
        day.order(side, day.size() + 1, {"client": client, "limit": limit, "crossing": 1})
        for client in day.traders[side][:2]
    ]
    day.inputs.append(
        ExchangeFill(day.stamp(), waiting[0].message.id, day.stock.lot, decimal(limit))
    )
    moves.take(day, waiting)


def _neighbours(day: Day) -> None:
    """One client's orders stand together at one price, unless another's comes between."""
    dice, side = day.dice, day.dice.pick(SIDES)
    client, other = day.traders[side][:2]
    limit = day.stock.landmark(side, dice.pick(("mid", "far", "near")))
    routed, internal = dice.pick(((1, 2), (1, 2), (3, 4), (6, 7)))
    waiting = []
    for name in dice.pick(
        ((client,) * 2, (client,) * 3, (client, other, client), (client, client, other, client))
    ):
        terms = {"client": name, "limit": limit, "crossing": dice.pick((routed, routed, internal))}
        waiting.append(day.order(side, day.size(), terms))
    for _ in range(dice.between(1, 2)):
        day.twist(0.25)
        moves.take(day, waiting)


def _long_run(day: Day) -> None:
    """One client's orders, mostly routed, meet a contra for about as much as they all hold."""
    dice, side = day.dice, day.dice.pick(SIDES)
    client, limit = day.traders[side][0], day.stock.landmark(side, "far")
    indicators = dice.pick(((1,), (3,), (1, 1, 2), (1, 3, 6, 1, 2, 4, 7)))
    held_back = dice.chance(0.3)
    if held_back:
        day.send_quote(None, None)
    waiting = [
        day.order(
            side, day.size(), {"client": client, "limit": limit, "crossing": dice.pick(indicators)}
        )
        for _ in range(dice.between(3, 5))
    ]
    for _ in range(1 + held_back):
        moves.take(day, waiting)
    if held_back:
        day.quote()


def _before_lunch(day: Day) -> None:
    day.now = LUNCH[0] - 2 * MINUTE


def _over_lunch(day: Day) -> None:
    """Routed orders are cancelled or amended while the exchange is shut."""
    dice, side = day.dice, day.dice.pick(SIDES)
    waiting = [
        day.order(side, day.size(), {**moves.priced_at(day, side, "mid"), "crossing": crossing})
        for crossing in (dice.pick((1, 3, 0)), dice.pick((1, 2)))
    ]
    day.jump(around(day, LUNCH[0]))
    day.cancel(waiting[0])
    for _ in range(dice.between(0, 2)):
        dice.pick((moves.cancel, moves.amend, _exchange_fill, *day.twists))(day)
    day.stock = waiting[0].stock
    day.order(OTHER[side], day.size(), {"crossing": dice.pick((1, 2))})
    day.wait(LUNCH[1] + dice.pick((0, 15 * SECOND)))
    moves.take(day, waiting)


THEMES = (
    Theme(
        "routing pull_back internal",
        flavour=_routed,
        episodes=(moves.queue, moves.crowd, _filled_elsewhere),
        twists=(_exchange_fill,),
        weight=6,
    ),
    Theme("route_tick", flavour=_routed_off_tick),
    Theme("no_cross indicator_five", _opt_in, _bypass, rate=0.5, twists=(_exchange_fill,)),
    Theme("internal_first routed_reversed reverse_when", episodes=(_neighbours,), weight=6),
    Theme("routed_reversed reverse_when", episodes=(_long_run,), weight=3),
    Theme("deferred_cancel", _before_lunch, _routed, episodes=(_over_lunch,), needs_clock=True),
)
