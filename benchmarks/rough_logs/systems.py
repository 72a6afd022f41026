"""The systems that write a day down, and what is imperfect about each."""

from dataclasses import dataclass
from datetime import UTC, datetime
from random import Random

from alp_reference import messages as m
from alp_reference.times import at, iso
from rough_logs.trading import MIDNIGHT, Record

FLAWS = {
    "feed ahead": "The feed's clock is 3 ms ahead",
    "feed behind": "The feed's clock is 3 ms behind",
    "milliseconds": "Stamps are cut to the millisecond",
    "seconds": "Orders and trades are stamped to the second",
    "jitter": "Each message spends up to 2 ms in a gateway, which stamps it",
    "own clocks": "Each client's log has its own clock, up to 4 ms out",
    "final states": "The blotter has each order's last terms",
    "versions": "The blotter has each order's last terms, and counts its versions",
    "discretion": "Risk rejections and cancels on disconnect are exported",
    "quotes end": "The quote file ends at 15:20",
}
ONLY_IN = {"own clocks": "session logs", "final states": "blotter", "versions": "blotter"}
TOGETHER = frozenset(FLAWS) - {"feed behind", "seconds", "versions"}


@dataclass
class Line:
    """A request, a report or a quote, with the stamp that its system gave it."""

    stamp: int
    record: Record
    message: object
    # The client whose session carries it, and for a fill that client's order.
    client: str | None = None
    order: str | None = None


class Systems:
    def __init__(self, day, flaws, seed):
        self.flaws, self.dice = flaws, Random(seed)
        self.owners = {r.message.id: r.message for r in day.records if type(r.message) is m.New}
        self.last = {}
        wrong = 4000 * ("own clocks" in flaws)
        self.clocks = {client.id: self.dice.randint(-wrong, wrong) for client in day.reset.clients}
        self.records = [r for r in day.records if self.is_exported(r)]

    def is_exported(self, record):
        return "discretion" in self.flaws or not (
            record.discretion and type(record.message) is m.New
        )

    def quotes(self):
        ahead = 3000 * (("feed ahead" in self.flaws) - ("feed behind" in self.flaws))
        end = MIDNIGHT + (at(15, 20) if "quotes end" in self.flaws else at(23))
        return [
            Line(record.time + ahead, record, record.message)
            for record in self.records
            if isinstance(record.message, m.Quote | m.Status) and record.time < end
        ]

    def lines(self, *, gateways_stamp_reports):
        """Requests and reports in the engine's order. A trade has a line for each side."""
        lines = []
        for record in self.records:
            message, unasked = record.message, record.discretion and "discretion" in self.flaws
            if hasattr(message, "id") and not (unasked and type(message) is m.Cancel):
                client = self.owners[message.id].client
                stamp = self.in_turn((client, "in"), record.time - self.delay())
                lines.append(Line(stamp, record, message, client, message.id))
            for output in record.outputs:
                if unasked and type(output) is m.Cancelled and output.id == message.id:
                    output = m.Cancelled(output.id, output.qty, reason=record.discretion)
                ids = (output.buy, output.sell) if type(output) is m.Trade else (output.id,)
                for id in ids:
                    client, stamp = self.owners[id].client, record.time
                    if gateways_stamp_reports:
                        stamp = self.in_turn((client, "out"), stamp + self.delay())
                    lines.append(Line(stamp, record, output, client, id))
        return lines

    def delay(self):
        return self.dice.randint(30, 2000) if "jitter" in self.flaws else 0

    def in_turn(self, session, stamp):
        """One session's messages keep their order."""
        self.last[session] = max(stamp, self.last.get(session, 0))
        return self.last[session]

    def moment(self, stamp, *, quote=False, utc=False):
        """As text: in FIX's spelling for UTC, and otherwise in a database's."""
        digits = 3 if self.flaws & {"milliseconds", "seconds"} else 6
        digits = 0 if "seconds" in self.flaws and not quote else digits
        local = datetime.fromisoformat(iso(stamp))
        if utc:
            text = local.astimezone(UTC).strftime("%Y%m%d-%H:%M:%S.%f")
        else:
            text = local.strftime("%Y-%m-%d %H:%M:%S.%f")
        return text[: len(text) - 6 + digits].rstrip(".")
