"""The stored derived days: complete, fair to any right engine, and part of `certify`."""

import subprocess
import sys

import pytest

from alp_reference.matching import sizes
from alp_specs.catalogue import rulebook, venues
from alp_specs.proofs.derive import derive, sources, uncovered
from alpcheck import derived
from alpcheck.certify import Plan, certify
from alpcheck.engines import EngineSpec
from generate.sendable import STATED, check

ONLY_DERIVED = Plan(seed=1, scenarios=False, generated=False, derived=True, shrink_seconds=0)

# A new venue need not have derived days.
every_venue = pytest.mark.parametrize(
    "venue", [venue for venue in venues() if venue in STATED or derived.stored(venue).days]
)


def stored_days(venue, theorem):
    found = derived.stored(venue)
    return [
        [found.messages[n] for n in day.inputs] for day in found.days if day.theorem == theorem.name
    ]


@every_venue
def test_the_stored_days_still_cover_every_path(venue):
    missing = {
        each.name: uncovered(each, venue, stored_days(venue, each)) for each in sources(venue)
    }
    assert not any(missing.values()), f"run `python -m alpcheck.derived {venue}`: {missing}"


def test_a_path_without_a_day_is_noticed():
    theorem = next(each for each in sources("jpmx") if each.name == "remainder")
    days = list(derive(theorem, "jpmx"))
    assert (uncovered(theorem, "jpmx", days), uncovered(theorem, "jpmx", days[1:])) == (0, 1)


@every_venue
def test_each_day_keeps_to_what_its_feature_allows(venue):
    days = list(derived.days(venue))
    assert 1_000 < sum(map(len, days)) < 7_000
    for day, entry in zip(days, derived.stored(venue).days, strict=True):
        check(venue, {"core", entry.feature}, day)
    core = sum(entry.feature == "core" for entry in derived.stored(venue).days)
    assert len(list(derived.days(venue, {"core"}))) == core
    assert core < len(days) or venue not in STATED
    assert list(derived.days(venue, rulebook(venue).features)) == days


@every_venue
def test_the_judge_passes_the_reference_on_them(venue):
    report = certify(venue, EngineSpec(kind="reference"), ONLY_DERIVED)
    assert (report.verdict, report.violations) == ("conforms_in_part", [])


def test_they_catch_an_engine_that_is_one_share_out(monkeypatch):
    stated = sizes.stated_minimum
    monkeypatch.setattr(
        sizes,
        "stated_minimum",
        lambda order, lot: stated(order, lot) - lot * (order.minimum % lot == 1),
    )
    report = certify("jpmx", EngineSpec(kind="reference"), ONLY_DERIVED)
    assert ("JPMX-a-minimum", "a derived test") in {
        (each.rule, each.found_by) for each in report.violations
    }


def test_reading_them_loads_no_solver():
    code = """import sys, alpcheck.certify, alpcheck.derived as derived
sys.exit(not next(derived.days("clsa")) or "z3" in sys.modules)"""
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
