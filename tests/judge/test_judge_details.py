"""A breach of a detail that the kit adds is shown as the kit's, and its twin as the guideline's."""

import pytest

from alp_reference.messages import (
    Alert,
    Amended,
    Bust,
    Busted,
    Cancel,
    Client,
    ClientUpdate,
    Invited,
    Refused,
    Rejected,
    Reported,
    Routed,
)
from alp_specs.judge import Recording
from alpcheck.report.summary import violation
from judge.judged_day import SYMBOL, Day, gone, trade

RANGE = {"day_low": "1", "day_high": "100"}


def clsa(**more):
    day = Day("clsa", bid=None, **more)
    day.quote("60.00", "60.10", **RANGE)
    return day


def kept_overnight(kit):
    day = Day("jpmx" if kit else "posit-2023")
    day.new("b1", 100, peg="mid")
    day.clock("18:30:00")
    return day


def cross_left(kit):
    day = clsa()
    day.new("b1", 500, crossing=4)
    day.new("s1", 1000, min_qty=1000 if kit else None, crossing=4)
    day.amend("b1", qty=1000)
    day.clock("10:16:00")
    return day


def old_settings(kit):
    day = Day("jpmx", recording=None if kit else Recording())
    day.new("b1", 100, peg="mid")
    day.send(ClientUpdate, Client("A", "institution", avoid_tiers=("institution",)))
    day.new("s1", 100, trade("b1", "s1", 100, "60.05"), peg="mid")
    return day


def cancel_answered_wrongly(kit):
    day = Day("blockmatch")
    day.new("b1", 100, peg="mid")
    order, reply = ("b9", gone("b9", 100)) if kit else ("b1", Refused("b1"))
    day.send(Cancel, order, reply=[reply])
    return day


def amendment_refused(kit):
    day = clsa()
    day.new("b1", 100, limit="60.00")
    day.amend("b1", answer=Refused, **({"qty": 200} if kit else {"limit": "60.05"}))
    return day


def amendment_answered_wrongly(kit):
    day = Day("blockmatch")
    day.new("b1", 100, peg="mid")
    day.amend("b9" if kit else "b1", answer=Amended if kit else Refused, qty=200)
    return day


def routed_early(kit):
    day = clsa(start="09:10:00")
    day.new("b1", 100, Routed("b1", 100, "60.00"), limit="60.00", crossing=0 if kit else 1)
    return day


def routed_wrongly(kit):
    day = clsa()
    day.new("b1", 100, Routed("b1", 100, "60.00"), limit="60.00", crossing=5 if kit else 2)
    return day


def not_routed(kit):
    day = clsa()
    day.new("b1", 100, *[Routed("b1", 200, "60.00")] * (not kit), limit="60.00", crossing=1)
    day.clock("10:03:00")
    return day


def not_reported(kit):
    day = clsa(reset={"reporting": True})
    day.new("b1", 100, crossing=4)
    reports = [] if kit else [Reported("b1", "s1")] * 2
    day.new("s1", 100, trade("b1", "s1", 100, "60.05"), *reports, crossing=4)
    return day


def busted_wrongly(kit):
    day = Day("blockmatch")
    day.new("b1", 100, peg="mid")
    day.new("s1", 100, trade("b1", "s1", 100, "60.05"), peg="mid")
    sell = "s9" if kit else "s1"
    day.send(Bust, "b1", sell, reply=[Busted("b1", sell)])
    return day


def closing_order_refused(kit):
    day = Day("blockmatch", start="14:00:00", reset={"day": "half" if kit else "full"})
    day.new("b1", 100, tif="close", answer=Rejected)
    return day


def past_the_offset(kit):
    """The bid and the offset make 60.058, and the step below is 60.055."""
    day = Day("blockmatch")
    day.new("b1", 100, peg="near", peg_offset="0.058")
    day.new("s1", 100, trade("b1", "s1", 100, "60.058" if kit else "60.06"), peg="far")
    return day


def past_the_display(kit):
    day = Day("blockmatch")
    first, second = ("s1", "b1") if kit else ("b1", "s1")
    terms = {"b1": {"display_qty": 100, "peg": "mid"}, "s1": {"peg": "mid"}}
    day.new(first, 500, **terms[first])
    day.new(second, 500, trade("b1", "s1", 500, "60.05"), **terms[second])
    return day


def invited_out_of_turn(kit):
    day = Day("jpmx" if kit else "blockmatch")
    terms = {"peg": "mid", "conditional": True} | ({"source": "router"} if kit else {})
    day.new("b1", 100, **terms)
    day.new("b2", 100, client="C", **terms)
    day.new(
        "s1", 100, Invited("b2", SYMBOL, "buy", 100), Invited("s1", SYMBOL, "sell", 100), **terms
    )
    return day


def sent_back_early(kit):
    """A limit at the bid is marketable in a wider sense than the kit's. One below it is not."""
    day = Day("posit-2023")
    day.send(Alert, "x", SYMBOL, 1, 1, "2024-03-04T10:05:00+08:00")
    day.new("b1", 100, alert="x", limit="60.00" if kit else "59.00")
    day.new("s1", 100, gone("b1", 100), gone("s1", 100), alert="x", peg="mid")
    return day


@pytest.mark.parametrize("kit", [True, False])
@pytest.mark.parametrize(
    ("play", "words"),
    [
        (kept_overnight, "18:30"),
        (cross_left, "15 minutes"),
        (old_settings, "from the moment"),
        (cancel_answered_wrongly, "unknown or finished"),
        (amendment_answered_wrongly, "unknown or finished"),
        (amendment_refused, "the total"),
        (routed_early, "bypasses"),
        (routed_wrongly, "indicator 5"),
        (not_routed, "two minutes"),
        (not_reported, "own reply"),
        (busted_wrongly, "unknown or already cancelled"),
        (closing_order_refused, "half day"),
        (past_the_offset, "rounded"),
        (past_the_display, "on arrival"),
        (invited_out_of_turn, "invitations go"),
        (sent_back_early, "midpoint"),
    ],
)
def test_a_failure_shows_whose_demand_it_is(play, words, kit):
    day = play(kit)
    shown = violation(day.venue, day.findings[0], [])
    assert shown.source.startswith("the kit, which adds") == kit
    assert (words in shown.source) == kit
    assert bool(shown.section) != kit
