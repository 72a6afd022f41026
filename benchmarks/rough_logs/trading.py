"""A day at a pool: a moving market, and clients whose algorithms react within milliseconds."""

from dataclasses import dataclass, field
from random import Random

from alp_reference import messages as m
from alp_reference.prices import decimal
from alp_reference.times import MINUTE, SECOND, at, instant, iso
from alp_reference.venues import build
from alp_specs.catalogue import rulebook
from alp_specs.judge import Judge

MIDNIGHT = instant("2024-03-05")
STOCKS = {"0005": (400, 600_000, 500), "0700": (100, 2_800_000, 2000), "1398": (1000, 40_000, 100)}
"""The board lot, the opening bid and the tick, in price units."""

_SESSIONS = ((at(9, 25), at(12, 1)), (at(12, 58), at(16, 2)))
_CREDIT = ("Credit limit exceeded by {:,} HKD", "RISK: max notional", "Restricted list")


@dataclass
class Record:
    """An input and its reply, at the engine's own time."""

    time: int
    message: m.Input
    outputs: list
    # The operator's own reason, for an order that it stopped or a cancel that it made.
    discretion: str | None = None


@dataclass
class Day:
    reset: m.Reset
    records: list[Record] = field(default_factory=list)


def play(venue, engine, seed, bursts=600, chain=0.45):
    """`chain` is the chance that an event sets off another."""
    return _Trading(venue, engine, Random(f"{venue} {seed}")).play(bursts, chain)


def correct_day(venue, seed, bursts=600, chain=0.45):
    """The seed's engine takes its own reading of each open rule."""
    dice = Random(seed)
    choices = {rule.id: dice.choice(list(rule.readings)) for rule in rulebook(venue).open_rules()}
    return play(venue, build(venue, choices), seed, bursts, chain)


