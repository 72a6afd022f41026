"""A side that answers from its lanes, and the groups of clients that can share a lane."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import takewhile
from typing import Self

from alp_reference.books.clients import Clients
from alp_reference.books.side import Wanted
from alp_reference.index import search
from alp_reference.index.lanes import Lanes, Queue
from alp_reference.matching.crossing import Meets
from alp_reference.matching.neighbours import are_neighbours
from alp_reference.matching.pegs import admits
from alp_reference.matching.records import Market, Order
from alp_reference.matching.rules import Rules
from alp_reference.messages import Client

# So many orders are quicker to read than to sift.
FEW = 8

Kinds = dict[int, list[Queue]]
"""The queues that admit a price, by the number of their lane."""


class GroupedClients(Clients):
    named: frozenset[str] = frozenset()

    def update(self, clients: Iterable[Client]) -> set[str]:
        """A client that another has just excluded leaves its group."""
        saved = super().update(clients)
        named = {name for each in saved for name in self.known[each].avoid_clients} - self.named
        self.named |= named
        return saved | named

    def group(self, client: Client) -> str:
        """A client stands alone if any rule can single it out by name."""
        alone = client.self_match != "allow" or client.broker_priority or self.rules.serve_run
        if alone or client.id in self.named:
            return repr(client.id)
        return f"{client.tier} {client.avoid_tiers} {client.avoid_clients}"


class IndexedSide(Lanes):
    def facing(self, rules: Rules, market: Market, contra: Order) -> Iterable[Order]:
        return (queue.head for queue in search.reachable(rules, market, self, contra))

    def contenders(
        self, rules: Rules, market: Market, contra: Order, wanted: Wanted | None
    ) -> Iterable[Order]:
        best = search.best_for(rules, market, self, contra, wanted)
        return () if best is None else (best,)

    def movers(self, rules: Rules, market: Market, contras: Self) -> Iterable[Order]:
        best = search.best_mover(rules, market, self, contras)
        return () if best is None else (best,)

    def beside(
        self, rules: Rules, market: Market, head: Order, shares: int, can_trade: Wanted
    ) -> Iterator[Order]:
        """Only the ends of a run can be served first, so its middle is left unread."""
        level, start = rules.level(head, market), (rules.rank(head),)
        queues = [
            (queue, first)
            for lane in self.lanes.values()
            for queue in takewhile(lambda q: rules.level(q.head, market) <= level, lane.queues)
            if rules.level(queue.head, market) == level
            and (first := bisect_left(queue.entries, start)) < len(queue.entries)
        ]
        strangers = [q.entries[n][:1] for q, n in queues if not are_neighbours(head, q.head)]
        yield head
        for queue, first in queues:
            end = bisect_left(queue.entries, min(strangers)) if strangers else len(queue.entries)
            places, found = range(first, end), 0
            for place in reversed(places) if queue.head.routed else places:
                if (order := queue.entries[place][2]) is not head and can_trade(order):
                    yield order
                    if (found := found + order.qty.open) > shares:
                        break

    def kinds_at(
        self, rules: Rules, market: Market, price: int, contras: Self
    ) -> Iterator[list[Order]]:
        """Leaves out, unread, the queues that have no contra or whose minimums none could meet."""
        if not (contras.lanes and (own := self.admitting(rules, market, price, 0))):
            return
        if not (others := contras.admitting(rules, market, price, len(self.lanes))):
            return
        if len(self.orders) + len(contras.orders) > FEW:
            own, others = _hopeful(rules, own, others)
        for queues in (own | others).values():
            yield [order for queue in queues for order in queue]

    def admitting(self, rules: Rules, market: Market, price: int, first: int) -> Kinds:
        def admitted(queue: Queue) -> bool:
            head = queue.head
            return admits(head.buy, rules.bound(head, market), price)

        lanes = enumerate(self.lanes.values(), first)
        return {
            n: [*takewhile(admitted, lane.queues)] for n, lane in lanes if admitted(lane.queues[0])
        }


def _hopeful(rules: Rules, own: Kinds, others: Kinds) -> tuple[Kinds, Kinds]:
    heads = {kind: queues[0].head for kind, queues in (own | others).items()}
    meets = cache(lambda one, other: rules.may_meet(heads[one], heads[other]))
    while (fewer := (_met(own, others, meets), _met(others, own, meets))) != (own, others):
        own, others = fewer
    for queues in (own | others).values():
        for queue in queues:
            queue.recount()
    return own, others


def _met(kinds: Kinds, contras: Kinds, meets: Meets) -> Kinds:
    kept = {}
    for kind, queues in kinds.items():
        others = [queue for other in contras if meets(kind, other) for queue in contras[other]]
        if queues[0].head.per_contra:
            available = max((queue.largest for queue in others), default=0)
        else:
            available = sum(queue.total for queue in others)
        if hopeful := [queue for queue in queues if queue.total and queue.least <= available]:
            kept[kind] = hopeful
    return kept
