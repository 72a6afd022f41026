"""The scenarios pass every right engine and fail wrong ones."""

import re
from itertools import product

import pytest
from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.venues import build
from alp_reference.wire import encode
from alp_specs.catalogue import rulebook, venues
from alpcheck.scenarios import run, scenarios
from scenarios.scenario_support import Altered, kit_scenario, session_of

every_venue = pytest.mark.parametrize("venue", venues())


def broken(venue, engine, seed=1):
    session = session_of(venue, engine)
    results = ((each, run(each, session, seed)) for each in scenarios(venue))
    return {each.name: result.findings[0].rule for each, result in results if result.findings}


@every_venue
def test_each_reading_passes_the_scenarios_of_its_rule(venue):
    for rule in rulebook(venue).open_rules():
        tagged = [each for each in scenarios(venue) if rule.id in each.rules]
        for name, scenario, seed in product(rule.readings, tagged, range(3)):
            session = session_of(venue, build(venue, {rule.id: name}))
            assert run(scenario, session, seed).findings == [], (scenario.where, name)


@every_venue
@pytest.mark.parametrize(("nth", "declared"), [(1, True), (1, False), (2, False), (3, True)])
def test_other_readings_pass_every_scenario(venue, nth, declared):
    rules = rulebook(venue).open_rules()
    choices = {rule.id: list(rule.readings)[nth % len(rule.readings)] for rule in rules}
    engine = Altered(venue, choices=choices, declares=declared)
    assert broken(venue, engine, seed=nth) == {}


@pytest.mark.parametrize("price", ["earlier", "midpoint"])
def test_readings_that_make_neighbours_of_unlike_pegs_pass_every_scenario(price):
    choices = {
        "CLSA-B14b-rank": "limit",
        "CLSA-B5": "trade_price",
        "CLSA-B10-trade-price": price,
        "CLSA-D3b-when": "when_partial",
        "CLSA-Cd-midpoint": "skip",
    }
    assert broken("clsa", Altered("clsa", choices=choices, declares=True)) == {}


def in_another_style(message, outputs):
    """Refusals as accepted-then-cancelled and the reverse, and prices padded with zeros."""
    if isinstance(message, m.New):
        back = [m.Accepted(message.id), m.Cancelled(message.id, message.qty)]
        plain = [replace(output, reason=None) for output in outputs]
        if plain == back:
            return [m.Rejected(message.id)]
        if plain == [m.Rejected(message.id)] and message.id != "b1":
            return back
    return [replace(o, price=o.price + "00") if isinstance(o, m.Trade) else o for o in outputs]


@every_venue
def test_the_form_of_a_refusal_and_of_a_price_is_free(venue):
    assert broken(venue, Altered(venue, reply=in_another_style)) == {}


def test_a_posit_2019_execution_may_be_paired_in_any_way():
    def in_halves(message, outputs):
        pieces = []
        for output in outputs:
            if isinstance(output, m.Trade) and output.qty % 800 == 0:
                pieces += [replace(output, qty=output.qty // 2)] * 2
            else:
                pieces.append(output)
        return pieces

    assert broken("posit-2019", Altered("posit-2019", reply=in_halves)) == {}


@every_venue
def test_an_engine_that_only_accepts_fails_most_scenarios(venue):
    def only_accepts(message, outputs):
        return [m.Accepted(message.id)] if isinstance(message, m.New) else []

    assert len(broken(venue, Altered(venue, reply=only_accepts))) > 0.8 * len(scenarios(venue))


@pytest.mark.parametrize(
    ("venue", "field", "rule"),
    [
        ("posit-2019", {"min_qty_per_contra": False}, "POSIT19-5-per-contra"),
        ("posit-2019", {"expire": None}, "POSIT19-5-expire"),
        ("posit-2023", {"min_qty": None}, "POSIT23-4-minimum"),
        ("clsa", {"capacity": "agency"}, "CLSA-D2"),
        ("blockmatch", {"display_qty": None}, "BM-7.7-iceberg"),
        ("jpmx", {"capacity": "agency"}, "JPMX-i"),
    ],
)
def test_an_engine_that_ignores_a_field_breaks_its_rule(venue, field, rule):
    def ignore(message):
        return replace(message, **field) if isinstance(message, m.New) else message

    assert rule in broken(venue, Altered(venue, read=ignore)).values()


def test_a_scenario_is_skipped_for_a_feature_that_the_engine_lacks():
    engine = Altered("blockmatch", features=("core",))
    result = run(
        kit_scenario("blockmatch", "An iceberg trades"), session_of("blockmatch", engine), 1
    )
    assert result.skipped == "the engine does not list the feature iceberg"
    assert engine.seen == []


@pytest.mark.parametrize(
    ("name", "skipped"),
    [
        ("Crossing starts at the open", True),
        ("Nothing crosses on a day", True),
        ("A firm-up after two seconds", True),
        ("Firm-up outcome 1", False),
        ("A cancel takes off", False),
    ],
)
def test_a_scenario_is_skipped_if_it_needs_a_clock_that_cannot_be_set(name, skipped):
    session = session_of("blockmatch", build("blockmatch"))
    session.connection.sets_clock = False
    reason = run(kit_scenario("blockmatch", name), session, 1).skipped
    assert ("clock" in (reason or "")) == skipped


@every_venue
def test_the_engine_sees_no_name_or_rule(venue):
    engine = Altered(venue)
    broken(venue, engine)
    sent = b"".join(map(encode, engine.seen)).decode()
    assert not any(text in sent for each in scenarios(venue) for text in (each.name, *each.rules))
    ids = {order.id for order in engine.seen if isinstance(order, m.New)}
    assert all(re.fullmatch(r"[a-z][0-9]{1,2}", each) for each in ids)
