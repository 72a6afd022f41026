"""FIX logs: one for each client's session, or one drop copy of the reports alone."""

from collections import Counter, defaultdict
from dataclasses import dataclass

from alp_reference import messages as m
from alp_reference.times import instant

_SIDES = {"buy": 1, "sell": 2, "short_sell": 5}
_PEGS = {"near": "R", "mid": "M", "far": "P"}


@dataclass
class _Order:
    new: m.New
    id: str
    pool_id: str
    qty: int
    limit: str | None
    filled: int = 0
    left: int = 0


def write_sessions(folder, systems):
    """Each gateway writes its lines as they pass, by its own clock."""
    sessions = defaultdict(list)
    for line, kind, body in _Messages(systems, "FIX.4.4").of(
        systems.lines(gateways_stamp_reports=True)
    ):
        sessions[line.client].append((line.stamp + systems.clocks[line.client], kind, body))
    for client, messages in sessions.items():
        numbers, text = Counter(), []
        for stamp, kind, body in sorted(messages, key=lambda message: message[0]):
            ends = ("POOL", client) if kind in "89" else (client, "POOL")
            numbers[ends] += 1
            text.append(
                _line("FIX.4.4", kind, ends, numbers[ends], systems.moment(stamp, utc=True), body)
            )
        (folder / f"FIX.4.4-POOL-{client}.messages.log").write_text("".join(text))


def write_drop_copy(folder, systems):
    """In the engine's order, with no match ids, and with the stamps that the gateways gave."""
    messages = _Messages(systems, "FIX.4.2").of(systems.lines(gateways_stamp_reports=True))
    reports = [(line, body) for line, kind, body in messages if kind == "8"]
    text = [
        _line(
            "FIX.4.2",
            "8",
            ("POOL", "COPY"),
            n,
            systems.moment(line.stamp, utc=True),
            [(109, line.client), *body],
        )
        for n, (line, body) in enumerate(reports, 1)
    ]
    (folder / "dropcopy.log").write_text("".join(text))


def _line(version, kind, ends, number, time, body):
    pairs = [(35, kind), (34, number), (49, ends[0]), (52, time), (56, ends[1]), *body, (60, time)]
    text = "".join(f"{tag}={value}\x01" for tag, value in pairs if value is not None)
    text = f"8={version}\x019={len(text)}\x01{text}"
    return f"{time} : {text}10={sum(text.encode()) % 256:03d}\x01\n"


class _Messages:
    def __init__(self, systems, version):
        self.systems, self.old = systems, version == "FIX.4.2"
        self.orders, self.counts, self.request = {}, Counter(), None

    def of(self, lines):
        for line in lines:
            if line.message is line.record.message:
                self.request = line
                yield line, *self.asking(line.message)
            else:
                yield line, *self.telling(line)

    def fresh(self, prefix):
        """Ids that say nothing about the order of events."""
        self.counts[prefix] += 1
        return f"{prefix}{self.counts[prefix] * 2654435761 % 16**8:08X}"

    def asking(self, said):
        if type(said) is m.New:
            order = self.orders[said.id] = _Order(
                said, said.id, self.fresh("P"), said.qty, said.limit
            )
            return "D", [(11, said.id), (21, 1), *self.terms(order)]
        order = self.orders[said.id]
        self.names = [(11, self.fresh("R")), (41, order.id)]
        if type(said) is m.Cancel:
            return "F", [*self.names, *self.terms(order)[:3]]
        return "G", [*self.names, *self.terms(order, said.qty, said.limit)]

    def telling(self, line):
        said, order, asked = line.message, self.orders[line.order], line.record.message
        answers = self.request and self.request.record is line.record and asked.id == line.order
        names = self.names if answers and type(asked) is not m.New else [(11, order.id)]
        reason = [(58, said.reason)] * (said.reason == line.record.discretion)
        if type(said) is m.Refused:
            return "9", [(37, order.pool_id), *names, (39, 0), (434, 2 - (type(asked) is m.Cancel))]
        more = []
        if type(said) is m.Trade:
            order.filled, order.left = order.filled + said.qty, order.left - said.qty
            kind, names = ("1" if order.left > 0 else "2") if self.old else "F", [(11, order.id)]
            self.match = self.fresh("M") if line.order == said.buy else self.match
            more = [(32, said.qty), (31, said.price), (880, None if self.old else self.match)]
        elif type(said) is m.Cancelled:
            order.left -= said.qty
            kind = "D" if order.left > 0 else "4"
            order.qty -= said.qty * (order.left > 0)
            names = names if type(asked) is m.Cancel else [(11, order.id)]
        elif type(said) is m.Amended:
            order.left += (asked.qty or order.qty) - order.qty
            order.id, order.qty = names[0][1], asked.qty or order.qty
            kind, order.limit = "5", asked.limit or order.limit
        else:
            kind, order.left = ("0", order.qty) if type(said) is m.Accepted else ("8", 0)
        ids = [(37, order.pool_id), *names, (17, self.fresh("E")), (150, kind)]
        shares = [(14, order.filled), (151, max(order.left, 0))]
        return "8", [*ids, *self.terms(order), *shares, *more, *reason]

    def terms(self, order, qty=None, limit=None):
        new, limit = order.new, limit or order.limit
        expire = new.expire and self.systems.moment(instant(new.expire), utc=True)
        return [
            (55, new.symbol), (54, _SIDES[new.side]), (38, qty or order.qty),
            (40, "P" if new.peg else 2 if limit else 1), (44, limit), (18, _PEGS.get(new.peg)),
            (59, 6 if expire else 3 if new.tif == "ioc" else 0), (126, expire), (110, new.min_qty),
            (47 if self.old else 528, new.capacity[0].upper()), (26001, new.crossing),
        ]  # fmt: skip
