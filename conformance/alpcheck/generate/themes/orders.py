"""Kinds of order, those that the venue offers and those that it must refuse."""

from functools import partial

from alp_reference.messages import Amend, Cancel
from alp_reference.prices import SCALE, decimal
from alp_reference.times import MINUTE, SECOND, iso
from alpcheck.generate import moves
from alpcheck.generate.day import MILLISECOND, Day, Flavour
from alpcheck.generate.moves import OTHER, SIDES, priced_at
from alpcheck.generate.profile import Terms
from alpcheck.generate.theme import Theme

# No venue refuses an order of this value for its size.
_MODEST = 10_000_000 * SCALE


def _lasting(tif: str) -> Flavour:
    def flavour(day: Day, terms: Terms) -> None:
        if "expire" not in terms:
            terms.setdefault("tif", tif)

    return flavour


def _short(day: Day, terms: Terms) -> None:
    if terms["side"] == "sell":
        terms["side"] = "short_sell"


def _immediate(day: Day) -> None:
    """An immediate order leaves a rest, and another contra comes for it."""
    side = day.dice.pick(SIDES)
    day.order(side, day.size(), {**priced_at(day, side, "far"), "tif": "day"})
    price = moves.any_price(day, OTHER[side])
    if day.dice.chance(0.25):
        price["peg"] = "near"
    terms = {**price, "tif": "ioc"}
    day.order(OTHER[side], day.size() + day.dice.between(0, 2), terms)
    day.order(side, day.size(), priced_at(day, side, "far"))


def _fill_or_kill(day: Day) -> None:
    """For all that rests, or a lot more or less. Some of that may be out of its reach."""
    dice, side = day.dice, day.dice.pick(SIDES)
    waiting = moves.rest(day, side, dice.pick((2, 3, 2, 1)))
    day.twist(0.2)
    lots = sum(sent.totals[-1] for sent in waiting) // day.stock.lot + dice.pick((0, 0, 0, 1, -1))
    day.order(OTHER[side], max(lots, 1), {**priced_at(day, OTHER[side], "far"), "tif": "fok"})


def _killed(day: Day) -> None:
    """A fill-or-kill order tries some of a queue of equals in vain, and must leave it as it was."""
    dice, side, lots = day.dice, day.dice.pick(SIDES), day.size() + 1
    price, taker = priced_at(day, side, "mid"), priced_at(day, OTHER[side], "far")
    order = partial(day.order, plain=True)
    order(side, lots, price)
    passed_over = dice.chance(0.6)
    order(side, lots, {**price, "min_qty": lots * day.stock.lot} if passed_over else price)
    order(OTHER[side], lots * (1 if passed_over else 2) + 1, {**taker, "tif": "fok"})
    order(OTHER[side], lots * dice.between(1, 2), taker)


def _one_contra_barred(day: Day) -> None:
    """Each side's first client is in a tier that all on the other side avoid."""
    for name in day.clients:
        day.configure(name, tier=day.offer.tiers[0], avoid_tiers=day.offer.tiers[-1:])
    for side in SIDES:
        day.configure(day.traders[side][0], tier=day.offer.tiers[-1])


def _own_orders_in_the_way(day: Day) -> None:
    names = tuple(day.clients)[:2]
    day.traders = {"buy": names, "sell": names}
    if "prevent" in day.offer.profile.self_match:
        day.configure(names[0], self_match="prevent")


def _expiring(day: Day, terms: Terms) -> None:
    if terms.setdefault("tif", "day") == "day":
        later = day.now + day.pace * day.dice.pick((2, 3, 5, 10, 100))
        terms.setdefault("expire", iso(day.midnight + later))


def _expiry(day: Day) -> None:
    """A contra comes just before an order expires, or at that instant."""
    side, expiry = day.dice.pick(SIDES), day.now + day.dice.pick((20 * SECOND, MINUTE))
    terms = {**priced_at(day, side, "mid"), "tif": "day", "expire": iso(day.midnight + expiry)}
    order = day.order(side, day.size() + 1, terms)
    if day.dice.chance(0.3):
        day.order(OTHER[side], 1, priced_at(day, OTHER[side], "far"))
    day.twist(0.4)
    day.jump(expiry + day.dice.pick((0, -MILLISECOND, 0, MILLISECOND)))
    moves.take(day, [order])


