"""Reword a trace for one venue, so that the same orders can be compared, and say what changed."""

from typing import TypeVar

from msgspec import Struct
from msgspec.structs import fields, replace

from alp_reference.messages import Cancel, Client, ClientUpdate, Input, New, Reset
from alp_specs.catalogue import rulebook
from alpcheck.compare.dialects import INDICATOR_PEGS, INDICATORS, NEAREST_TIERS, dialect
from alpcheck.scenarios.needs import features_of

S = TypeVar("S", bound=Struct)

_PRINCIPAL = "principal"


class Translator:
    """Feed it a trace's inputs in order. `changes` then states each kind of change once."""

    def __init__(self, venue: str) -> None:
        self._book = rulebook(venue)
        self._dialect = dialect(self._book)
        self._lacked = self._dialect.lacks
        self._clients: dict[str, Client] = {}
        self.changes: dict[str, None] = {}

    def translate(self, message: Input) -> list[Input]:
        """The inputs that stand for this one: none if the venue has nothing like it."""
        if isinstance(message, Reset):
            self._clients = {}
            clients = tuple(map(self._client, message.clients))
            instruments = tuple(map(self._offered, message.instruments))
            return [self._offered(replace(message, clients=clients, instruments=instruments))]
        if isinstance(message, ClientUpdate):
            message = replace(message, client=self._client(message.client))
        messages: list[Input]
        messages = self._order(message) if isinstance(message, New) else [self._offered(message)]
        if lacking := sorted(features_of(messages, self._book.given_as) - set(self._book.features)):
            self._say(f"inputs that need {' or '.join(lacking)} are left out")
            return []
        return messages

    def _client(self, client: Client) -> Client:
        self._clients[client.id] = client
        # Where there is no principal tier such orders are refused, so none is left to avoid.
        avoided = (t for t in client.avoid_tiers if t != _PRINCIPAL or t in self._book.tiers)
        tier = client.tier and self._tier(client.tier)
        avoid_tiers = tuple(dict.fromkeys(map(self._tier, avoided)))
        return self._offered(replace(client, tier=tier, avoid_tiers=avoid_tiers))

    def _tier(self, tier: str) -> str:
        if tier in self._book.tiers:
            return tier
        tiers = self._book.tiers
        nearest = next((each for each in NEAREST_TIERS.get(tier, ()) if each in tiers), tiers[0])
        self._say(f"the tier {tier} becomes {nearest}")
        return nearest

    def _order(self, order: New) -> list[Input]:
        order = self._with_client_terms(order)
        if order.crossing is not None and not self._dialect.indicators:
            peg = INDICATOR_PEGS.get(order.crossing)
            if peg is None:
                self._say(f"orders with indicator {order.crossing} never cross, and are left out")
                return []
            self._say(f"indicator {order.crossing} becomes peg {peg}")
            order = replace(order, crossing=None, peg=None if peg == "none" else peg)
        order = self._offered(self._priced(order))
        if order.tif not in ("ioc", "fok") or not self._dialect.day_orders_only:
            return [order]
        whole = order.tif == "fok"
        self._say(f"{order.tif} becomes a day order, cancelled at once" + ", all or none" * whole)
        day_order = replace(order, tif="day", min_qty=order.qty if whole else order.min_qty)
        return [day_order, Cancel(order.time, order.id)]

    def _with_client_terms(self, order: New) -> New:
        """Put on the order what its client's settings say, where the venue lacks the setting."""
        client = self._clients.get(order.client, Client(order.client))
        if client.tier == _PRINCIPAL and _PRINCIPAL not in self._book.tiers:
            self._say("orders of the principal tier are marked principal")
            order = replace(order, capacity="principal")
        if order.peg is None and client.default_peg:
            order = replace(order, peg=client.default_peg)
        if order.min_qty is None and client.default_min_qty and "default_min_qty" in self._lacked:
            order = replace(order, min_qty=min(client.default_min_qty, order.qty))
        return order

    def _priced(self, order: New) -> New:
        if self._dialect.indicators:
            if order.crossing is not None:
                return order
            indicator = INDICATORS[order.peg or "far"]
            self._say(f"peg {order.peg or 'none'} becomes indicator {indicator}")
            return replace(order, peg=None, crossing=indicator)
        peg = self._dialect.unpegged_limit if order.limit else self._dialect.unpegged_market
        if order.peg or not peg or order.conditional or order.tif == "close":
            return order
        self._say(f"a {'limit' if order.limit else 'market'} order with no peg gets peg {peg}")
        return replace(order, peg=peg)

    def _offered(self, value: S) -> S:
        """The same, without the terms that the venue lacks."""
        for field in fields(value):
            given = getattr(value, field.name)
            for term in self._lacked & {field.name, f"{field.name}={given}"}:
                if given != field.default:
                    moved = term.startswith("default_")
                    self._say(f"{term} {'goes on each order' if moved else 'is not offered'}")
                    value = replace(value, **{field.name: field.default})
        return value

    def _say(self, change: str) -> None:
        self.changes[change] = None
