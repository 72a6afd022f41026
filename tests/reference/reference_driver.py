"""Drives a reference engine in few words, and writes its outputs as short strings."""

from alp_reference import messages as m
from alp_reference.venues import Engine, build

DATE = "2024-03-04"


def words(output):
    """`trade b s 500 60.05`: the type, then each field that is not at its default."""
    fields = (
        getattr(output, name)
        for name in output.__struct_fields__
        if name not in ("reason", "symbol", "nth")
    )
    shown = (str(field) for field in fields if field is not None and field is not False)
    return " ".join([type(output).__name__.lower(), *shown])


class Day:
    """Clients A to F are institutions unless `clients` says otherwise. Orders are in one stock."""

    def __init__(
        self,
        venue,
        choices=None,
        *,
        quote=("60.00", "60.10"),
        time="10:00:00",
        clients=(),
        stock=None,
        **reset,
    ):
        self.engine = venue if isinstance(venue, Engine) else build(venue, choices)
        self.defaults = {"crossing": 2} if self.engine.venue.name == "clsa" else {}
        self.time = f"{DATE}T{time}"
        known = {name: m.Client(name, "institution") for name in "ABCDEF"}
        known |= {client.id: client for client in clients}
        instrument = m.Instrument("X", **{"lot": 100, **(stock or {})})
        self.send(m.Reset, (instrument,), tuple(known.values()), **reset)
        if quote:
            self.quote(*quote)

    def send(self, kind, *fields, **named):
        self.message = kind(self.time, *fields, **named)
        self.outputs = self.engine.handle(self.message)
        return [words(output) for output in self.outputs]

    def at(self, time):
        self.time = time if "T" in time else f"{DATE}T{time}"
        return self.send(m.Clock)

    def quote(self, bid, ask, **more):
        return self.send(m.Quote, "X", bid, ask, **more)

    def new(self, side, name, qty, limit, client, terms):
        """The reply without its `accepted`."""
        reply = self.send(m.New, name, client, "X", side, qty, limit, **self.defaults | terms)
        return [each for each in reply if each != f"accepted {name}"]

    def buy(self, name, qty, limit=None, client="A", **terms):
        return self.new("buy", name, qty, limit, client, terms)

    def sell(self, name, qty, limit=None, client="B", **terms):
        return self.new("sell", name, qty, limit, client, terms)

    def amend(self, name, **terms):
        return self.send(m.Amend, name, **terms)

    def cancel(self, name):
        return self.send(m.Cancel, name)

    def traded(self, *names):
        """The shares that each order traded in the last reply."""
        trades = [each for each in self.outputs if isinstance(each, m.Trade)]
        return tuple(sum(t.qty for t in trades if name in (t.buy, t.sell)) for name in names)
