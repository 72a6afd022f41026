"""A rulebook file that an earlier release read still means the same."""

from pathlib import Path

import pytest

from alp_specs.catalogue import rulebook
from alpcheck.certify import Plan, certify
from alpcheck.engines import EngineSpec

SAVED = sorted(Path(__file__).parent.glob("*/rulebook.toml"))


@pytest.mark.parametrize("path", SAVED, ids=lambda path: path.parent.name)
def test_it_keeps_its_settings_and_rules(path):
    book = rulebook(str(path))
    assert book.settings.priority == ("price", "agency", "tier", "time")
    assert book.rule("PEAK-4.1").topic == "price_priority"
    assert book.by_topic()["trade_price"].settled == "midpoint"
    plan = Plan(seed=1, generated=False, derived=False, histories=True, events=300)
    report = certify(str(path), EngineSpec(), plan)
    assert report.events > 300 and not report.violations
