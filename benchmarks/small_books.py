"""Days of a few orders, with every term drawn at random, for `agreement.py --small-books`.

Generated days tell stories about a few themes. These tell none, so they reach mixtures of terms
that no theme aims at. They use only what the protocol says that each venue is sent.
"""

from dataclasses import dataclass
from random import Random

from alp_reference.messages import (
    Alert,
    Amend,
    Cancelled,
    Client,
    Clock,
    Instrument,
    New,
    Quote,
    Reset,
    Trade,
)
from alp_reference.prices import decimal
from alp_reference.times import SECOND, instant, iso
from alp_specs.catalogue import rulebook
from alpcheck.engines.reference import ReferenceConnection
from alpcheck.generate.profile import profile_of

LOT = 100
# A tick and a bid, in units of price. The first gives midpoints with four decimals.
MARKETS = ((10, 1950), (500, 600_000), (500, 600_000))
# How often a term may be used. Each day picks one rate for each.
RATES = {
    "agency_priority": (0, 0.3, 0.5),
    "min_qty": (0, 0, 0.3, 0.6),
    "amend": (0, 0.15, 0.3),
    "quote": (0, 0.1, 0.2),
    "odd_lot": (0, 0.12),
    "iceberg": (0, 0, 0.3),
    "peg_offset": (0, 0, 0.3),
    "invitation": (0, 0, 0, 0.4),
    "alert_count": (0, 0, 0.75),
    "day_range": (0, 0, 1),
}


@dataclass
class SmallBooks:
    """Stands in for `alpcheck.generate.Days`."""

    venue: str
    seed: int

    def day(self, number):
        return _Day(self.venue, Random(f"{self.venue} {self.seed} {number}")).play()

    def steer(self, exercised):
        """They are not steered."""


class CancelsLast(ReferenceConnection):
    """Lists a reply's cancels after its trades, as the protocol lets an engine do."""

    def exchange(self, inputs):
        for outputs in super().exchange(inputs):
            end = max((n for n, each in enumerate(outputs) if type(each) is Trade), default=0) + 1
            yield sorted(outputs[:end], key=lambda each: type(each) is Cancelled) + outputs[end:]


