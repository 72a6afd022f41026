import os
import subprocess
import sys
from collections import Counter
from itertools import islice, pairwise

import pytest
from hypothesis import find, settings
from msgspec.structs import replace

from alp_reference.messages import Alert, Amend, Clock, New, Quote, Status
from alp_reference.prices import units
from alp_reference.times import MINUTE, at, instant, midnight
from alp_specs.catalogue import rulebook, venues
from alpcheck.generate import Days
from alpcheck.generate.strategies import explore, trading_days
from alpcheck.generate.themes import THEMES
from generate import sendable

every_venue = pytest.mark.parametrize("venue", venues())


def some_days(venue, count, **options):
    return list(islice(Days(venue, 1, **options), count))


@every_venue
def test_days_use_every_field_of_the_venue_and_no_other(venue):
    features, used = rulebook(venue).features, set()
    for day in some_days(venue, 500):
        sendable.check(venue, features, day)
        used |= sendable.fields_of(day)
    # These change nothing under a rulebook that has no threshold.
    idle = {"reset.usd_rate", "reset.alert_threshold"} if venue != "posit-2019" else set()
    if venue in sendable.STATED:
        assert used | idle >= sendable.allowed_fields(venue, features)


@every_venue
def test_an_engine_is_sent_only_the_features_that_it_lists(venue):
    for feature in rulebook(venue).features:
        features = ("core", feature)
        for day in some_days(venue, 200 if feature == "core" else 25, features=features):
            sendable.check(venue, features, day)


@pytest.mark.parametrize(
    "change",
    [{"qty": 0}, {"display_qty": 100}, {"limit": "60.001"}, {"min_qty": 10**9}, {"tif": "close"}],
)
def test_the_check_notices_what_may_not_be_sent(change):
    day = Days("jpmx", 1, ["core"]).day(0)
    place = next(n for n, message in enumerate(day) if isinstance(message, New))
    day[place] = replace(
        day[place], **{**change, **({"limit": "0.0001"} if "limit" in change else {})}
    )
    with pytest.raises(AssertionError):
        sendable.check("jpmx", ["core"], day)


@every_venue
def test_without_a_settable_clock_nothing_depends_on_time(venue):
    for day in some_days(venue, 200, sets_clock=False):
        sendable.check(venue, rulebook(venue).features, day)
        assert day[0].day == "full"
        for message in day:
            now = instant(message.time)
            assert at(10) <= now - midnight(now) < at(10) + MINUTE
            assert not isinstance(message, Alert | Clock)
            if isinstance(message, New):
                assert (message.expire, message.firm_up) == (None, None) and message.tif != "close"


def test_a_day_depends_on_its_seed_and_number_alone():
    assert Days("clsa", 7).day(40) == list(islice(Days("clsa", 7), 41))[40]
    assert Days("clsa", 7).day(40) != Days("clsa", 8).day(40)


def test_days_are_the_same_in_every_process_and_leave_no_files(tmp_path):
    script = """
import hashlib, sys
from alp_reference.wire import encode
from alp_specs.catalogue import venues
from alpcheck.generate import Days
from alpcheck.generate.strategies import explore
if sys.argv[1] == "2":
    import alpcheck.cli
days = [Days(venue, 3).day(n) for venue in venues() for n in range(40)]
explore("clsa", days.append, seed=3, examples=15)
print(len(days), hashlib.sha256(encode(days)).hexdigest())
"""
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", script, order],
            cwd=tmp_path,
            env={**os.environ, "PYTHONHASHSEED": order},
            text=True,
        )
        for order in ("1", "2")
    }
    assert len(printed) == 1 and printed.pop().startswith("215 ")
    assert list(tmp_path.iterdir()) == []


def test_steering_leans_toward_a_rare_rule():
    def with_expiry(days):
        return sum(any(getattr(m, "expire", None) for m in day) for day in islice(days, 400))

    even = Counter({rule.id: 1000 for rule in rulebook("posit-2023").testable()})
    days = Days("posit-2023", 1)
    before = with_expiry(days)
    days.steer(even)
    assert with_expiry(days) == before
    days.steer({**even, "POSIT23-4-expire": 2})
    assert with_expiry(days) > 2 * before


def test_themes_name_real_topics_and_each_is_used():
    topics = {topic for venue in venues() for topic in rulebook(venue).by_topic()}
    assert {topic for theme in THEMES for topic in theme.topics.split()} <= topics
    assert len({theme.topics for theme in THEMES}) == len(THEMES)


def test_days_reach_the_awkward_corners():
    days = some_days("jpmx", 600, features=["core"])
    quotes = [(m.bid, m.ask) for day in days for m in day if isinstance(m, Quote)]
    clock_times = {m.time[11:-6] for day in days for m in day if isinstance(m, New)}
    assert {day[0].day for day in days} == {"full", "half", "closed"}
    assert {len(day[0].instruments) for day in days} == {1, 2, 3}
    assert len({stock.spreads for day in days for stock in day[0].instruments}) == 4
    assert {"09:30:00", "11:59:59.999000", "12:00:00", "13:00:00", "16:00:00"} <= clock_times
    assert ("9.99", "10.02") in quotes and any("8.20" in quote for quote in quotes)
    assert any(bid == ask is not None for bid, ask in quotes)
    assert any(bid and ask and float(bid) > float(ask) for bid, ask in quotes)
    assert any(bid and not ask for bid, ask in quotes)


def test_days_hold_things_that_matter_only_together():
    days = some_days("posit-2023", 600, features=["core"])
    states = [tuple(m.state for m in day if isinstance(m, Status)) for day in days]
    amendments = [[m for m in day if isinstance(m, Amend)] for day in days]
    assert {("vcm", "halted"), ("halted", "vcm")} <= {p for day in states for p in pairwise(day)}
    assert any(n > 2 for day in amendments for n in Counter(m.id for m in day).values())
    assert any(m.limit and units(m.limit) % 10 for day in amendments for m in day)


@every_venue
def test_hypothesis_draws_days_that_may_be_sent(venue):
    days = []
    explore(venue, days.append, seed=1, examples=12, features=["core"])
    assert len(days) == 12
    for day in days:
        sendable.check(venue, ["core"], day)


def test_hypothesis_finds_a_day_to_order():
    def amends(day):
        return any(isinstance(message, Amend) for message in day)

    plain = settings(database=None, derandomize=True, phases=["generate"])
    assert amends(find(trading_days("jpmx"), amends, settings=plain))


def test_explore_stops_at_the_first_exception():
    seen = []

    def run(day):
        seen.append(day)
        raise KeyError("stop")

    with pytest.raises(KeyError):
        explore("jpmx", run, seed=1, examples=5)
    assert len(seen) == 1
