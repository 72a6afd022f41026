"""The books that may have stood ahead of some events: tied orders may be queued either way."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

from alp_reference import messages as kit
from alp_reference.prices import units
from alpcheck.audit.step import Step
from alpcheck.audit.timing.occurrences import Evidence, Occurrence, orders_named
from alpcheck.audit.timing.replay import Start
from alpcheck.audit.timing.resting import Resting, part_about

_STARTS = 24


def starts(
    reset: kit.Reset, book: Resting, steps: Sequence[Step], involved: set[str], evidence: Evidence
) -> tuple[list[Start], bool]:
    """The recording's own order first; and whether those are all that the evidence allows."""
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
    choices = list(islice(product(*groups), _STARTS + 1))
    # With no quote yet, nothing is owed while the orders come in.
    market = sorted(book.market.values(), key=lambda step: type(step.message) is kit.Quote)
    clients = [(s.message, ()) for s in market if type(s.message) is kit.ClientUpdate]
    rest = [(s.message, ()) for s in market if type(s.message) is not kit.ClientUpdate]
    found: list[Start] = [
        [(reset, ()), *clients, *(part_about(*p) for p in _requeued(parts, queues)), *rest]
        for queues in choices[:_STARTS]
    ]
    return found, len(choices) <= _STARTS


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
