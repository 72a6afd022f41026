"""The parts of `core` that an engine may say it lacks, and days with those parts taken out.

Each part has one function, which gives an input without that part, or None if nothing is left of
it. An input needs a part exactly when that function would change it.
"""

from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.market import SESSIONS, spreads_of
from alp_reference.prices import decimal, units
from alp_reference.times import MINUTE, date_of, instant, midnight

# A crossing indicator that pegs the order, and the like one that does not.
_UNPEGGED = {3: 1, 6: 1, 4: 2, 7: 2}


@dataclass
class _Sent:
    """What the engine has been told since the reset."""

    reset: m.Reset
    stocks: dict[str, m.Instrument] = field(default_factory=dict)
    clients: dict[str, m.Client] = field(default_factory=dict)
    quotes: dict[str, tuple[int, int]] = field(default_factory=dict)
    orders: dict[str, m.New] = field(default_factory=dict)
    limits: set[tuple[str, int]] = field(default_factory=set)
    # Each client, stock and whether it has been a buyer there.
    sides: set[tuple[str, str, bool]] = field(default_factory=set)

    def note(self, message: m.Input) -> None:
        if isinstance(message, m.Reset):
            self.stocks = {stock.symbol: stock for stock in message.instruments}
            self.clients = {client.id: client for client in message.clients}
        elif isinstance(message, m.ClientUpdate):
            self.clients[message.client.id] = message.client
        elif isinstance(message, m.Quote) and message.bid and message.ask:
            self.quotes[message.symbol] = units(message.bid), units(message.ask)
        elif isinstance(message, m.New):
            self.orders.setdefault(message.id, message)
            self.sides.add((message.client, message.symbol, message.side == "buy"))
        if isinstance(message, m.New | m.Amend) and message.limit:
            self.limits.add((message.id, units(message.limit)))

    def stock_of(self, message: m.New | m.Amend) -> m.Instrument | None:
        order = message if isinstance(message, m.New) else self.orders.get(message.id)
        return self.stocks.get(order.symbol) if order else None

    def on_tick(self, stock: m.Instrument, price: int, *, up: bool) -> int:
        table = spreads_of(stock, date_of(instant(self.reset.time)))
        tick = next((tick for upper, tick in table if price <= upper), table[-1][1])
        return price + -price % tick if up else max(price - price % tick, tick)


_Remove = Callable[[Any, _Sent], m.Input | None]


def _settings(message: m.Input, change: Callable[[m.Client], m.Client]) -> m.Input:
    if isinstance(message, m.Reset):
        return replace(message, clients=tuple(map(change, message.clients)))
    if isinstance(message, m.ClientUpdate):
        return replace(message, client=change(message.client))
    return message


def _reset_to(order: dict[str, Any] | None = None, **settings: Any) -> _Remove:
    """Puts these fields of an order, and these of a client, back to their defaults."""

    def remove(message: m.Input, sent: _Sent) -> m.Input:
        if isinstance(message, m.New):
            return replace(message, **order or {})
        return _settings(message, lambda client: replace(client, **settings))

    return remove


def _no(kind: type) -> _Remove:
    return lambda message, sent: None if isinstance(message, kind) else message


def _instead(name: str, value: str, plain: str) -> _Remove:
    return lambda message, sent: (
        replace(message, **{name: plain}) if getattr(message, name, None) == value else message
    )


def _with_a_limit(order: m.New, peg: str, sent: _Sent) -> m.New | None:
    """The order with a limit that just admits the peg's present price."""
    stock, buying = sent.stock_of(order), order.side == "buy"
    if order.limit or order.tif == "close":
        return order
    if stock is None or order.symbol not in sent.quotes:
        return None
    bid, ask = sent.quotes[order.symbol]
    price = (bid + ask) // 2 if peg == "mid" else bid if (peg == "near") == buying else ask
    return replace(order, limit=decimal(sent.on_tick(stock, price, up=buying)))


def _pegs(message: m.Input, sent: _Sent) -> m.Input | None:
    if not isinstance(message, m.New):
        return _settings(message, lambda client: replace(client, default_peg=None))
    if message.crossing in _UNPEGGED:
        return replace(message, crossing=_UNPEGGED[message.crossing])
    plain = replace(message, peg=None, peg_offset=None)
    return _with_a_limit(plain, message.peg, sent) if message.peg else plain


