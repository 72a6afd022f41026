"""Finds the stock of each event that names only an order, such as a cancel."""

from collections import defaultdict

from alp_reference.messages import Accepted, Rejected
from alpcheck.audit.events import Claim, Event, Used
from alpcheck.audit.spill import PAGE_EVENTS, Page, Store, merged, paginate

NO_STOCK = "\0none"
"""The shelf for events about orders that the day never saw."""

_Holder = tuple[str, str, bool]
"""An id's stock and owner, and whether that order was rejected."""


def place_by_id(job: tuple[Store, bytes, bool]) -> list[tuple[str, Page]]:
    """Pages of those events, each with its stock. The index must hold every claim on their ids."""
    store, index, lockstep = job
    holders: dict[str, tuple[_Holder, ...]] = {}
    same: dict[_Holder, tuple[_Holder, ...]] = {}
    shelves: dict[str, list[Event]] = defaultdict(list)
    pages: list[tuple[str, Page]] = []

    def claim(id: str, holder: _Holder) -> None:
        alone = same.setdefault(holder, (holder,))
        earlier = holders.get(id)
        holders[id] = alone if earlier is None else (*(h for h in earlier if h != holder), holder)

    for event in merged(store, index):
        message = event.message or next(iter(event.outputs or ()), None)
        id = getattr(message, "id", None)
        id = str(getattr(message, "buy", "") if id is None else id)
        key = id if lockstep else id.casefold()
        if isinstance(message, Claim):
            if any(s != message.symbol and not no for s, _, no in holders.get(key, ())):
                used = Event(event.time, -1, event.file, event.sequence, event.line, Used(id))
                shelves[message.symbol].append(used)
            claim(key, (message.symbol, event.owner, message.rejected))
            continue
        symbol = _symbol(holders.get(key, ()), event)
        if event.request and symbol != NO_STOCK:
            claim(event.request.casefold(), (symbol, event.owner, False))
        shelves[symbol].append(event)
        if len(shelves[symbol]) >= PAGE_EVENTS:
            pages += [(symbol, page) for page in paginate(shelves.pop(symbol))]
    return pages + [(s, page) for s, events in shelves.items() for page in paginate(events)]


def _symbol(holders: tuple[_Holder, ...], event: Event) -> str:
    """An answer is to the latest order with its id. Anything else is about the first that stood."""
    if len(holders) > 1:
        in_turn = holders[::-1] if isinstance(event.message, Accepted | Rejected) else holders
        return min(in_turn, key=lambda holder: (holder[1] != event.owner, holder[2]))[0]
    return holders[0][0] if holders else NO_STOCK
