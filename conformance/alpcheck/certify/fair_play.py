"""Keep a shrunk trace inside what the kit may send.

Taking an input away can leave another in a case that the protocol does not settle. An engine
could then be blamed for something other than its real fault.
"""

from collections.abc import Iterator, Sequence

from alp_reference.messages import (
    Accepted,
    Alert,
    Amend,
    Amended,
    Cancelled,
    ClientUpdate,
    New,
    Quote,
    Reset,
)
from alp_reference.prices import units
from alp_reference.times import DAY, instant
from alpcheck.session import Step


def liberties(steps: Sequence[Step]) -> frozenset[str]:
    """The kinds of unsettled case in one day. Shrinking may add none."""
    return frozenset(
        (*_times(steps), *_ids(steps), *_amendments(steps), *_pegs(steps), *_ranges(steps))
    )


def _times(steps: Sequence[Step]) -> Iterator[str]:
    start = latest = instant(steps[0].input.time)
    for message in (step.input for step in steps):
        now = instant(message.time)
        if now < latest:
            yield "time runs backward"
        if now // DAY != start // DAY:
            yield f"{type(message).__name__} after midnight"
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
    terms: dict[str, tuple[int, int | None]] = {}
    for step in steps:
        message = step.input
        if isinstance(message, New):
            terms.setdefault(message.id, (message.qty, _price(message.limit)))
        elif isinstance(message, Amend) and message.id in terms:
            qty, limit = terms[message.id]
            asked = (message.qty or qty, _price(message.limit) or limit)
            if asked == (qty, limit):
                yield "an amendment that changes nothing"
            if any(isinstance(output, Amended) for output in step.outputs):
                terms[message.id] = asked


def _pegs(steps: Sequence[Step]) -> Iterator[str]:
    defaults: dict[str, str | None] = {}
    for message in (step.input for step in steps):
        if isinstance(message, Reset):
            defaults = {client.id: client.default_peg for client in message.clients}
        elif isinstance(message, ClientUpdate):
            defaults[message.client.id] = message.client.default_peg
        elif isinstance(message, New) and not (message.peg or defaults.get(message.client)):
            yield f"no peg on {message.id}"


def _ranges(steps: Sequence[Step]) -> Iterator[str]:
    given = set()
    for message in (step.input for step in steps):
        if isinstance(message, Quote):
            if message.day_high is not None:
                given.add(message.symbol)
            elif message.symbol in given:
                yield "the day's range is withdrawn"


def _price(text: str | None) -> int | None:
    return None if text is None else units(text)
