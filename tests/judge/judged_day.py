"""A terse way to put worked-out replies to the judge."""

from alp_reference.messages import (
    Accepted,
    Amend,
    Amended,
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

SYMBOL = "0005"


def trade(buy, sell, qty, price, **more):
    return Trade(SYMBOL, buy, sell, qty, price, **more)


def gone(order, qty):
    return Cancelled(order, qty)


class Day:
    """Each method sends one input with the given reply, and returns the ids of the broken rules.

    An order's id gives its side (b or s). Unless told otherwise buys are from A and sells from B.
    """

    def __init__(self, venue, *, start="10:00:00", clients=(), bid="60.00", ask="60.10",
                 reset=None, instrument=None, **judge):  # fmt: skip
        self.venue = venue
        self.judge = Judge(venue, **judge)
        self.now = instant(f"2024-03-04T{start}")
        self.findings = []
        people = {name: Client(name, "institution") for name in "ABCD"}
        people |= {client.id: client for client in clients}
        stock = Instrument(SYMBOL, 100, **instrument or {})
        self.send(Reset, (stock,), tuple(people.values()), **reset or {})
        if bid:
            self.quote(bid, ask)

    def send(self, kind, *fields, reply=(), after=SECOND, **more):
        self.now += after
        found = self.judge.step(kind(iso(self.now), *fields, **more), list(reply))
        self.findings += found
        return [finding.rule for finding in found]

    def quote(self, bid, ask, *reply, **more):
        return self.send(Quote, SYMBOL, bid, ask, reply=reply, **more)

    def clock(self, time, *reply):
        return self.send(Clock, reply=reply, after=instant(f"2024-03-04T{time}") - self.now)

    def new(self, order, qty, *reply, answer=Accepted, client=None, side=None, **terms):
        buy = order.startswith("b")
        if self.venue == "clsa":
            terms.setdefault("crossing", 2)
        fields = (order, client or "BA"[buy], SYMBOL, side or ("buy" if buy else "sell"), qty)
        answers = [answer(order)] if answer else []
        return self.send(New, *fields, reply=[*answers, *reply], **terms)

    def amend(self, order, *reply, answer=Amended, **terms):
        return self.send(Amend, order, reply=[answer(order), *reply], **terms)
