"""Hundreds of stocks and of clients, each of which must be kept apart from the rest."""

from collections.abc import Iterator

from alp_reference.messages import Client, Input
from alp_reference.prices import units
from alpcheck.generate.day import Day, Offer
from alpcheck.generate.dice import Dice
from alpcheck.generate.growth.ladder import Ladder, plain_day, usual_tier
from alpcheck.generate.growth.stoppages import stoppages
from alpcheck.generate.moves import OTHER, SIDES, pair
from alpcheck.generate.opening import begin, open_range
from alpcheck.generate.stock import Stock
from alpcheck.generate.themes.hours import LAST_EDGE
from alpcheck.generate.themes.market import change_state
from alpcheck.generate.themes.operator import toggle_suspension

# An index that is kept in too few bits confuses two that are so far apart.
_APART = (1, 32, 64, 100, 128, 256, 512, 1000, 1024)


def many_stocks(day: Day, count: int) -> None:
    """Each has a lot and a quote of its own. The tables are cut short to keep the reset small."""
    spreads = day.stock.spreads[:3]
    day.stocks = [Stock(f"{n + 1:04d}", 100 * (1 + n % 3), spreads) for n in range(count)]
    # A renminbi counter has its stock's code behind an 8.
    for number in range(16, count, 32):
        day.stocks[number].symbol = f"8{day.stocks[number - 1].symbol}"
    for number, stock in enumerate(day.stocks):
        stock.centre(units("2") + number * 7 % 500 * units("0.01"), 1, 1)
    open_range(day)


def _stocks(offer: Offer, dice: Dice, count: int) -> list[list[Input]]:
    day = plain_day(dice, offer)
    many_stocks(day, count)
    begin(day, quoted=True)
    for number, stock in enumerate(day.stocks):
        side, day.stock = dice.pick(SIDES), stock
        day.order(side, 2, {"peg": "mid"})
        others = [day.stocks[number - apart] for apart in _APART if apart <= number]
        halts = bool(others) and number % 8 == 0 and "halt" in offer.topics
        if others and (number % 2 == 0 or number == count - 1):
            day.stock = others[-1] if number % 4 == 0 else dice.pick(others)
            day.cancel(day.order(OTHER[side], 1, {"peg": "mid"}))
        other = day.stock
        if halts:
            change_state(day, "halted")
        day.stock = stock
        day.order(OTHER[side], 2, {"peg": "mid"})
        if halts:
            day.stock = other
            change_state(day, "trading")
    return [day.inputs, *_all_at_once(offer, dice, count), *_each_stopped(offer, dice, count)]


def _each_stopped(offer: Offer, dice: Dice, count: int) -> Iterator[list[Input]]:
    """All the stocks are halted, or suspended, one by one. Each stays so until its own word."""
    for topic in sorted({"halt", "suspension"} & offer.topics):
        day = plain_day(dice, offer)
        many_stocks(day, count)
        watched = [day.stocks[place] for place in sorted({0, count // 2, count - 1})]
        begin(day, quoted=True, only=watched)
        for stock in day.stocks:
            day.stock = stock
            _toggle(day, topic)
        for day.stock in watched:
            pair(day, plain=True)
            _toggle(day, topic)
        yield day.inputs


def _toggle(day: Day, topic: str) -> None:
    if topic == "halt":
        change_state(day, "halted" if day.stock.state == "trading" else "trading")
    else:
        toggle_suspension(day, day.stock.symbol)


def _all_at_once(offer: Offer, dice: Dice, count: int) -> Iterator[list[Input]]:
    """What befalls the whole pool must reach every stock, of which the last is likeliest missed."""
    for stoppage in stoppages(offer):
        day = plain_day(dice, offer)
        many_stocks(day, count)
        places = sorted({place - 1 for place in (*_APART, 257, count) if place <= count})
        watched = [day.stocks[place] for place in places]
        stoppage.prepare(day)
        # Nothing can cross until the quotes come, during the stoppage.
        begin(day, only=())
        for day.stock in watched:
            day.order("buy", 3, {"peg": "mid", "client": "A"})
            day.order("sell", 2, {"peg": "mid", "client": "D"})
        stoppage.stop(day)
        for day.stock in watched:
            day.quote()
        stoppage.go(day)
        if {"client_update", "opt_out"} <= offer.topics and dice.chance(0.5):
            day.configure("A", opted_out=True)
        elif offer.sets_clock and "end_of_day" in offer.topics:
            day.wait(LAST_EDGE)
        yield day.inputs


def _clients(offer: Offer, dice: Dice, count: int) -> list[list[Input]]:
    """Each trades with an earlier one, which may be barred, or be excluded by a long list."""
    day, names = plain_day(dice, offer), [f"C{n + 1}" for n in range(count)]
    usual = usual_tier(offer)
    tier = next((each for each in offer.tiers if each not in (usual, "principal")), usual)
    day.clients = {
        name: Client(name, tier if n % 5 == 4 else usual) for n, name in enumerate(names)
    }
    for name in names[6::7]:
        day.configure(name, avoid_tiers=(tier,))
    for name in names[10::23]:
        day.configure(name, **dice.pick(({"opted_out": True}, {"qualified": False})))
    if "exclusion" in offer.topics and count > 1:
        # In no pattern, which a list that is kept in too few bits might share.
        day.configure(names[0], avoid_clients=tuple(n for n in names[1:] if dice.chance(0.5)))
    begin(day, quoted=True)
    for number, name in enumerate(names[1:], 1):
        side = dice.pick(SIDES)
        others = [names[number - apart] for apart in _APART if apart <= number]
        other = dice.pick((names[0], others[-1], dice.pick(others)))
        pair = [
            day.order(each, 1, {"peg": "mid", "client": client})
            for each, client in ((side, name), (OTHER[side], other))
        ]
        if other == names[0] or any(day.clients[c] != Client(c, usual) for c in (name, other)):
            for sent in pair:
                day.cancel(sent)
        if {"client_update", "opt_out"} <= offer.topics and (number % 16 == 0 or name == names[-1]):
            # New settings reach that client's order, and not the other's.
            pair = [day.order(side, 1, {"peg": "mid", "client": each}) for each in (name, other)]
            day.configure(name, opted_out=True)
            day.cancel(pair[1])
    return [day.inputs]


LADDERS = (
    Ladder("stocks", _stocks, (18, 130, 520), cost=1),
    Ladder("clients", _clients, (70, 260, 1050), cost=1),
)