def _market_orders(message: m.Input, sent: _Sent) -> m.Input | None:
    if not isinstance(message, m.New) or message.peg or message.crossing in _UNPEGGED:
        return message
    client = sent.clients.get(message.client)
    return message if client and client.default_peg else _with_a_limit(message, "far", sent)


def _limit_orders(message: m.Input, sent: _Sent) -> m.Input | None:
    if not isinstance(message, m.New | m.Amend) or not message.limit:
        return message
    priced = isinstance(message, m.New) and (message.peg or message.crossing is not None)
    return replace(message, limit=None) if priced else None


def _self_match(message: m.Input, sent: _Sent) -> m.Input | None:
    if isinstance(message, m.New):
        opposed = (message.client, message.symbol, message.side != "buy") in sent.sides
        return None if opposed else message
    return _settings(message, lambda client: replace(client, self_match=None))


def _principal_orders(message: m.Input, sent: _Sent) -> m.Input | None:
    if not isinstance(message, m.New):
        return message
    client = sent.clients.get(message.client)
    return None if client and client.tier == "principal" else replace(message, capacity="agency")


def _cooling_off(message: m.Input, sent: _Sent) -> m.Input | None:
    return None if isinstance(message, m.Status) and message.state == "vcm" else message


def _hours(message: m.Input, sent: _Sent) -> m.Input | None:
    """Only what comes well inside the session in which a full day began."""
    start = instant(sent.reset.time)
    first, now = start - midnight(start), instant(message.time) - midnight(start)
    inside = any(a + MINUTE <= first <= now < b - MINUTE for a, b in SESSIONS["full"])
    return message if inside and sent.reset.day == "full" else None


def _odd_lots(message: m.Input, sent: _Sent) -> m.Input | None:
    if not isinstance(message, m.New | m.Amend):
        return message
    stock = sent.stock_of(message)
    if not (stock and message.qty and message.qty % stock.lot):
        return message
    whole = message.qty + -message.qty % stock.lot
    return replace(message, qty=whole) if isinstance(message, m.New) else None


def _off_tick_limits(message: m.Input, sent: _Sent) -> m.Input | None:
    if not isinstance(message, m.New | m.Amend) or not message.limit:
        return message
    stock, limit = sent.stock_of(message), units(message.limit)
    if stock is None or (rounded := sent.on_tick(stock, limit, up=False)) == limit:
        return message
    return replace(message, limit=decimal(rounded)) if isinstance(message, m.New) else None


def _day_range(message: m.Input, sent: _Sent) -> m.Input:
    is_quote = isinstance(message, m.Quote)
    return replace(message, day_high=None, day_low=None) if is_quote else message


def _unusable_quotes(message: m.Input, sent: _Sent) -> m.Input | None:
    if isinstance(message, m.Quote):
        usable = message.bid and message.ask and units(message.bid) < units(message.ask)
        return message if usable else None
    early = isinstance(message, m.New) and message.symbol in sent.stocks.keys() - sent.quotes.keys()
    return None if early else message


def _id_checks(message: m.Input, sent: _Sent) -> m.Input | None:
    if isinstance(message, m.New):
        known = message.client in sent.clients and message.symbol in sent.stocks
        return message if known and message.id not in sent.orders else None
    unknown = isinstance(message, m.Amend | m.Cancel) and message.id not in sent.orders
    return None if unknown else message


@dataclass(frozen=True)
class Part:
    remove: _Remove
    # The catalogue topics that cannot be checked without it.
    topics: str
    # Other names for it. Case, hyphens, spaces and a final "s" make no difference.
    spellings: str = ""


_NO_MINIMUM = {"min_qty": None, "min_qty_per_contra": False, "cancel_below_min": False}

