"""A book's `reset`, and what its recording leaves unknown."""

from collections.abc import Iterable

from msgspec.structs import replace

from alp_reference.messages import Client, Instrument, New, Reset
from alp_reference.times import DAY, date_of, iso
from alp_specs.catalogue import Fact, Rule, Rulebook
from alpcheck.audit.calendar import kind_of
from alpcheck.audit.days import Day
from alpcheck.audit.events import UNNAMED, Event
from alpcheck.audit.judging.doubts import Doubts
from alpcheck.audit.options import Options
from alpcheck.audit.rebuild.survey import Survey
from alpcheck.tables.lists import Lists

# These tiers trade for themselves as a matter of course, and mark their orders so in FIX.
_OUTSIDE_FIRMS = ("broker", "aggregator", "alp", "liquidity_provider", "active_trader")
_NEED_NO_TIER = ("qualified", "opt_out", "exclusion", "self_match", "client_update", "defaults")
_INDICATORS = {"mid": 4, "near": 7}
_PRINCIPAL_OR_NOT = "an outside firm marked the order principal; an own_group column settles it"
_POOL_ONLY = {2, 4, 5, 7}


class StaticData:
    def __init__(
        self,
        rulebook: Rulebook,
        day: Day,
        symbol: str,
        found: Survey,
        lists: Lists,
        options: Options,
    ) -> None:
        self.symbol = symbol
        self.doubts = Doubts()
        self.missing: set[Fact] = set(options.missing)
        self.topics = rulebook.by_topic()
        self._own_group = lists.own_group
        self._trusts_tags = day.reset is not None
        listed = {c.id: c for c in day.reset.clients} if day.reset else lists.clients
        self._clients = _match_clients(found.clients, listed)
        self._no_indicator = "no_cross" in self.topics and found.indicators <= {None}
        known = {i.symbol: i for i in day.reset.instruments} if day.reset else lists.instruments
        self.has_stock_list = bool(known)
        self.listed_stock = symbol in known
        self.instrument = known.get(symbol) or Instrument(symbol, 1)
        start = day.number * DAY
        kind = kind_of(date_of(start), options.days)
        reset = day.reset or Reset(iso(start), (), (), None, kind, options.usd_rate)
        clients = {id: Client(id) for id in found.clients if id not in self._clients}
        clients |= {client.id: client for client in self._clients.values()}
        self.reset = replace(
            reset, instruments=(self.instrument,), clients=tuple(clients.values()), reporting=False
        )
        self.has_client_list = bool(listed) and UNNAMED not in found.clients
        self._find_missing(found, day)
        self._find_unchecked(found, listed)

    def order(self, new: New, event: Event) -> tuple[New, bool]:
        """The order as the judge is to see it, and whether a refusal of it is beyond question."""
        client = self._clients.get(new.client)
        changes: dict[str, object] = {}
        if new.symbol != self.symbol:
            changes["symbol"] = self.symbol
        if new.client == UNNAMED:
            changes["client"] = f"(client of {new.id})"
        elif client is not None and client.id != new.client:
            changes["client"] = client.id
        if (capacity := self._capacity(new, client, event)) != new.capacity:
            changes["capacity"] = capacity
            if capacity == "agency" and not (client and client.id in self._own_group):
                self.doubts.ranks[new.id] = _PRINCIPAL_OR_NOT
        if "no_cross" in self.topics and (self._no_indicator or new.peg):
            indicator = _INDICATORS.get(new.peg or "", 2) if new.crossing is None else new.crossing
            changes |= {"crossing": indicator, "peg": None}
        excused = client is None or not self.listed_stock or capacity != new.capacity
        return replace(new, **changes) if changes else new, excused or self._no_indicator

    def is_unlisted(self, client: str) -> bool:
        return self.has_client_list and client not in self._clients

    def _capacity(self, new: New, client: Client | None, event: Event) -> str:
        """Principal means the operator's own group, which FIX's tag alone does not show."""
        if client is not None and client.id in self._own_group:
            return "principal" if self._own_group[client.id] else "agency"
        if client is not None and client.tier == "principal":
            return "principal" if "principal" in self.topics else new.capacity
        if new.capacity == "agency" or not event.tagged or self._trusts_tags:
            return new.capacity
        if client is None or client.tier is None:
            self.doubts.unchecked["principal"] = "needs the clients' tiers"
            return "agency"
        return "agency" if client.tier in _OUTSIDE_FIRMS else "principal"

    def _find_missing(self, found: Survey, day: Day) -> None:
        routes = bool(found.indicators - _POOL_ONLY) and not self._no_indicator
        lacks: dict[Fact, bool] = {
            "quotes": not found.quoted,
            "clients": not self.has_client_list,
            "lots": not self.listed_stock,
            "day_range": "day_range" in self.topics and not found.day_range and not day.reset,
            "routing": "routing" in self.topics and routes and not day.contents.kinds["Routed"],
        }
        self.missing |= {fact for fact, lacking in lacks.items() if lacking}

    def _find_unchecked(self, found: Survey, listed: dict[str, Client]) -> None:
        unchecked = self.doubts.unchecked
        if listed and all(client.tier is None for client in listed.values()):
            unchecked |= without_tiers(self.topics.values())
        if not self.listed_stock:
            unchecked["tick"] = "needs the instrument list, to know the stock's spread table"
        if self._no_indicator:
            why = "needs the crossing indicators"
            unchecked["no_cross"] = why
            if not found.pegged:
                unchecked |= dict.fromkeys(("peg", "trade_price", "fine_midpoint"), why)
                unchecked |= {t: why for t, rule in self.topics.items() if len(rule.needs) >= 3}
        if found.closing_orders and not (found.closing_price and self.instrument.previous_close):
            why = "needs the previous close and the closing price"
            unchecked |= dict.fromkeys(("closing_price", "closing_suspension", "closing_book"), why)
        if found.alerts - found.announced:
            unchecked |= {t: "needs the alerts" for t in self.topics if t.startswith("alert_")}


def without_tiers(rules: Iterable[Rule]) -> dict[str, str]:
    return {
        rule.topic: "needs the clients' tiers"
        for rule in rules
        if "clients" in rule.needs and rule.topic not in _NEED_NO_TIER
    }


def _match_clients(seen: dict[str, str], listed: dict[str, Client]) -> dict[str, Client]:
    """By id; else in another letter case or without leading zeros; else by FIX session."""
    matched = {id: listed[id] for id in seen if id in listed}
    if len(matched) < len(seen):
        loosely = {_loose(id): client for id, client in listed.items()}
        for id in seen.keys() - matched.keys():
            if client := loosely.get(_loose(id)) or (seen[id] and loosely.get(_loose(seen[id]))):
                matched[id] = client
    return dict(sorted(matched.items()))


def _loose(id: str) -> str:
    return id.casefold().lstrip("0")
