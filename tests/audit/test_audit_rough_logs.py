"""A seeded part of benchmarks/rough_logs: short days, written with every flaw together."""

import pytest
from rough_logs.trading import correct_day, play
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


@pytest.mark.parametrize(
    ("venue", "seed", "form"),
    [
        # A halt's cancels are stamped before it, and the search with every reading runs out.
        ("blockmatch", 5011, "session logs"),
        # Only in its true order does a trade pass over an order whose own place is in doubt.
        ("blockmatch", 6013, "requests and answers"),
        # Orders that seem to have outlived an earlier halt show no reading of what a halt does.
        ("clsa", 6019, "blotter"),
        # The evidence splits over two open rules, and one's misreading hides the other's reading.
        ("clsa", 12002, "blotter"),
    ],
)
def test_stamps_in_seconds_leave_no_violation_in_a_burst(venue, seed, form):
    day = correct_day(venue, seed, 250)
    assert audited(venue, day, form, "seconds", seed).violations == []


def test_the_entry_of_an_order_that_only_another_reading_names_is_varied_too():
    """Under the pool's own reading of the cap, a limit came within the feed's offset of a quote."""
    day = correct_day("blockmatch", 9007, 250)
    assert audited("blockmatch", day, "blotter", "feed behind", 9007).violations == []


def test_a_timer_may_have_crossed_an_order_just_before_its_cancel():
    day = correct_day("clsa", 12015, 250)
    assert audited("clsa", day, "requests and answers", "milliseconds", 12015).violations == []
