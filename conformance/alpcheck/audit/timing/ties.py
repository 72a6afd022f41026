"""The books that may have stood ahead of some events: tied orders may be queued either way."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product, zip_longest

from alp_reference import messages as kit
from alp_reference.prices import units
from alpcheck.audit.step import Step
from alpcheck.audit.timing.occurrences import Evidence, Occurrence, orders_named
from alpcheck.audit.timing.replay import Start
from alpcheck.audit.timing.resting import Resting, part_about

_STARTS = 24


def starts(
    reset: kit.Reset,
    book: Resting,
    steps: Sequence[Step],
    involved: set[str],
    evidence: Evidence,
    *,
    caps_limits: bool,
) -> tuple[list[Start], bool]:
    """The recording's own order first; and whether those are all that the evidence allows.

    With `caps_limits`, the quote at which an order came may bound its price for good.
    """
    quotes = [s.message for s in (*book.market.values(), *steps) if type(s.message) is kit.Quote]
    named = involved | {
        id for s in steps for m in (s.message, *s.outputs) for id in orders_named(m)
    }
    parts = sorted(
        (
            (step, id)
            for id, own in book.steps.items()
            if id in named or _within_reach(own, quotes)
            for step in own
        ),
        key=lambda part: part[0].turn,
    )
    entries = [
        evidence.occurrences(step)[0]
        for step, id in parts
        if isinstance(step.message, kit.New | kit.Amend) and step.message.id == id
    ]
    groups = [
        list(islice(_queues(group, involved, evidence), _STARTS + 1))
        for group in _tied(entries, evidence)
        if any(involved.intersection(entry.orders) for entry in group)
    ]
    in_force = {step: quote for step, (quote, _) in book.quotes_at.items()}
    capped = [entry for entry in entries if caps_limits and involved.intersection(entry.orders)]
    caps = [_quotes_on_entry(entry, book, evidence) for entry in capped if entry.step in in_force]
    choices = list(islice(product(product(*groups), product(*caps)), _STARTS + 1))
    found: list[Start] = [
        list(_steps(reset, book, _requeued(parts, queues), in_force | dict(quotes_on_entry)))
        for queues, quotes_on_entry in choices[:_STARTS]
    ]
    return found, len(choices) <= _STARTS


def _steps(
    reset: kit.Reset, book: Resting, parts: Iterable[tuple[Step, str]], quotes: dict[Step, Step]
) -> Iterator[tuple[kit.Input, Sequence[kit.Output]]]:
    """Crossing is suspended while the orders come in, so that none is owed anything."""
    yield from ((message, ()) for message in (reset, kit.Suspend(reset.time)))
    # Each comes at its own time: a pool may hold a quote from before a break to be too old.
    market = sorted(book.market.values(), key=lambda step: -step.turn)
    quote = None
    for step, id in parts:
        while market and market[-1].turn <= step.turn:
            earlier = market.pop()
            quote = earlier if type(earlier.message) is kit.Quote else quote
            yield from _unless_resumed(earlier.message)
        if orders_named(step.message) == (id,) and quotes.get(step, quote) is not quote:
            quote = quotes[step]
            yield quote.message, ()
        yield part_about(step, id)
    last = book.market.get((kit.Quote, reset.instruments[0].symbol))
    if last is not None and last is not quote and last not in market:
        market.append(last)
    for step in reversed(market):
        yield from _unless_resumed(step.message)
    suspension = book.market.get((kit.Suspend, None))
    if suspension is None or type(suspension.message) is kit.Resume:
        yield kit.Resume(reset.time), ()


def _unless_resumed(message: kit.Input) -> Iterator[tuple[kit.Input, Sequence[kit.Output]]]:
    if type(message) is not kit.Resume or message.symbol is not None:
        yield message, ()


def _quotes_on_entry(
    entry: Occurrence, book: Resting, evidence: Evidence
) -> list[tuple[Step, Step]]:
    """Each quote that may have been in force, of those that would cap its limit differently."""
    in_force, nearby = book.quotes_at[entry.step]
    quotes = [evidence.occurrences(step)[0] for step in sorted(nearby, key=lambda s: s.turn)]
    possible = [
        quote.step
        for quote, later in zip_longest(quotes, quotes[1:])
        if not evidence.precedes(entry, quote) and not (later and evidence.precedes(later, entry))
    ]
    new, limit = book.steps[entry.orders[0]][0].message, getattr(entry.message, "limit", None)
    buys = type(new) is kit.New and new.side == "buy"

    def cap(step: Step) -> int | None:
        far = getattr(step.message, "ask" if buys else "bid")
        return (min if buys else max)(units(limit), units(far)) if limit and far else None

    by_cap = {cap(step): step for step in (in_force, *possible)} | {cap(in_force): in_force}
    return [(entry.step, quote) for quote in by_cap.values()]


def _within_reach(steps: Sequence[Step], quotes: list[kit.Quote]) -> bool:
    """An order whose limit is outside every quote makes no difference, and a book may be deep."""
    new = steps[0].message
    if type(new) is not kit.New or not new.limit or any(map(_is_amendment, steps)) or not quotes:
        return True
    if new.side == "buy":
        return any(not quote.bid or units(new.limit) >= units(quote.bid) for quote in quotes)
    return any(not quote.ask or units(new.limit) <= units(quote.ask) for quote in quotes)


def _is_amendment(step: Step) -> bool:
    return type(step.message) is kit.Amend


def _tied(entries: list[Occurrence], evidence: Evidence) -> Iterator[list[Occurrence]]:
    group: list[Occurrence] = []
    for at, entry in enumerate(entries):
        group.append(entry)
        soon = (later for later in entries[at + 1 : at + 8])
        if all(evidence.precedes(one, later) for later in soon for one in group[-8:]):
            if len(group) > 1:
                yield group
            group = []


def _queues(
    group: list[Occurrence], involved: set[str], evidence: Evidence
) -> Iterator[list[Occurrence]]:
    """Each order of the group that is allowed, leaving those not involved as they stand."""
    if not group:
        yield []
    for at, entry in enumerate(group):
        if not any(_keeps_ahead(other, entry, involved, evidence) for other in group[:at]):
            rest = group[:at] + group[at + 1 :]
            yield from ([entry, *more] for more in _queues(rest, involved, evidence))


def _keeps_ahead(
    one: Occurrence, other: Occurrence, involved: set[str], evidence: Evidence
) -> bool:
    bystanders = involved.isdisjoint((*one.orders, *other.orders))
    return bystanders or one.orders == other.orders or evidence.precedes(one, other)


def _requeued(
    parts: list[tuple[Step, str]], queues: Sequence[list[Occurrence]]
) -> Iterator[tuple[Step, str]]:
    """Each group of entries comes in together, at the place of its first."""
    queue_of = {(entry.step, entry.orders[0]): queue for queue in queues for entry in queue}
    done: set[int] = set()
    for part in parts:
        if (queue := queue_of.get(part)) is None:
            yield part
        elif id(queue) not in done:
            done.add(id(queue))
            yield from ((entry.step, entry.orders[0]) for entry in queue)