def off_tick(day: Day, terms: Terms) -> None:
    if terms["limit"]:
        tick = day.stock.tick(terms["limit"])
        nudge = day.dice.pick((tick // 2, 1, 10, tick // 5, tick - 1, 7))
        terms["limit"] = max(terms["limit"] + day.dice.pick((nudge, -nudge)), day.stock.tick(0))


def _within_one_tick(day: Day) -> None:
    """Two limits at or between the same two ticks, which meet or not by how they are rounded."""
    stock, side = day.stock, day.dice.pick(SIDES)
    low = day.dice.pick((stock.bid, stock.step(stock.ask, -1)))
    tick = stock.step(low, 1) - low
    for each in (side, OTHER[side]):
        limit = low + day.dice.pick((0, tick // 2, tick // 2, tick // 5, tick - 1, tick))
        day.order(each, day.size(), {"limit": limit}, plain=True)


def _bound_off_the_tick(day: Day) -> None:
    """A limit between ticks, where no rule rounds it and the pool has only three prices.

    None of them lies between the limit and the tick behind it, so an engine may round it that way.
    """
    dice, stock, side = day.dice, day.stock, day.dice.pick(SIDES)
    stock.centre(stock.bid, 2, 2)
    day.quote()
    tick, sign = stock.tick(stock.bid), 1 if side == "buy" else -1
    if tick != stock.tick(stock.ask) or (stock.bid + stock.ask) // 2 % tick:
        return
    price = stock.landmark(side, dice.pick(("mid", "mid", "far", "near")))
    limits = [
        price + sign * dice.pick((-1, -tick // 5, -tick // 2, 1, tick // 2)) for _ in range(2)
    ]
    order = day.order(side, 4, {"limit": limits[0]}, plain=True)
    contra = day.order(OTHER[side], 2, {"peg": "far"}, plain=True)
    if limits[1] != limits[0]:
        day.amend(order, limit=limits[1])
    for sent in (order, contra):
        day.cancel(sent)


def _mostly_limits(day: Day) -> None:
    day.pegged, day.capped = day.dice.pick((0.0, 0.3)), 0.7


def _offset(day: Day, terms: Terms) -> None:
    if terms["peg"] or (terms["limit"] and day.dice.chance(0.05)):
        tick = day.stock.tick(day.stock.bid)
        offset = day.dice.pick((tick, tick, 2 * tick, tick // 2, 3, 13))
        terms["peg_offset"] = decimal(day.dice.pick((offset, -offset)))


def _offset_peg(day: Day) -> None:
    """A contra comes at the peg's own price, or a tick either side, before or after a move."""
    dice, stock, side = day.dice, day.stock, day.dice.pick(SIDES)
    peg, tick = dice.pick(("mid", "near", "far")), stock.tick(stock.bid)
    offset = decimal(dice.pick((tick, -tick, tick // 2 + 1, -tick // 2 - 1)))
    day.order(side, day.size(), {"peg": peg, "peg_offset": offset}, plain=True)
    if dice.chance(0.3):
        moves.move_quote(day)
    limit = stock.step(stock.landmark(side, peg), dice.pick((0, 0, 1, -1)))
    day.order(OTHER[side], day.size(), dice.pick(({"limit": limit}, {"peg": "far"})), plain=True)


def _mostly_pegs(day: Day) -> None:
    day.pegged = 0.8


def _used_id(day: Day) -> None:
    """An order takes the id of one that is live or finished, and that surely was accepted."""
    stock, side = day.stock, day.dice.pick(SIDES)
    client = day.clients[day.dice.pick(day.traders[side])]
    welcome = client.qualified and not client.opted_out and not client.max_qty
    usual = stock.state == "trading" and stock.kind != "bond" and not day.suspended
    cap = day.offer.profile.settings.max_order_value * SCALE // 5 or _MODEST
    modest = 2 * stock.lot * stock.ask < cap and not client.default_min_qty
    if not (welcome and usual and modest and day.in_session(MINUTE)):
        return
    first = day.order(side, 2, {"client": client.id, "peg": "mid"}, plain=True)
    day.order(side, 2, {"client": client.id, "peg": "mid"}, plain=True)
    if day.dice.chance(0.3):
        day.cancel(first)
    elif day.dice.chance(0.3):
        day.order(OTHER[side], 2, {"peg": "far"}, plain=True)
    day.order(day.dice.pick(SIDES), 3, {"id": first.message.id, "peg": "far"}, plain=True)
    # The id still means the first order.
    day.orders[-1] = first
    day.order(OTHER[side], 3, {"peg": "far"})


def _unknown_name(day: Day) -> None:
    unknown = day.dice.pick(("symbol", "client", "amend", "cancel"))
    if unknown == "amend":
        day.inputs.append(Amend(day.stamp(), "x0", day.stock.lot))
    elif unknown == "cancel":
        day.inputs.append(Cancel(day.stamp(), "x0"))
    else:
        day.order(day.dice.pick(SIDES), day.size(), {"peg": "far", unknown: "9999"}, plain=True)


def _kinds(day: Day) -> None:
    for stock in day.stocks:
        stock.kind = day.dice.pick(("bond", "etp", "warrant"))


THEMES = (
    Theme("ioc passive_ioc", flavour=_lasting("ioc"), rate=0.4, episodes=(_immediate,), weight=3),
    Theme("fok", flavour=_lasting("fok"), rate=0.2, episodes=(_fill_or_kill,), weight=4),
    Theme("fok time_priority", episodes=(_killed,)),
    Theme("fok counterparty", _one_contra_barred, episodes=(_fill_or_kill,), weight=3),
    Theme("fok self_match_action", _own_orders_in_the_way, episodes=(_fill_or_kill,)),
    Theme("order_types", flavour=_lasting("fok"), rate=0.25, weight=1),
    Theme("accept short_sale", flavour=_short, rate=0.5),
    Theme("expire", flavour=_expiring, rate=0.4, episodes=(_expiry,), needs_clock=True),
    Theme(
        "tick off_step_midpoint",
        _mostly_limits,
        off_tick,
        episodes=(_within_one_tick, moves.queue),
        weight=4,
    ),
    Theme("price_points limit", episodes=(_bound_off_the_tick,)),
    Theme(
        "peg_offset",
        _mostly_pegs,
        _offset,
        episodes=(_offset_peg, _offset_peg, moves.queue),
        weight=5,
    ),
    Theme("ids reply", episodes=(_used_id,), twists=(_unknown_name,), weight=3),
    Theme("instrument_kind", _kinds, weight=1),
    Theme("products", _kinds, weight=1),
)
