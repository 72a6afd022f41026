"""`identify` on engines whose rules are known."""

import shlex
import sys

import pytest
from identify_drawn import misses
from typer.testing import CliRunner

from alp_reference.rulebooks.values import plainest
from alp_specs.catalogue import rulebook, vary, venues
from alp_specs.judge import Judge
from alpcheck.cli import app
from alpcheck.engines import EngineSpec
from alpcheck.engines.reference import LocalConnection, build_engine
from alpcheck.identify import identify, readings
from alpcheck.identify.engine import Subject
from alpcheck.identify.experiments import EXPERIMENTS
from alpcheck.identify.settings import drafted, measure
from alpcheck.traces import read_trace

FEW = 600


class Following:
    """Stands for the EngineSpec of an engine that follows this rulebook."""

    def __init__(self, book):
        self.book = book

    def connect(self, venue):
        return LocalConnection(build_engine(self.book))


def settings_found(start, truth):
    with Subject(Following(truth), start) as engine:
        draft, conflicts = drafted(start, measure(start, engine).fits)
    assert conflicts == {}
    return draft.settings


@pytest.mark.parametrize("venue", venues())
def test_a_reference_has_its_own_settings(venue):
    assert settings_found(rulebook(venue), rulebook(venue)) == rulebook(venue).settings


@pytest.mark.parametrize(
    "changes",
    [
        {"priority": ["time"]},
        {"priority": ["price", "size", "agency", "time"], "principal_orders": "taken"},
        {"priority": ["price", "tier", "size", "time"], "tier_priority": ["broker"]},
        {
            "priority": ["agency", "tier", "time"],
            "principal_orders": "taken",
            "tiers": ["institution", "broker", "principal"],
            "tier_priority": ["principal", "broker", "institution"],
        },
        {"priority": ["price", "size", "broker", "time"], "self_match": "with_broker_priority"},
        {"priority": ["pro_rata"], "prices": "bid_mid_offer", "features": ["instrument_kinds"]},
        {"prices": "midpoint_only", "pegs": ["mid"], "ticks": "exchange"},
        {"ticks": "price_steps", "price_steps": [["10", "0.001"], ["9995", "0.005"]]},
        {"hours": ["09:35:30-11:55", "13:05-15:50"], "half_day_hours": []},
        {"max_trade_lots": 750, "max_order_value": 20_000_000, "day_range": True},
        {"minimums": False, "short_sales": "taken", "counterparties": ["client"]},
        {"excluded_kinds": ["etp", "bond"]},
        {"conditional_orders": "at_midpoint", "trade_changes": "until_reported"},
    ],
    ids=" ".join,
)
def test_each_setting_is_read_off_the_engine(changes):
    truth = vary(rulebook("jpmx"), **changes)
    assert settings_found(rulebook("jpmx"), truth) == truth.settings


def test_the_command_says_where_an_engine_differs_and_drafts_its_rulebook(tmp_path):
    file = tmp_path / "real.toml"
    file.write_text(
        'extends = "jpmx"\n[settings]\npriority = ["price", "size", "time"]\n'
        '[settle]\nlocked = "trade"\ncooling_off = "wait"\n'
    )
    engine = shlex.join([sys.executable, "-m", "alpcheck", "serve", "--venue", str(file)])
    out = tmp_path / "out"
    words = ["identify", "--venue", "jpmx", "--exec", engine, "--out", out, "--events", 1500]
    result = CliRunner().invoke(app, list(map(str, words)))
    assert result.exit_code == 0, result.output
    assert "ranks by price, size, time; the rulebook says price, then time" in result.output
    assert "Differences: 2. Unexplained: 0." in result.output

    draft = rulebook(out / "rulebook.toml")
    assert draft.settings == rulebook(file).settings
    assert (draft.settled["locked"], draft.settled["cooling_off"]) == ("trade", "wait")
    for name, rule in (("priority", "JPMX-d-time"), ("locked", "JPMX-d-quote")):
        _, steps = read_trace(out / "differences" / f"{name}.jsonl")
        judge = Judge("jpmx")
        assert len(steps) <= 6
        assert [f.rule for step in steps for f in judge.step(step.input, step.outputs)] == [rule]


def test_what_fits_no_setting_is_unexplained_and_not_written_in():
    found = identify("jpmx", EngineSpec("fault", "last-in-first-out"), events=FEW)
    assert found.draft.settings == rulebook("jpmx").settings
    assert found.differences == []
    assert "time_priority" in [each.about for each in found.unexplained]


SOMETIMES_BY_SIZE = """
import json, sys
from alp_reference import wire
from alp_reference.messages import Reply
from alp_reference.venues import build
from alp_specs.catalogue import rulebook, vary

engines = build("jpmx"), build(vary(rulebook("jpmx"), priority=["price", "size", "time"]))
for line in sys.stdin.buffer:
    fields, message = json.loads(line), wire.decode_request(line)
    if "expire" in fields:
        sys.exit("I know no expire")
    if fields["type"] == "reset":
        engine = engines[fields["seed"] == 1]
    reply = engines[0].hello() if fields["type"] == "hello" else Reply(engine.handle(message))
    sys.stdout.buffer.write(wire.encode(reply) + b"\\n")
    sys.stdout.flush()
"""


def test_a_setting_that_holds_only_in_the_probes_is_taken_out_and_a_crash_is_survived(
    tmp_path, monkeypatch
):
    monkeypatch.setattr(readings, "trial", lambda draft, *_: readings.judge(draft, []))
    (tmp_path / "engine.py").write_text(SOMETIMES_BY_SIZE)
    engine = EngineSpec("exec", shlex.join([sys.executable, str(tmp_path / "engine.py")]))
    found = identify("jpmx", engine, events=FEW)
    assert found.draft.settings == rulebook("jpmx").settings
    assert found.unexplained[0].words.startswith("In the experiment it ranks by price, size, time")


def test_a_pool_unlike_the_five_is_recovered(tmp_path):
    truth = vary(
        plainest(),
        {"locked": "wait", "amend_time": "always"},
        priority=["tier", "size", "time"],
        tiers=["fund", "bank"],
        tier_priority=["bank"],
        prices="midpoint_only",
    )
    assert misses(truth, rulebook("posit-2023"), tmp_path, days=30, events=1500) == []


def test_every_setting_has_an_experiment():
    not_probed = {"features"}
    probed = {experiment.setting for experiment in EXPERIMENTS}
    assert probed == {*rulebook("jpmx").settings.__struct_fields__} - not_probed