PARTS = {
    "minimums": Part(
        _reset_to(_NO_MINIMUM, default_min_qty=None),
        "min_qty remainder small_remainder cancel_below_min per_contra aggregation top_up "
        "eighty_twenty small_allocation donor equal_donor mixed_minimum",
        "min min_qty minimum_qty min_quantity minimum_quantity minimum_quantities minima min_size",
    ),
    "amendments": Part(
        _no(m.Amend), "amend amend_time restamp", "amend amending replace replacement modify"
    ),
    "cancels": Part(_no(m.Cancel), "cancel deferred_cancel", "cancellation cancelling"),
    "pegs": Part(_pegs, "peg peg_offset passive_ioc locked_pegs", "pegged pegged_order pegging"),
    "limit_orders": Part(_limit_orders, "limit tick through_touch", "limit limit_price"),
    "market_orders": Part(_market_orders, "market_rank", "market"),
    "ioc": Part(_instead("tif", "ioc", "day"), "ioc passive_ioc", "ioc_order immediate_or_cancel"),
    "fok": Part(_instead("tif", "fok", "day"), "fok order_types", "fok_order fill_or_kill"),
    "expiry": Part(_reset_to({"expire": None}), "expire", "expire expiries expiration gtd gtt"),
    "short_sales": Part(
        _instead("side", "short_sell", "sell"), "short_sale", "short short_sell short_selling"
    ),
    "principal_orders": Part(
        _principal_orders,
        "principal agency_priority agency_basis",
        "principal capacity capacities agency_priority",
    ),
    "odd_lots": Part(
        _odd_lots, "odd_lot odd_part mixed_lot mixed_weight", "lot mixed_lot board_lot"
    ),
    "off_tick_limits": Part(_off_tick_limits, "tick route_tick", "tick off_tick tick_rounding"),
    "tier_choices": Part(
        _reset_to(avoid_tiers=()),
        "counterparty principal_tier",
        "tier avoid_tier tiering counterparty counterparties counterparty_choice",
    ),
    "exclusions": Part(
        _reset_to(avoid_clients=()), "exclusion", "avoid_client named_exclusion client_exclusion"
    ),
    "self_match": Part(
        _self_match,
        "self_match self_match_default self_match_action broker_priority",
        "self_matching self_match_prevention self_trade self_trade_prevention stp smp",
    ),
    "broker_priority": Part(_reset_to(broker_priority=False), "broker_priority"),
    "qualification": Part(_reset_to(qualified=True), "qualified", "qualified qualified_investor"),
    "opt_outs": Part(_reset_to(opted_out=False), "opt_out", "opted_out opting_out"),
    "halts": Part(_no(m.Status), "halt cooling_off cooling_off_trades", "status market_state"),
    "cooling_off": Part(_cooling_off, "cooling_off cooling_off_trades", "vcm"),
    "hours": Part(_hours, "hours end_of_day half_day_end", "trading_hour session calendar"),
    "day_range": Part(_day_range, "day_range day_range_move", "day_high day_low high_low"),
    "unusable_quotes": Part(
        _unusable_quotes, "quote locked locked_pegs", "one_sided_quote crossed_quote locked_quote"
    ),
    "id_checks": Part(_id_checks, "ids", "id duplicate_id used_id unknown_id"),
}


def parts_needed(inputs: Iterable[m.Input], among: Collection[str]) -> list[str]:
    """Those of these parts that the inputs use, from a reset on."""
    needed: set[str] = set()
    for message, sent in _in_context(inputs) if among else ():
        needed.update(name for name in among if PARTS[name].remove(message, sent) != message)
        sent.note(message)
    return sorted(needed)


def leave_out(inputs: Iterable[m.Input], parts: Collection[str]) -> list[m.Input]:
    """One day without these parts. Empty if its reset has to go."""
    if not parts:
        return list(inputs)
    kept: list[m.Input] = []
    removals = [part.remove for name, part in PARTS.items() if name in parts]
    for message, sent in _in_context(inputs):
        plain = _without(message, sent, removals)
        if plain is None and isinstance(message, m.Reset):
            return []
        if plain is not None:
            kept.append(plain)
            sent.note(plain)
    return kept


def _without(message: m.Input, sent: _Sent, removals: list[_Remove]) -> m.Input | None:
    plain = message
    for remove in removals:
        if (rest := remove(plain, sent)) is None:
            return None
        plain = rest
    # Taking one part out may have put in another, or made a later amendment idle.
    limit = plain.limit if isinstance(plain, m.Amend) else None
    idle = isinstance(plain, m.Amend) and limit and (plain.id, units(limit)) in sent.limits
    return None if idle or any(remove(plain, sent) != plain for remove in removals) else plain


def _in_context(inputs: Iterable[m.Input]) -> Iterator[tuple[m.Input, _Sent]]:
    sent = None
    for message in inputs:
        if isinstance(message, m.Reset):
            sent = _Sent(message)
        yield message, sent or _Sent(m.Reset(message.time, (), ()))
