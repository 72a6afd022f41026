"""Orders under every name that the log gives them, through cancel/replace chains."""

from msgspec.structs import replace

from alp_reference.messages import New
from alpcheck.audit.events import Event
from alpcheck.audit.rebuild.window import Order


class OrderIds:
    """An id is unique only for its owner. The judge knows an order by its first id."""

    def __init__(self) -> None:
        self._live: dict[str, list[Order]] = {}
        # Of a finished order only the owner is kept, by the id that the judge knows.
        self._finished: dict[str, str] = {}
        self._renamed: dict[str, str] = {}

    def enter(self, new: New, event: Event) -> Order:
        id, owner = new.id, event.owner
        alike = self._live.get(id.casefold())
        holder = alike and next((order for order in alike if order.id == id and order.real), None)
        first_owner = holder.owner if holder else self._finished.get(id)
        order = Order(id, new, owner, event.session, total=new.qty, limit=new.limit)
        order.repeats = first_owner == owner
        if first_owner is not None and first_owner != owner:
            # Some pools want ids unique across clients, so such an order may also be refused.
            order.id, order.excused = f"{id} ({owner})", True
            order.new = replace(new, id=order.id)
        self.name(order, id, event.request, _pool_name(event))
        return order

    def name(self, order: Order, *names: str) -> None:
        for name in names:
            if name and (key := name.casefold()) not in order.names:
                order.names.append(key)
                self._live.setdefault(key, []).append(order)

    def learn_names(self, order: Order, event: Event) -> None:
        if order.new is not None and (event.request or event.pool_id):
            self.name(order, event.request, _pool_name(event))

    def find(self, id: str, event: Event, *, buy: bool | None = None) -> Order | None:
        """The order that an event names. One that has finished comes back without its terms."""
        found = self._live.get(id.casefold()) or self._live.get(f"\0{id}".casefold())
        if event.pool_id:
            found = self._live.get(_pool_name(event).casefold()) or found
        order = found and (found[0] if len(found) == 1 else _likeliest(found, id, event, buy))
        if order and _may_own(order, event, buy):
            return order
        for known in (f"{id} ({event.owner})", self._renamed.get(id.casefold(), id)):
            if known in self._finished:
                return Order(known, None, self._finished[known])
        return None

    def unanswered(self, id: str, event: Event) -> Order | None:
        """The new order that an acknowledgement or a rejection is for."""
        waiting = [
            order
            for name in (id.casefold(), f"\0{id}".casefold())
            for order in self._live.get(name, ())
            if order.entry is not None and not order.entry.answered
        ]
        if len(waiting) == 1:
            return waiting[0]
        return _likeliest(waiting, id, event, None) if waiting else None

    def retire(self, order: Order) -> None:
        for name in order.names:
            holders = self._live[name]
            holders.remove(order)
            if not holders:
                del self._live[name]
        if order.real:
            for name in order.names[1:]:
                if name[0] != "\0":
                    self._renamed[name] = order.id
            self._finished.setdefault(order.id, order.owner)
        order.names, order.requests, order.entry, order.last_fill = [], [], None, None


def _pool_name(event: Event) -> str:
    """The pool's ids and the clients' are apart: both may count from 1."""
    return event.pool_id and f"\0{event.pool_id}"


def _likeliest(orders: list[Order], id: str, event: Event, buy: bool | None) -> Order:
    def fit(order: Order) -> tuple[bool, ...]:
        refused = order.entry is not None and order.entry.refused
        side = order.new is not None and (order.new.side == "buy") == buy
        mine = order.owner == event.owner, order.session == event.session
        return (
            order.real,
            *mine,
            side,
            not refused,
            order.traded < order.total and not order.cancelled,
            order.id == id,
        )

    return max(orders, key=fit)


def _may_own(order: Order, event: Event, buy: bool | None) -> bool:
    """Whether an event under another's name can be about this order, as in a drop copy."""
    named = event.owner not in ("", event.session) and order.owner not in ("", order.session)
    if named and order.owner.casefold() != event.owner.casefold():
        same_side = order.new is not None and buy in (None, order.new.side == "buy")
        return same_side and event.terms is None and order.session == event.session
    return True
