"""Keep a shrunk trace inside what the kit may send.

Taking an input away can leave another in a case that the protocol does not settle. An engine
could then be blamed for something other than its real fault.
"""

from collections.abc import Iterator, Sequence

from msgspec.structs import replace

from alp_reference.messages import (
    Accepted,
    Alert,
    Amend,
    Amended,
    Cancelled,
    Client,
    ClientUpdate,
    New,
    Quote,
    Reset,
    Resume,
    Suspend,
)
from alp_reference.prices import units
from alp_reference.times import DAY, instant
from alpcheck.session import Step


def liberties(steps: Sequence[Step]) -> frozenset[str]:
    """The kinds of unsettled case in one day. Shrinking may add none."""
    checks = (_times, _ids, _amendments, _defaults, _ranges, _suspensions)
    return frozenset(kind for check in checks for kind in check(steps))


def _times(steps: Sequence[Step]) -> Iterator[str]:
    start = latest = instant(steps[0].input.time)
    for message in (step.input for step in steps):
        now = instant(message.time)
        if now < latest:
            yield "time runs backward"
        if now // DAY != start // DAY:
            yield f"{type(message).__name__} after midnight, reporting {_reset(steps).reporting}"
        if isinstance(message, New) and message.expire and instant(message.expire) <= now:
            yield "an expiry in the past"
        if isinstance(message, Alert) and instant(message.until) <= now:
            yield "a timer in the past"
        latest = now


def _ids(steps: Sequence[Step]) -> Iterator[str]:
    kept: dict[str, bool] = {}
    for step in steps:
        if isinstance(order := step.input, New):
            if kept.get(order.id) is False:
                yield "the id of a refused order is used again"
            kinds = {type(out) for out in step.outputs if getattr(out, "id", None) == order.id}
            kept.setdefault(order.id, Accepted in kinds and Cancelled not in kinds)


def _amendments(steps: Sequence[Step]) -> Iterator[str]:
    orders: dict[str, New] = {}
    lots = {each.symbol: each.lot for each in _reset(steps).instruments}
    for step in steps:
        message = step.input
        if isinstance(message, New):
            orders.setdefault(message.id, message)
        elif isinstance(message, Amend) and (order := orders.get(message.id)):
            asked = replace(order, qty=message.qty or order.qty, limit=message.limit or order.limit)
            yield from _amendment(order, asked, lots.get(order.symbol, 1))
            if any(isinstance(output, Amended) for output in step.outputs):
                orders[order.id] = asked


def _amendment(order: New, asked: New, lot: int) -> Iterator[str]:
    if (asked.qty, _price(asked.limit)) == (order.qty, _price(order.limit)):
        yield "an amendment that changes nothing"
    if asked.qty != order.qty and order.qty % lot:
        yield "a new total for a mixed lot"
    if asked.limit and not order.limit:
        yield "a limit for an order that had none"


def _defaults(steps: Sequence[Step]) -> Iterator[str]:
    clients = {client.id: client for client in _reset(steps).clients}
    for message in (step.input for step in steps):
        if isinstance(message, ClientUpdate):
            clients[message.client.id] = message.client
        elif isinstance(message, New):
            client = clients.get(message.client, Client(message.client))
            if not message.peg and not client.default_peg:
                yield f"no peg on {message.id}"
            if message.min_qty == 0 and not client.default_min_qty:
                yield "a minimum of 0 with no default to override"


def _suspensions(steps: Sequence[Step]) -> Iterator[str]:
    suspended: set[str | None] = set()
    for message in (step.input for step in steps):
        if isinstance(message, Suspend):
            if message.symbol in suspended:
                yield "a second suspension"
            suspended.add(message.symbol)
        elif isinstance(message, Resume):
            suspended.discard(message.symbol)


def _ranges(steps: Sequence[Step]) -> Iterator[str]:
    given = set()
    for message in (step.input for step in steps):
        if isinstance(message, Quote):
            if message.day_high is not None:
                given.add(message.symbol)
            elif message.symbol in given:
                yield "the day's range is withdrawn"


def _reset(steps: Sequence[Step]) -> Reset:
    reset = steps[0].input
    assert isinstance(reset, Reset)
    return reset


def _price(text: str | None) -> int | None:
    return None if text is None else units(text)
