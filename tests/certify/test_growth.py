"""Days that grow: limits found and declared, thresholds, and engines that are only slow."""

import sys
import time

import pytest
from msgspec.structs import replace

from alp_reference.messages import Accepted, New, Rejected, Reset
from alp_reference.venues import build
from alp_specs.catalogue import rulebook, venues
from alp_specs.judge import Judge
from alpcheck.certify import Plan, budget, certify, replay
from alpcheck.engines import EngineSpec, Limits
from alpcheck.engines.reference import LocalConnection, ReferenceConnection
from alpcheck.engines.sizes import SIZES, Gauge
from alpcheck.faults import build as faulty
from alpcheck.generate import Days
from alpcheck.generate.days import offer_for
from alpcheck.generate.growth import LADDERS
from alpcheck.session import Session
from generate.sendable import check


def growth(events=1500, **more):
    return Plan(seed=1, scenarios=False, generated=False, growth=True, events=events, **more)


class Bounded:
    """The JPM-X reference, which turns away or loses the orders that `too_much` picks."""

    def __init__(self, too_much, limits=None, loses=False):
        self.engine, self.too_much = build("jpmx"), too_much
        self.hello = lambda: replace(self.engine.hello(), limits=limits, features=("core",))
        self.answer = Accepted if loses else lambda name: Rejected(name, reason="too much")

    def handle(self, message):
        if isinstance(message, New) and self.too_much(message, len(self.engine.pool.blotter.live)):
            return [self.answer(message.id)]
        return self.engine.handle(message)


def grown(*arguments, plan=None, out=None, **options):
    return certify("jpmx", LocalConnection(Bounded(*arguments, **options)), plan or growth(), out)


BOUNDS = {
    "resting_orders": (256, lambda order, live: live >= 256),
    "quantity": (999_999_900, lambda order, live: order.qty >= 10**9),
    "id_length": (20, lambda order, live: len(order.id) > 20),
}


@pytest.mark.parametrize("name", BOUNDS)
def test_a_clean_refusal_is_a_limit_found_until_it_is_declared(name):
    most, too_much = BOUNDS[name]
    report = grown(too_much)
    assert (report.violations, report.verdict) == ([], "conforms_in_part")
    [shortfall] = report.shortfalls
    assert f'"limits":{{"{name}":{most}}}' in shortfall and '("too much")' in shortfall
    declared = grown(too_much, {name: most})
    assert (declared.violations, declared.shortfalls, declared.reach[name]) == ([], [], most)


@pytest.mark.parametrize(
    ("too_much", "limits"),
    [
        (lambda order, live: live >= 60, None),
        (lambda order, live: live >= 256, {"resting_orders": 300}),
    ],
)
def test_a_refusal_at_an_ordinary_or_a_declared_size_is_a_violation(too_much, limits):
    report = grown(too_much, limits, plan=growth(shrink_seconds=0))
    assert "JPMX-a-accept" in [violation.rule for violation in report.violations]


def test_a_lost_order_is_shrunk_to_its_threshold(tmp_path):
    plan = growth(stop_at=frozenset({"JPMX-d-cross"}))
    report = grown(lambda order, live: live >= 128, loses=True, plan=plan, out=tmp_path)
    [found] = [each for each in report.violations if each.rule == "JPMX-d-cross"]
    assert "It takes 129 resting orders: with 128, that kind of day passes." in found.message
    assert replay("jpmx", tmp_path / found.trace, EngineSpec()).violations == []


@pytest.mark.parametrize(
    ("venue", "name", "words"),
    [
        ("jpmx", "ids-cut-at-twenty", "It takes an id of 21 characters"),
        ("clsa", "value-wraps", "It takes an order worth HKD 4,29"),
    ],
)
def test_a_fault_of_size_is_said_in_words(venue, name, words):
    report = certify(venue, LocalConnection(faulty(venue, name)), growth(events=200))
    assert words in report.violations[0].message


def test_a_slow_engine_is_tested_less_far_and_not_failed(monkeypatch):
    monkeypatch.setattr(budget, "_GROWTH_WAIT", 0.6)
    monkeypatch.setattr(budget, "_SLOWEST_MACHINE", 1)
    report = grown(lambda order, live: time.sleep(0.003 * (live > 150)), plan=growth(events=2500))
    assert (report.violations, report.error, report.shortfalls) == ([], None, [])
    assert report.reach["resting_orders"] < 540
    assert any("speed ended the growth of" in note for note in report.notes)


def test_an_engine_that_stops_answering_in_a_large_day_is_not_left_incomplete(tmp_path):
    script = tmp_path / "stalls.py"
    script.write_text(
        "import sys, time\n"
        "from alp_reference import wire\n"
        "from alp_reference.venues import build\n"
        "engine = build('jpmx')\n"
        "for message in map(wire.decode_request, sys.stdin):\n"
        "    time.sleep(600 * (len(engine.pool.blotter.live) > 130))\n"
        "    hello = hasattr(message, 'protocol')\n"
        "    reply = engine.hello() if hello else {'outputs': engine.handle(message)}\n"
        "    print(wire.encode(reply).decode(), flush=True)\n"
    )
    limits = Limits(timeout=1, start_timeout=120)
    engine = EngineSpec("exec", f"{sys.executable} {script}", limits=limits)
    report = certify("jpmx", engine, growth(events=540))
    assert (report.verdict, report.error) == ("conforms_in_part", None)
    assert "stopped answering in time on a day with up to 140 resting" in report.shortfalls[0]


@pytest.mark.parametrize("venue", venues())
def test_the_reference_passes_each_ladder_which_raises_its_own_size(venue):
    offer, session = offer_for(venue), Session(ReferenceConnection(venue), Judge(venue))
    for ladder in (each for each in LADDERS if offer.topics.issuperset(each.topics.split())):
        size = {"events": 900}.get(ladder.size, 30) if ladder.cost else ladder.rungs[-1]
        most = 0
        for day in ladder.days(offer, "1", size):
            check(venue, rulebook(venue).features, day)
            gauge = Gauge()
            for step in session.send(day):
                assert step.findings == []
                gauge.add(step.input, step.outputs)
            most = max(most, gauge.most[ladder.size])
        assert 0.9 * size <= most <= size or ladder.topics in ("invitation", "expire"), ladder


def test_the_ladders_reach_a_real_days_sizes():
    tops = {ladder.size: ladder.rungs[-1] for ladder in reversed(LADDERS)}
    least = {"resting_orders": 10_000, "sweep": 2000, "events": 50_000, "stocks": 300}
    assert all(tops[name] >= size for name, size in least.items())
    assert min(tops["quantity"], tops["value"]) > 2**32


def test_ordinary_days_keep_within_the_ordinary_sizes():
    for venue in venues():
        days, engine = Days(venue, 1), build(venue)
        for message in (message for number in range(60) for message in days.day(number)):
            if isinstance(message, Reset):
                gauge = Gauge()
            gauge.add(message, engine.handle(message))
            assert all(size <= SIZES[name].ordinary for name, size in gauge.now.items()), gauge.now
