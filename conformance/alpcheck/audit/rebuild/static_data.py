"""A book's `reset`, and what its recording leaves unknown."""

from collections.abc import Iterable, Mapping

from msgspec.structs import replace

from alp_reference.messages import Client, Instrument, New, Reset
from alp_reference.times import DAY, date_of, iso
from alp_specs.catalogue import Fact, Rule, Rulebook
from alpcheck.audit.calendar import kind_of
from alpcheck.audit.columns import Absent
from alpcheck.audit.days import Day
from alpcheck.audit.events import UNNAMED, Event
from alpcheck.audit.judging.doubts import Doubts
from alpcheck.audit.rebuild.survey import Survey
from alpcheck.audit.scope import Scope

# These tiers trade for themselves as a matter of course, and mark their orders so in FIX.
_OUTSIDE_FIRMS = ("broker", "aggregator", "alp", "liquidity_provider", "active_trader")
_NEED_NO_TIER = ("qualified", "opt_out", "exclusion", "self_match", "client_update", "defaults")
_INDICATORS = {"mid": 4, "near": 7}
_PRINCIPAL_OR_NOT = "an outside firm marked the order principal; an own_group column settles it"
_POOL_ONLY = {2, 4, 5, 7}
_OF_A_TRADES_ORDERS = ("limit", "peg", "min_qty", "counterparty", "exclusion", "self_match")

NEEDS_ORDER_IDS = "needs the buy and sell order ids of each trade"


class StaticData:
    def __init__(
        self,
        rulebook: Rulebook,
        day: Day,
        symbol: str,
        found: Survey,
        scope: Scope,
    ) -> None:
        lists, options = scope.lists, scope.options
        self.symbol = symbol
        self.latency = options.latency
        self._blank = {} if day.reset else lists.blank
        self._states_agency = found.states_agency
        self.missing: set[Fact] = set(options.missing)
        self.topics = rulebook.by_topic()
        self.doubts = Doubts(self_match_cancels="self_match_action" in self.topics)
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
        self.has_client_list = bool(listed) and found.clients.keys() != {UNNAMED}
        self._find_missing(found, day)
        self._find_unchecked(found, listed)
        if found.unnamed:
            self._lack_order_ids(found)
        self._has_final_states = day.contents.kinds["LastTerms"] > 0
        self._has_tiers = any(client.tier for client in listed.values())
        for absent in () if day.reset else scope.absent:
            self._lack(absent)

    def order(self, new: New, event: Event) -> tuple[New, bool]:
        """The order as the judge is to see it, and whether a refusal of it is beyond question."""
        client = self._clients.get(new.client)
        changes: dict[str, object] = {}
        if new.symbol != self.symbol:
            changes["symbol"] = self.symbol
        if new.client == UNNAMED and not self.has_client_list:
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
        excused |= client is not None and "qualified" in self._blank.get(client.id, ())
        return replace(new, **changes) if changes else new, excused or self._no_indicator

    def note_unknowns(self, id: str, new: New, event: Event) -> None:
        """What a blank cell, or a client that is not listed, leaves unknown of this order."""
        doubts, client = self.doubts, self._clients.get(new.client)
        if self._has_final_states:
            minimum = client.default_min_qty if client else None
            doubts.final_states.enter(id, new, minimum)
        blank = {*event.blank, *self._blank.get(client.id, ())} if client else {*event.blank}
        if self.has_client_list and (client is None or ("tier" in blank and self._has_tiers)):
            doubts.unlisted.add(id)
        if "qualified" in blank:
            doubts.partly["qualified"] = "needs a qualified cell for each client that has orders"
        for field in blank & {"limit", "peg"}:
            doubts.lose_terms(id, f"an order's {field} is blank")
            doubts.partly[field] = f"needs a {field} for each order whose type calls for one"
        listed = client is not None and (client.id in self._own_group or client.tier == "principal")
        if "capacity" in blank and self._states_agency and not listed:
            doubts.ranks[id] = "an order's capacity is blank"
            why = "needs a capacity for each order"
            doubts.partly |= dict.fromkeys(("principal", "agency_priority"), why)

    def _lack(self, absent: Absent) -> None:
        doubts = self.doubts
        topics = absent.topics
        if "principal" in topics and any(c.tier == "principal" for c in self._clients.values()):
            return
        if "self_match" in topics and "clients" not in _needs(self.topics, "self_match"):
            return
        (doubts.partly if absent.matters else doubts.absent).update(
            dict.fromkeys(topics, absent.why)
        )
        if absent.may_block:
            doubts.unchecked |= dict.fromkeys(of_the_whole_book(self.topics.values()), absent.why)

    def _lack_order_ids(self, found: Survey) -> None:
        topics = ("cross", *_OF_A_TRADES_ORDERS, *of_the_whole_book(self.topics.values()))
        self.doubts.partly |= dict.fromkeys(topics, NEEDS_ORDER_IDS)
        if found.unnamed == found.punctual + found.late:
            # Any of them may be the cross that seems to be missing, however late its stamp.
            self.doubts.hole = "a trade does not name its orders"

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
                unchecked |= dict.fromkeys(of_the_whole_book(self.topics.values()), why)
        if found.closing_orders and not (found.closing_price and self.instrument.previous_close):
            why = "needs the previous close and the closing price"
            unchecked |= dict.fromkeys(("closing_price", "closing_suspension", "closing_book"), why)
        if found.alerts - found.announced:
            unchecked |= {t: "needs the alerts" for t in self.topics if t.startswith("alert_")}


def _needs(rules: Mapping[str, Rule], topic: str) -> tuple[Fact, ...]:
    return rules[topic].needs if topic in rules else ()


def of_the_whole_book(rules: Iterable[Rule]) -> list[str]:
    """The topics that ask who could have traded, and not only whether a trade was allowed."""
    return [rule.topic for rule in rules if len(rule.needs) >= 3]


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