class _Day:
    def __init__(self, venue, random):
        book = rulebook(venue)
        self.topics, self.tiers, self.profile = book.by_topic(), book.tiers, profile_of(venue)
        self.random, self.pick = random, random.choice
        self.rates = {t: self.pick(rates) * (t in self.topics) for t, rates in RATES.items()}
        self.tick, self.bid = self.pick(MARKETS)
        self.now = instant("2024-03-04T10:00:00")
        # Orders that may be amended, each with the totals and the limits that it has had.
        self.amendable = []

    def play(self):
        random, rates = self.random, self.rates
        stock = Instrument("X", LOT, (("9995", decimal(self.tick)),))
        clients = tuple(map(self.client, "ABCD"))
        day = [Reset(self.stamp(), (stock,), clients, random.randrange(1, 2**31))]
        quoted = self.chance(0.6)
        day += [self.quote()] * quoted
        if rates["alert_count"]:
            counts = random.randint(1, 3), random.randint(1, 3)
            day.append(Alert(self.stamp(), "a", "X", *counts, iso(self.now + 20 * SECOND)))
        traders = self.pick(({"buy": "AB", "sell": "CD"}, {"buy": "ABC", "sell": "ABD"}))
        queue, contra = random.sample(("buy", "sell"), 2)
        count = random.randint(4, 9)
        for number in range(count):
            side = queue if self.chance(0.8 if number < count - 2 else 0.15) else contra
            lots = self.pick((1, 2, 2, 3, 3, 5)) * (1 if side == queue else random.randint(1, 3))
            day.append(self.order(f"{side[0]}{number}", self.pick(traders[side]), side, lots))
            day += self.amendment() if self.amendable and self.uses("amend") else []
            day += [self.quote()] if quoted and self.uses("quote") else []
        return [*day, self.quote(), Clock(iso(self.now + 30 * SECOND))]

    def chance(self, probability, topic=None):
        return (topic is None or topic in self.topics) and self.random.random() < probability

    def uses(self, topic):
        return self.chance(self.rates[topic])

    def stamp(self):
        self.now += SECOND // 2
        return iso(self.now)

    def client(self, name):
        terms = {"tier": self.pick([tier for tier in self.tiers if tier != "principal"][:2])}
        if self.chance(0.12):
            terms["avoid_tiers"] = (self.pick(self.tiers),)
        if self.chance(0.3, "broker_priority"):
            terms["broker_priority"] = True
        if self.profile.self_match and self.chance(0.25):
            terms["self_match"] = self.pick(self.profile.self_match)
        if self.rates["alert_count"]:
            terms["alert_aggregate"] = self.chance(0.5)
            if self.chance(0.25):
                terms["alert_max_notional"] = decimal(self.bid * LOT * self.random.randint(1, 5))
        return Client(name, **terms)

    def quote(self):
        bid = self.bid + self.tick * self.pick((0, 0, 1, -1))
        prices = [bid, bid + self.tick * self.pick((1, 2, 2, 3, 3, 0))]
        if self.uses("day_range"):
            low = bid + self.tick * self.pick((-1, 0, 1))
            prices += [low + self.tick * self.pick((0, 1, 2, 5)), low]
        return Quote(self.stamp(), "X", *map(decimal, prices))

    def limit(self, side):
        return decimal(self.bid + self.tick * (self.random.randint(0, 4) - 2 * (side == "sell")))

    def order(self, name, client, side, lots):
        terms = {
            "qty": lots * LOT + LOT // 2 * self.uses("odd_lot"),
            "limit": self.limit(side) if self.chance(0.6) else None,
            "peg": self.pick((None, "mid", "mid", "far", "far", "near")),
        }
        if self.uses("agency_priority"):
            terms["capacity"] = "principal"
        if self.uses("min_qty"):
            terms["min_qty"] = self.random.randint(1, lots) * LOT
            if self.chance(0.3, "per_contra"):
                terms[self.pick(("min_qty_per_contra", "cancel_below_min"))] = True
        terms |= self.kind(terms, lots)
        self.profile.reword(terms)
        order = New(self.stamp(), name, client, "X", side, **terms)
        if order.qty % LOT == 0:
            self.amendable.append((order, {order.qty}, {order.limit}))
        return order

    def kind(self, terms, lots):
        """At most one of the terms that make an order other than a plain one for the day."""
        if self.uses("alert_count"):
            return {"alert": "a"}
        if self.uses("invitation"):
            conditional = {"peg": "mid", "conditional": True, **self.profile.conditional}
            return self.pick((conditional, self.profile.meets_conditional))
        if self.chance(0.5, "routing"):
            return {"crossing": self.pick((1, 1, 3, 6))}
        if self.chance(0.12, "ioc"):
            return {"tif": "fok" if self.chance(0.5, "fok") else "ioc"}
        if lots > 1 and "min_qty" not in terms and self.uses("iceberg"):
            return {"display_qty": self.random.randrange(1, lots) * LOT}
        if terms["peg"] and self.uses("peg_offset"):
            return {"peg_offset": decimal(self.pick((self.tick, -self.tick, self.tick // 2 + 1)))}
        return {}

    def amendment(self):
        """One that surely changes something, if the draw gives one."""
        order, totals, limits = self.pick(self.amendable)
        total, limit = self.random.randint(1, 7) * LOT, self.limit(order.side)
        if self.chance(0.6) and total not in totals and total >= (order.min_qty or 0):
            totals.add(total)
            return [Amend(self.stamp(), order.id, total)]
        if limit in limits:
            return []
        limits.add(limit)
        return [Amend(self.stamp(), order.id, limit=limit)]
