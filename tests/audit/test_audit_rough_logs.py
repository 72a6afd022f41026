"""A seeded part of benchmarks/rough_logs: short days, written with every flaw together."""

import pytest
from rough_logs.trading import play
from rough_logs.trials import FORMS, audited

from alp_reference.venues import build
from alp_specs.catalogue import venues
from alpcheck import faults

BURSTS = 150


@pytest.mark.parametrize("venue", venues())
def test_a_correct_day_has_no_violation_in_any_form(venue):
    day = play(venue, build(venue), 1, BURSTS)
    for form in FORMS:
        report = audited(venue, day, form, "together", 1)
        assert report.violations == [], form
        assert sum(result.exercised for result in report.rules) > 100


@pytest.mark.parametrize(
    ("venue", "fault", "form"),
    [
        ("jpmx", "last-in-first-out", "session logs"),
        ("posit-2019", "fills-by-time", "drop copy"),
        ("blockmatch", "stale-offer", "blotter"),
        ("clsa", "price-gives-no-priority", "requests and answers"),
    ],
)
def test_a_seeded_fault_shows_through_every_flaw(venue, fault, form):
    day = play(venue, faults.build(venue, fault), 1, 2 * BURSTS)
    assert audited(venue, day, form, "together", 1).verdict == "fails"
