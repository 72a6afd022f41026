"""Engines that are wrong, or right in an unusual way, and short ways to run a scenario."""

from msgspec.structs import replace

from alp_reference.venues import build
from alp_specs.judge import Judge
from alpcheck.engines.reference import LocalConnection
from alpcheck.scenarios import load, run, scenarios
from alpcheck.session import Session

DAY = """Given the stock XYZ with a board lot of 100, previous close 59.00
And the clients A, B, C and D
And XYZ is quoted 60.00 to 60.20
"""
CORE_DAY = DAY.replace(", previous close 59.00", "")


class Altered:
    """The reference, with its inputs, its replies or its hello changed."""

    def __init__(self, venue, *, choices=None, declares=True, read=None, reply=None, **hello):
        self.engine = build(venue, choices)
        self.read = read or (lambda message: message)
        self.reply = reply or (lambda message, outputs: outputs)
        self.changes = hello if declares else {**hello, "choices": None}
        self.seen = []

    def hello(self):
        return replace(self.engine.hello(), **self.changes)

    def handle(self, message):
        self.seen.append(message)
        return self.reply(message, self.engine.handle(self.read(message)))


def session_of(venue, engine=None, *, count=False):
    connection = LocalConnection(engine or build(venue))
    return Session(connection, Judge(venue, choices=connection.hello.choices, count=count))


def kit_scenario(venue, name):
    (found,) = [scenario for scenario in scenarios(venue) if scenario.name.startswith(name)]
    return found


def write(folder, steps, tags=""):
    path = folder / "own.feature"
    path.write_text(f"Feature: Own\n{tags}\nScenario: Own\n{steps}\n", encoding="utf-8")
    return path


def play(folder, venue, steps, tags="", engine=None):
    (scenario,) = load(write(folder, steps, tags), venue)
    return run(scenario, session_of(venue, engine), 1)
