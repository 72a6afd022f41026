"""What the kit may send, stated afresh from the protocol, as a check on the generators."""

import json
from collections import defaultdict

from alp_reference.market import spreads_of
from alp_reference.prices import units
from alp_reference.times import date_of, instant
from alp_reference.wire import decode_request, encode
from alp_specs.catalogue import rulebook

POSIT = ("posit-2019", "posit-2023")

# Message types, and fields written as type.field.
FIELDS = {
    "core": """reset.seed reset.day reset.usd_rate reset.instruments reset.clients instrument.symbol
        instrument.lot instrument.spreads settings.id settings.tier settings.avoid_tiers
        settings.qualified settings.opted_out quote.symbol quote.bid quote.ask status.symbol
        status.state new.id new.client new.symbol new.side new.qty new.limit new.min_qty
        new.capacity amend.id amend.qty amend.limit cancel.id clock""",
    "client_updates": "client.client",
    "operator": "suspend.symbol resume.symbol force_cancel.id",
    "client_defaults": "settings.default_peg",
    "alert": """reset.alert_threshold settings.alert_max_notional settings.alert_aggregate new.alert
        alert.alert alert.symbol alert.buys alert.sells alert.until""",
    "routing": "settings.opted_in exchange_fill.id exchange_fill.qty exchange_fill.price",
    "reporting": "reset.reporting",
    "trade_changes": "bust.buy bust.sell bust.nth",
    "conditional": "new.conditional new.firm_up",
    "closing": "instrument.previous_close closing_price.symbol closing_price.price",
    "iceberg": "new.display_qty",
    "peg_offset": "new.peg_offset",
    "max_size": "settings.max_qty",
    "instrument_kinds": "instrument.kind",
}
VENUE_FIELDS = {
    ("posit-2019", "core"): """new.peg new.tif new.expire new.min_qty_per_contra
        new.cancel_below_min settings.avoid_clients settings.self_match""",
    ("posit-2019", "client_defaults"): "settings.default_min_qty",
    ("posit-2023", "core"): "new.peg new.tif new.expire settings.broker_priority",
    ("clsa", "core"): "new.crossing quote.day_high quote.day_low settings.avoid_clients",
    ("blockmatch", "core"): "new.peg new.tif settings.self_match",
    ("blockmatch", "conditional"): "new.meets_conditional firm_up_rate.client",
    ("blockmatch", "trade_changes"): """correct.buy correct.sell correct.nth correct.qty
        correct.price""",
    ("jpmx", "core"): "new.peg new.tif",
    ("jpmx", "conditional"): "new.source",
}
# A venue that is not stated above may be sent whatever one of these may.
STATED = {venue for venue, _ in VENUE_FIELDS}


def allowed_fields(venue, features):
    like = [venue] if venue in STATED else STATED
    texts = [FIELDS[f] + " " + VENUE_FIELDS.get((v, f), "") for f in features for v in like]
    fields = set(" ".join(texts).split())
    return fields | {field.split(".")[0] for field in fields}


def fields_of(day):
    found = set()
    for message in map(json.loads, map(encode, day)):
        parts = [(message["type"], message)]
        parts += [("instrument", each) for each in message.get("instruments", ())]
        parts += [("settings", each) for each in message.get("clients", ())]
        parts += [("settings", message["client"])] if message["type"] == "client" else []
        for kind, part in parts:
            found |= {kind, *(f"{kind}.{name}" for name in part if name not in ("type", "time"))}
    return found


class Checker:
    def __init__(self, venue, features, reset):
        self.venue, self.features = venue, features
        self.stocks = {stock.symbol: stock for stock in reset.instruments}
        self.date = date_of(instant(reset.time))
        self.clients, self.orders, self.ranged = {}, {}, set()
        self.totals, self.limits = defaultdict(set), defaultdict(set)
        assert reset.seed is not None
        assert all(stock.spreads for stock in reset.instruments)
        for client in reset.clients:
            self.settings(client)

    def on_tick(self, symbol, price):
        table = spreads_of(self.stocks[symbol], self.date)
        return units(price) % next(tick for upper, tick in table if units(price) <= upper) == 0

    def settings(self, client):
        self.clients[client.id] = client
        assert {client.tier, *client.avoid_tiers} <= set(rulebook(self.venue).tiers)
        if self.venue in STATED:
            assert (client.self_match == "only") <= (self.venue == "posit-2019")
            assert (client.self_match in ("allow", "prevent")) <= (self.venue == "blockmatch")

    def clientupdate(self, update):
        self.settings(update.client)

    def quote(self, quote):
        for price in filter(None, (quote.bid, quote.ask)):
            assert units(price) > 0 and self.on_tick(quote.symbol, price)
        assert (quote.day_high is None) == (quote.day_low is None)
        if quote.day_high:
            self.ranged.add(quote.symbol)
            assert units(quote.day_low) <= units(quote.day_high)
        assert (quote.symbol in self.ranged) == bool(quote.day_high)

    def limit(self, symbol, limit):
        assert units(limit) > 0
        if self.venue == "jpmx" and symbol in self.stocks:
            assert self.on_tick(symbol, limit)

    def new(self, new):
        client = self.clients.get(new.client)
        assert new.qty > 0 and (new.min_qty or 0) <= new.qty
        assert new.min_qty != 0 or client.default_min_qty
        assert new.min_qty or not (new.min_qty_per_contra or new.cancel_below_min)
        assert new.expire is None or instant(new.expire) > instant(new.time)
        assert new.tif != "close" or "closing" in self.features
        if new.limit:
            self.limit(new.symbol, new.limit)
        if self.venue == "posit-2019":
            assert new.peg or client.default_peg
        if self.venue == "clsa" and "routing" not in self.features:
            assert new.crossing in (2, 4, 7)
        if self.venue == "blockmatch" and new.tif != "close":
            assert new.limit or new.peg
        if self.orders.setdefault(new.id, new) is new:
            self.totals[new.id].add(new.qty)
            self.limits[new.id].add(new.limit)

    def amend(self, amend):
        assert amend.qty is not None or amend.limit is not None
        order = self.orders.get(amend.id)
        if order is None or order.symbol not in self.stocks:
            return
        if amend.qty is not None:
            assert amend.qty >= (order.min_qty or 1) and amend.qty not in self.totals[order.id]
            assert not any(was % self.stocks[order.symbol].lot for was in self.totals[order.id])
            self.totals[order.id].add(amend.qty)
        if amend.limit is not None:
            assert amend.limit not in self.limits[order.id]
            self.limit(order.symbol, amend.limit)
            self.limits[order.id].add(amend.limit)


def check(venue, features, day):
    """Raise AssertionError if the day holds anything that such an engine may not be sent."""
    assert [decode_request(encode(message)) for message in day] == day
    assert fields_of(day) <= allowed_fields(venue, features)
    times = [instant(message.time) for message in day]
    assert times == sorted(times)
    checker = Checker(venue, features, day[0])
    for message, time in zip(day[1:], times[1:], strict=True):
        kind = type(message).__name__.lower()
        assert kind != "reset"
        assert date_of(time) == checker.date or (kind == "clock" and day[0].reporting)
        getattr(checker, kind, lambda _: None)(message)