class _Trading:
    def __init__(self, venue, engine, dice):
        self.engine, self.dice = engine, dice
        self.settings = rulebook(venue).settings
        self.boundaries = [MIDNIGHT + time for time in Judge(venue).boundaries]
        self.bids = {symbol: bid for symbol, (_, bid, _) in STOCKS.items()}
        self.ranges = {s: [bid - 3 * tick, bid + 5 * tick] for s, (_, bid, tick) in STOCKS.items()}
        self.live, self.open, self.halted, self.expiries = {}, {}, set(), []
        self.now, self.orders = MIDNIGHT + at(9), 0
        self.clients = [self.client(number) for number in range(8)]
        instruments = tuple(m.Instrument(symbol, lot) for symbol, (lot, _, _) in STOCKS.items())
        self.day = Day(
            m.Reset(iso(self.now), instruments, tuple(self.clients), dice.getrandbits(30))
        )
        engine.handle(self.day.reset)

    def client(self, number):
        tiers = [tier for tier in self.settings.tiers if tier != "principal"]
        name, chance = f"FUND{number}", self.dice.random
        if number == 7 and "principal" in self.settings.tiers:
            return m.Client("HOUSE", "principal")
        avoids = (self.dice.choice(tiers[1:]),) if chance() < 0.25 else ()
        return m.Client(name, tiers[number % len(tiers)], avoids, qualified=number != 6)

    def play(self, bursts, chain):
        dice = self.dice
        for symbol in STOCKS:
            self.now += SECOND
            self.quote(symbol)
        # Trading is heaviest at the open, and some of it comes just as a session begins or ends.
        starts = [dice.randrange(*dice.choice(_SESSIONS)) for _ in range(bursts * 3 // 4)]
        starts += [at(9, 30) + int(dice.expovariate(1 / MINUTE)) for _ in range(bursts // 4)]
        starts += [edge - dice.randrange(3000) for edge in (at(9, 30), at(12), at(13), at(16))]
        for start in sorted(starts):
            self.now = max(self.now + 50, MIDNIGHT + start)
            symbol = dice.choice(list(STOCKS))
            self.act(symbol)
            while dice.random() < chain:
                self.now += 50 + int(dice.expovariate(1 / dice.choice((1000, 4000, 200_000))))
                self.act(symbol)
        self.now = MIDNIGHT + at(18, 31)
        self.pass_time()
        return self.day

    def act(self, symbol):
        self.pass_time()
        roll, own = self.dice.random(), [o for o in self.live.values() if o.symbol == symbol]
        if roll < (0.2 if symbol in self.halted else 0.003):
            self.halted ^= {symbol}
            self.send(m.Status(self.time, symbol, "halted" if symbol in self.halted else "trading"))
        elif roll < 0.40:
            self.quote(symbol)
        elif roll < 0.405 and own:
            self.disconnect(self.dice.choice(own).client)
        elif roll < 0.49 and own:
            self.amend(self.dice.choice(own))
        elif roll < 0.49 + 0.015 * len(own) and own:
            self.send(m.Cancel(self.time, self.dice.choice(own).id))
        elif roll > 0.985:
            new, why = self.order(symbol), self.dice.choice(_CREDIT)
            why = why.format(self.dice.randrange(10**6))
            self.day.records.append(Record(self.now, new, [m.Rejected(new.id, reason=why)], why))
        else:
            self.send(self.order(symbol))

    @property
    def time(self):
        return iso(self.now)

    def pass_time(self):
        due = sorted(time for time in {*self.boundaries, *self.expiries} if time <= self.now)
        now = self.now
        for self.now in due:
            self.send(m.Clock(self.time))
        self.now = now
        self.boundaries = [time for time in self.boundaries if time > now]
        self.expiries = [time for time in self.expiries if time > now]

    def quote(self, symbol):
        tick, reach = STOCKS[symbol][2], self.ranges[symbol]
        drift = (STOCKS[symbol][1] - self.bids[symbol]) / tick / 20
        bid = self.bids[symbol] = self.bids[symbol] + tick * round(self.dice.gauss(drift, 0.8))
        ask = bid + tick * self.dice.choice((1, 1, 2, 2, 3))
        reach[:] = min(reach[0], bid), max(reach[1], ask)
        low, high = map(decimal, reach) if self.settings.day_range else (None, None)
        self.send(m.Quote(self.time, symbol, decimal(bid), decimal(ask), high, low))

    def limit(self, symbol):
        return decimal(self.bids[symbol] + STOCKS[symbol][2] * self.dice.randint(-2, 3))

    def order(self, symbol):
        dice, lot, chance = self.dice, STOCKS[symbol][0], self.dice.random
        self.orders += 1
        client = dice.choice([c for c in self.clients if c.qualified or chance() < 0.1])
        lots = dice.choice((1, 2, 2, 3, 5, 5, 10, 20))
        peg = dice.choice(("mid", "mid", "mid", "near", "far", None))
        terms = {"peg": peg, "limit": self.limit(symbol) if not peg or chance() < 0.5 else None}
        if "routing" in self.settings.features:
            terms |= {"peg": None, "crossing": {"mid": 4, "near": 7}.get(peg, 2)}
        if "ioc" in self.settings.time_in_force and chance() < 0.25:
            terms["tif"] = "ioc"
        elif "expire" in self.settings.time_in_force and chance() < 0.1:
            self.expiries.append((self.now // SECOND + dice.randint(2, 900)) * SECOND)
            terms["expire"] = iso(self.expiries[-1])
        if chance() < 0.12:
            terms["min_qty"] = lot * dice.randint(1, lots)
        if client.tier == "principal":
            terms["capacity"] = "principal"
        side = "short_sell" if chance() < 0.015 else dice.choice(("buy", "sell"))
        qty = lots * lot + (lot // 2 if chance() < 0.02 else 0)
        return m.New(self.time, f"ORD{self.orders:05d}", client.id, symbol, side, qty, **terms)

    def amend(self, order):
        if order.limit and self.dice.random() < 0.6:
            self.send(m.Amend(self.time, order.id, None, self.limit(order.symbol)))
        else:
            lots = self.dice.choice((2, 5, 10, 20, 30))
            self.send(m.Amend(self.time, order.id, lots * STOCKS[order.symbol][0]))

    def disconnect(self, client):
        for order in [order for order in self.live.values() if order.client == client]:
            self.now += 20
            if order.id in self.live:
                self.send(m.Cancel(self.time, order.id), "Cancel on disconnect")

    def send(self, message, discretion=None):
        outputs = list(self.engine.handle(message))
        self.day.records.append(Record(self.now, message, outputs, discretion))
        for output in outputs:
            self.follow(message, output)

    def follow(self, message, output):
        if isinstance(output, m.Accepted):
            self.live[output.id], self.open[output.id] = message, [message.qty, message.qty]
        elif isinstance(output, m.Amended) and message.qty and output.id in self.open:
            total, left = self.open[output.id]
            self.open[output.id] = [message.qty, left + message.qty - total]
        elif isinstance(output, m.Trade | m.Cancelled):
            for id in (output.buy, output.sell) if isinstance(output, m.Trade) else (output.id,):
                shares = self.open.get(id, [0, 0])
                shares[1] -= output.qty
                if shares[1] <= 0:
                    self.live.pop(id, None)
