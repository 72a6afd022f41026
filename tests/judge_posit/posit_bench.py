"""Plays hand-written steps, or an engine's, through the judge."""

from itertools import count

from alp_reference.messages import (
    Accepted,
    Alert,
    Cancelled,
    Client,
    Clock,
    Instrument,
    New,
    Quote,
    Reset,
    Trade,
)  # fmt: skip
from alp_reference.times import SECOND, instant, iso
from alp_specs.judge import Judge


class Bench:
    """One stock with lots of 100, quoted so that the midpoint is USD 1."""

    def __init__(
        self, venue="posit-2019", *, clients=(), start="10:00", threshold=0, rate="7.8", **options
    ):
        self.judge = Judge(venue, count=True, **options)
        self.now = instant(f"2024-03-04T{start}")
        self.findings = []
        self._ids = count(1)
        named = {name: Client(name, "institution") for name in "ABCDE"} | {c.id: c for c in clients}
        stock = Instrument("X", 100, (("9995", "0.01"),))
        self.step(Reset(self.time(), (stock,), tuple(named.values()), 1, "full", rate, threshold))
        self.quote("7.78", "7.82")

    def time(self, seconds=0):
        self.now += 1000
        return iso(self.now + seconds * SECOND)

    def step(self, message, *outputs):
        self.findings += self.judge.step(message, list(outputs))

    def quote(self, bid, ask, *outputs):
        self.step(Quote(self.time(), "X", bid, ask), *outputs)

    def order(self, name, qty, *outputs, client=None, peg="mid", **terms):
        """Names that begin with b buy, for client A; the rest sell, for client B."""
        side, usual = ("buy", "A") if name[0] == "b" else ("sell", "B")
        new = New(self.time(), name, client or usual, "X", side, qty, peg=peg, **terms)
        self.step(new, Accepted(name), *outputs)

    def alert(self, buys, sells):
        self.until = self.time(10)
        self.step(Alert(self.time(), "a", "X", buys, sells, self.until))

    def lapse(self, *outputs):
        self.now = instant(self.until)
        self.step(Clock(self.until), *outputs)

    def wait(self, seconds, *outputs):
        self.now += int(seconds * SECOND)
        self.step(Clock(self.time()), *outputs)

    @property
    def broken(self):
        """The rules found broken, without the venue's prefix."""
        return [finding.rule.split("-", 1)[1] for finding in self.findings]

    def counted(self, rule):
        return sum(n for name, n in self.judge.exercised.items() if name.endswith(rule))


def trade(buy, sell, qty, price="7.80", alert=None):
    return Trade("X", buy, sell, qty, price, alert)


def back(name, qty):
    return Cancelled(name, qty)


def play(engine, judge, day):
    """The findings of the first step that has any."""
    for message in day:
        if findings := judge.step(message, engine.handle(message)):
            return findings
    return []
