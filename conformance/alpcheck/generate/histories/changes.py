"""Everything that can change under a resting order. Each is given the order, in the day's stock."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from msgspec.structs import replace

from alp_reference.messages import Client, ClientUpdate, Quote, Status, TradingState
from alp_reference.times import MINUTE, SECOND
from alpcheck.generate import moves
from alpcheck.generate.day import Day, Offer, Sent
from alpcheck.generate.themes.market import change_state, unusable_quote
from alpcheck.generate.themes.operator import change_trade, toggle_suspension
from alpcheck.generate.themes.routing import exchange_fill

_STATES: tuple[TradingState, ...] = ("halted", "halted", "vcm", "trading")


class Change(NamedTuple):
    # The catalogue topics that the engine must be held to.
    topics: str
    make: Callable[[Day, Sent], object]

    def suits(self, offer: Offer) -> bool:
        topics = set(self.topics.split())
        return offer.topics >= topics - {"clock"} and (offer.sets_clock or "clock" not in topics)


def _resize(day: Day, sent: Sent, lots: int) -> None:
    day.amend(sent, qty=sent.totals[-1] + lots * day.stock.lot)


def _reprice(day: Day, sent: Sent, ticks: int) -> None:
    """A bolder limit leaves a pegged order at its price, so that only its time can change."""
    limit = sent.limits[-1] if sent.limits else day.stock.landmark(sent.side, "far")
    day.amend(sent, limit=day.stock.bolder(sent.side, limit, ticks))


def _opt_out(day: Day, sent: Sent) -> None:
    day.configure(sent.message.client, opted_out=True)


REQUESTS = (
    Change("cancel", Day.cancel),
    Change("force_cancel", Day.force_cancel),
    Change("amend", partial(_resize, lots=2)),
    Change("amend", partial(_resize, lots=-1)),
    Change("amend", partial(_reprice, ticks=2)),
    Change("amend", partial(_reprice, ticks=-9)),
    Change("client_update", _opt_out),
    Change("routing", exchange_fill),
)


def _next_state(day: Day, sent: Sent) -> None:
    change_state(day, day.dice.pick([each for each in _STATES if each != day.stock.state]))


def _said_twice(day: Day, sent: Sent) -> None:
    """The last word on the market or a client is repeated, which must change nothing."""
    said = (
        each for each in reversed(day.inputs) if isinstance(each, Status | Quote | ClientUpdate)
    )
    if last := next(said, None):
        day.inputs.append(replace(last, time=day.stamp()))


def _next_edge(day: Day, sent: Sent) -> None:
    edge = next((each for each in day.offer.profile.edges if each > day.now), day.now)
    if edge - day.now < 70 * MINUTE:
        day.wait(edge + SECOND)


def bite(day: Day, sent: Sent, *, own: bool = False, plain: bool = True) -> None:
    """A small contra, perhaps of the same client. That one is cancelled after, and some others."""
    client = {"client": sent.message.client} if own else {}
    side = moves.OTHER[sent.side]
    contra = day.order(side, day.dice.between(1, 2), {"peg": "far", **client}, plain=plain)
    if own or day.dice.chance(0.3):
        day.cancel(contra)


def _nearly_gone_and_back(day: Day, sent: Sent) -> None:
    lots = sent.totals[-1] // day.stock.lot - day.dice.between(1, 2)
    day.cancel(day.order(moves.OTHER[sent.side], max(lots, 1), {"peg": "far"}, plain=True))
    _resize(day, sent, 6)


def _twin(day: Day, sent: Sent) -> None:
    terms = {"peg": sent.message.peg or "far", "limit": sent.limits[-1] if sent.limits else None}
    day.order(sent.side, max(sent.totals[-1] // day.stock.lot, 1), terms)


EVENTS = (
    Change("halt", _next_state),
    Change("halt", _next_state),
    Change("suspension", lambda day, _: toggle_suspension(day, day.stock.symbol)),
    Change("suspension", lambda day, _: toggle_suspension(day, None)),
    Change("quote", _said_twice),
    Change("quote", lambda day, _: unusable_quote(day)),
    Change("quote", lambda day, _: moves.move_quote(day)),
    Change("hours clock", _next_edge),
    Change("hours clock", _next_edge),
    Change("amend", lambda day, sent: day.amend(sent, qty=day.stock.lot)),
    Change("trade_change", lambda day, _: change_trade(day)),
    Change("cross", bite),
    Change("cross", partial(bite, plain=False)),
    Change("cross", partial(bite, own=True)),
    Change("cross", _twin),
    Change("amend", _nearly_gone_and_back),
)


def _setting(topics: str, name: str, value: Callable[[Day, Client], Any]) -> Change:
    """It is given if the client lacks it, and else withdrawn."""

    def toggle(day: Day, sent: Sent) -> None:
        client, usual = day.clients[sent.message.client], getattr(Client(""), name)
        has = getattr(client, name) != usual and name != "tier"
        day.configure(client.id, **{name: usual if has else value(day, client)})

    return Change(f"client_update {topics}", toggle)


def _others(day: Day, client: Client) -> list[Client]:
    contras = day.traders["sell" if client.id in day.traders["buy"] else "buy"]
    return [day.clients[name] for name in contras if name != client.id]


def _tiers(day: Day, client: Client) -> tuple[str, ...]:
    return tuple(sorted({each.tier or "" for each in _others(day, client)[:2]}))


SETTINGS = (
    _setting("", "tier", lambda day, _: day.dice.pick(day.offer.tiers)),
    _setting("counterparty", "avoid_tiers", _tiers),
    _setting("exclusion", "avoid_clients", lambda *a: tuple(c.id for c in _others(*a)[:2])),
    _setting("qualified", "qualified", lambda *_: False),
    _setting("opt_out", "opted_out", lambda *_: True),
    _setting(
        "", "self_match", lambda day, _: day.dice.pick(day.offer.profile.self_match or (None,))
    ),
    _setting("broker_priority", "broker_priority", lambda *_: True),
    _setting("defaults", "default_peg", lambda day, _: day.dice.pick(("mid", "near", "far"))),
    _setting("max_size", "max_qty", lambda day, _: day.size() * day.stock.lot),
    _setting("no_cross", "opted_in", lambda *_: True),
)
