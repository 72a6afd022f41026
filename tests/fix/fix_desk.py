"""The served venue without sockets, and messages to send it."""

import json

from alp_reference.venues import build
from alp_specs.judge import Judge
from alpcheck.fix.venue.desk import Desk
from alpcheck.fix.venue.members import Member
from alpcheck.fix.venue.pool import Pool, default_client
from fix.fix_venue import pairs

QUOTE = "35=W|55=0005|268=2|269=0|270=60|269=1|270=60.1"
ORDER = "35=D|21=1|55=0005|38=500|40=P|18=M|60=20200101-20:00:00"
BUY, SELL = f"{ORDER}|54=1", f"{ORDER}|54=2"


def extension(**message):
    return f"35=UAC|26020={json.dumps(message)}"


def reset(time="2024-03-04T10:00:00", **more):
    return extension(
        type="reset", time=time, instruments=[{"symbol": "0005", "lot": 100}], clients=[], **more
    )


class Served:
    def __init__(self, venue="jpmx", version="FIX.4.4", script=(), choices=None, stocks=()):
        self.seconds = 1.0
        self.members = {
            name: Member(n, version, default_client(name, "institution"), name == "KIT")
            for n, name in enumerate(("KIT", "ALICE", "BOB"))
        }
        clients = [member.client for member in self.members.values()]
        boundaries = Judge(venue).boundaries
        engine = build(venue, choices or {})
        pool = Pool(engine, boundaries, clients, stocks, script, timer=lambda: self.seconds)
        self.desk = Desk(venue, pool, list(self.members.values()))

    def send(self, name, text):
        self.desk.receive(self.members[name], pairs(f"49={name}|34=9|52=20200101-20:00:00|{text}"))
        while self.desk.work(self.members[name]):
            pass
        return self.heard(name)

    def one(self, name, text):
        (message,) = self.send(name, text)
        return message

    def heard(self, name):
        outbox = self.members[name].outbox
        return [dict(outbox.popleft()) for _ in range(len(outbox))]

    def wait(self, seconds):
        self.seconds += seconds
        self.desk.tick()


def quoted(*given, **named):
    served = Served(*given, **named)
    assert served.send("KIT", QUOTE) == []
    return served
