"""What a guideline leaves open passes, and a near twin that it forbids fails."""

import pytest

from alp_reference.market import spreads_of
from alp_reference.messages import (
    Accepted,
    Alert,
    Client,
    ClientUpdate,
    Instrument,
    Invited,
    New,
    Pulled,
    Quote,
    Rejected,
    Reset,
    Routed,
    Status,
    Trade,
)
from alp_reference.prices import units
from alp_reference.rulebooks import vary
from alp_reference.times import SECOND, date_of, instant
from alp_reference.venues import build
from alp_specs.catalogue import rulebook, venues
from alp_specs.judge import Finding, Recording
from alpcheck.report.rulebooks import as_text
from alpcheck.report.summary import violation
from judge.judged_day import SYMBOL, Day, gone, trade

every_venue = pytest.mark.parametrize("venue", venues())
both_posits = pytest.mark.parametrize("venue", ["posit-2019", "posit-2023"])
RANGE = {"day_low": "1", "day_high": "100"}


def opened(venue, **more):
    """A day with a range, and the terms of a midpoint order there."""
    day = Day(venue, bid=None, **more)
    day.quote("60.00", "60.10", **RANGE)
    return day, {"crossing": 4} if venue == "clsa" else {"peg": "mid"}


def topics(day):
    return [day.judge.rulebook.rule(finding.rule).topic for finding in day.findings]


def state(day, name, *reply):
    return day.send(Status, SYMBOL, name, reply=reply)


@every_venue
@pytest.mark.parametrize(
    ("cancelled", "broken"), [("", []), ("b1 b2", []), ("b1", ["halt_orders"])]
)
def test_a_halt_cancels_every_order_or_none(venue, cancelled, broken):
    day, mid = opened(venue)
    day.new("b1", 100, **mid)
    day.new("b2", 100, client="C", **mid)
    state(day, "halted", *(gone(name, 100) for name in cancelled.split()))
    assert topics(day) == broken


def after_a_halt(venue):
    day, mid = opened(venue)
    state(day, "halted")
    day.new("b1", 100, **mid)
    day.new("s1", 100, **mid)
    assert state(day, "trading") == []
    return day, mid


@every_venue
@pytest.mark.parametrize("crosses", [True, False])
def test_after_a_halt_a_cross_may_wait_for_one_quote(venue, crosses):
    day, _ = after_a_halt(venue)
    day.quote("45.00", "45.10", *[trade("b1", "s1", 100, "45.05")] * crosses, **RANGE)
    assert topics(day) == ([] if crosses else ["cross"])


def test_an_engine_that_trades_on_the_old_quote_is_not_waiting():
    day, _ = after_a_halt("jpmx")
    day.new("b2", 100, trade("b2", "s1", 100, "60.05"), peg="far")
    assert day.new("s2", 100, peg="mid") == ["JPMX-d-cross"]


@every_venue
@pytest.mark.parametrize("trades", [False, True])
@pytest.mark.parametrize("change", [{"opted_out": True}, {"qualified": False}])
def test_the_order_of_a_client_that_leaves_may_stay_and_not_trade(venue, trades, change):
    day, mid = opened(venue)
    day.new("b1", 100, **mid)
    day.send(ClientUpdate, Client("A", "institution", **change))
    day.new("s1", 100, *[trade("b1", "s1", 100, "60.05")] * trades, **mid)
    assert topics(day) == ["client_update"] * trades


@pytest.mark.parametrize(
    ("reply", "broken"),
    [([Routed("b1", 100, "60.10")], []), ([trade("b1", "s1", 100, "60.05")], ["opt_out"])],
)
def test_a_client_that_has_opted_out_can_still_reach_the_exchange(reply, broken):
    day, mid = opened("clsa", clients=[Client("A", "institution", opted_out=True)])
    day.new("s1", 100, **mid)
    day.new("b1", 100, *reply, crossing=1, limit="60.10")
    assert topics(day) == broken


@pytest.mark.parametrize("venue", ["posit-2019", "posit-2023", "jpmx"])
@pytest.mark.parametrize(("tier", "broken"), [("broker", []), ("institution", ["principal"])])
def test_only_another_firm_s_principal_order_may_be_taken(venue, tier, broken):
    day, mid = opened(venue, clients=[Client("A", tier)])
    day.new("b1", 100, capacity="principal", **mid)
    assert topics(day) == broken


@pytest.mark.parametrize("venue", ["clsa", "blockmatch"])
@pytest.mark.parametrize(("tier", "broken"), [("broker", []), ("principal", ["agency_priority"])])
def test_only_another_firm_s_principal_order_may_keep_its_place(venue, tier, broken):
    day, mid = opened(venue, clients=[Client("A", tier)])
    day.new("b1", 100, capacity="principal", **mid)
    day.new("b2", 100, client="C", **mid)
    day.new("s1", 100, trade("b1", "s1", 100, "60.05"), **mid)
    assert topics(day) == broken


@both_posits
@pytest.mark.parametrize(("answer", "twin"), [(Rejected, "accept"), (Accepted, "cross")])
@pytest.mark.parametrize("side", ["short_sell", "sell"])
def test_only_a_short_sale_may_be_refused_or_held_back(venue, answer, twin, side):
    day, mid = opened(venue)
    day.new("b1", 100, **mid)
    day.new("s1", 100, answer=answer, side=side, **mid)
    assert topics(day) == ([twin] if side == "sell" else [])


@pytest.mark.parametrize(("side", "broken"), [("short_sell", []), ("sell", ["taker_price"])])
def test_a_short_sale_may_be_kept_to_the_offer(side, broken):
    day, _ = opened("posit-2023")
    day.new("b1", 100, peg="far")
    day.new("s1", 100, trade("b1", "s1", 100, "60.10"), side=side, peg="far")
    assert topics(day) == broken


@pytest.mark.parametrize("terms", [{"display_qty": 500, "peg": "mid"}, {"tif": "close"}])
@pytest.mark.parametrize(("qty", "broken"), [(300, []), (200, ["min_qty"])])
def test_any_blockmatch_order_may_have_a_minimum_and_then_keeps_it(terms, qty, broken):
    day, mid = opened("blockmatch", instrument={"previous_close": "60.05"})
    day.new("b1", 1000, min_qty=300, **terms)
    day.new("s1", qty, trade("b1", "s1", qty, "60.05"), **(terms if "tif" in terms else mid))
    assert topics(day) == broken


def invited(day, *, buy="b1", sell="s1", reason=None):
    day.new(buy, 5000, peg="mid", conditional=True)
    both = Invited(buy, SYMBOL, "buy", 5000, reason=reason), Invited(sell, SYMBOL, "sell", 2500)
    day.new(sell, 2500, *both, peg="mid", conditional=True)


@pytest.mark.parametrize(
    ("marks", "broken"), [((0, 0), []), ((1, 1), []), ((1, 0), ["BM-KIT-late-mark"])]
)
def test_late_firm_ups_are_all_marked_or_none_is(marks, broken):
    day, _ = opened("blockmatch")
    invited(day)
    found = []
    for (name, client, side), late in zip(
        (("b", "A", "buy"), ("s", "B", "sell")), marks, strict=True
    ):
        fields = (f"{name}2", client, SYMBOL, side, 100)
        reply = [Accepted(f"{name}2", late=bool(late))]
        found += day.send(
            New, *fields, peg="near", firm_up=f"{name}1", reply=reply, after=3 * SECOND
        )
    assert found == broken


@pytest.mark.parametrize(
    ("reason", "leaks"),
    [
        ("A contra is waiting: firm up b1 for 5,000 at 60.05 within 2500 ms", False),
        ("against client B", True),
        ("up to 2,500 available", True),
        ("matched s1.", True),
    ],
)
def test_an_invitation_s_free_text_keeps_the_contra_secret(reason, leaks):
    day, _ = opened("blockmatch")
    invited(day, reason=reason)
    assert topics(day) == ["invitation_private"] * leaks


@pytest.mark.parametrize(("time", "broken"), [("10:17:00", []), ("10:18:02", ["routing"])])
def test_routing_may_take_until_the_next_minute(time, broken):
    day, _ = opened("clsa", start="10:15:58")
    day.new("s1", 100, crossing=1, limit="60.05")
    day.clock(time)
    assert topics(day) == broken


@pytest.mark.parametrize("routed", [True, False])
def test_routing_may_wait_for_the_end_of_a_halt(routed):
    day, _ = opened("clsa")
    day.new("b1", 100, Routed("b1", 100, "60.00"), crossing=1, limit="60.00")
    state(day, "halted", Pulled("b1", 100))
    assert day.clock("10:30:00") == []
    state(day, "trading", *[Routed("b1", 100, "60.00")] * routed)
    day.clock("10:35:00")
    assert topics(day) == ([] if routed else ["routing"])


@pytest.mark.parametrize(("given", "broken"), [({}, []), (RANGE, ["cross"])])
def test_a_cross_may_wait_for_the_day_s_range(given, broken):
    day = Day("clsa", bid=None)
    day.quote("60.00", "60.10", **given)
    day.new("b1", 100, crossing=4)
    day.new("s1", 100, crossing=4)
    assert topics(day) == broken


@pytest.mark.parametrize(
    ("bid", "ask", "broken"), [("60.00", "60.10", ["cross"]), ("61", "62", [])]
)
def test_a_log_without_the_range_owes_crosses_only_at_prices_that_traded(bid, ask, broken):
    day = Day("clsa", recording=Recording(missing=frozenset({"day_range"})))
    day.new("b1", 100, crossing=4)
    day.new("s1", 100, trade("b1", "s1", 100, "60.05"), crossing=4)
    day.quote(bid, ask)
    day.new("b2", 100, crossing=4)
    day.new("s2", 100, crossing=4)
    day.findings += day.judge.finish()
    assert topics(day) == broken


@pytest.mark.parametrize(("limit", "broken"), [("60.05", []), ("60.10", ["cross"])])
def test_an_unmet_minimum_may_hold_up_its_own_price_alone(limit, broken):
    day, _ = opened("clsa")
    day.new("b1", 1000, limit=limit, min_qty=1000)
    day.new("b2", 500, limit="60.05", client="C")
    day.new("s1", 500, limit="60.05")
    assert topics(day) == broken


@pytest.mark.parametrize(
    ("rank", "least", "broken"),
    [("limit", 1000, []), ("limit", 500, ["cross"]), ("indicator", 1000, ["rank_price"])],
)
def test_an_unmet_minimum_holds_up_those_that_rank_level_with_it(rank, least, broken):
    """b1 can pay only the midpoint, but with no limit it ranks at the offer, beside b2."""
    readings = {"CLSA-B14b-rank": rank, "CLSA-B14b-market-rank": "touch"}
    day, mid = opened("clsa", choices=readings | {"CLSA-D1-minimum": "blocks"})
    day.new("b1", 1000, min_qty=least, **mid)
    day.new("b2", 500, limit="60.10", client="C")
    day.new("s1", 500, limit="60.00")
    day.clock("10:20:00")
    assert topics(day)[:1] == broken


@pytest.mark.parametrize(("least", "broken"), [(400_000, []), (300_000, ["over_max_lots"])])
def test_a_minimum_over_the_cap_on_a_trade_is_unmet(least, broken):
    day, mid = opened("clsa", choices={"CLSA-B12b-split": "split"})
    day.new("b1", 400_000, min_qty=least, **mid)
    day.new("b2", 100, client="C", **mid)
    day.new("s1", 400_000, **mid)
    assert topics(day)[:1] == broken


@pytest.mark.parametrize(("reading", "broken"), [("blocks", False), ("passed", True)])
def test_an_arrival_sweeps_on_past_an_order_that_it_has_just_freed(reading, broken):
    """b1 is too small for s1, and so holds up b2 until s2 takes it."""
    day, mid = opened("clsa", choices={"CLSA-D1-minimum": reading})
    day.new("b1", 100, **mid)
    day.new("s1", 700, min_qty=200, **mid)
    day.new("b2", 200, client="C", **mid)
    fills = trade("b1", "s2", 100, "60.05"), trade("b2", "s2", 200, "60.05")
    day.new("s2", 500, *fills, client="D", **mid)
    assert bool(day.findings) == broken


@pytest.mark.parametrize(("time", "broken"), [("10:14:00", []), ("10:16:00", ["cross"])])
def test_the_timer_must_run(time, broken):
    day, mid = opened("clsa")
    day.new("b1", 500, **mid)
    day.new("s1", 1000, min_qty=1000, **mid)
    day.amend("b1", qty=1000)
    day.clock(time)
    assert topics(day) == broken


@pytest.mark.parametrize(("venue", "broken"), [("clsa", []), ("jpmx", ["cross", "hours"])])
def test_a_timers_last_cross_is_told_at_the_clock_that_ends_the_hours(venue, broken):
    day, mid = opened(venue, start="11:59:00")
    day.new("b1", 500, **mid)
    day.new("s1", 1000, min_qty=1000, **mid)
    day.amend("b1", qty=1000)
    day.clock("11:59:45" if venue == "clsa" else "12:00:00", trade("b1", "s1", 1000, "60.05"))
    assert topics(day) == broken


def test_a_timer_crosses_nothing_that_came_after_the_hours():
    day, mid = opened("clsa", start="11:59:50")
    day.new("b1", 500, **mid)
    day.new("s1", 500, **mid)
    day.clock("12:00:00", trade("b1", "s1", 500, "60.05"))
    assert topics(day) == ["hours"]


@pytest.mark.parametrize(("largest", "broken"), [(500, []), (800, ["fok"])])
def test_fill_or_kill_may_need_one_contra(largest, broken):
    day, mid = opened("blockmatch")
    day.new("s1", largest, **mid)
    day.new("s2", 300, **mid)
    day.new("b1", 800, gone("b1", 800), tif="fok", **mid)
    assert topics(day) == broken


@pytest.mark.parametrize(("terms", "broken"), [({"display_qty": 200}, False), ({}, True)])
def test_only_an_arriving_iceberg_stays_with_a_contra_that_has_become_smaller(terms, broken):
    day, mid = opened("blockmatch")
    day.new("s1", 400, **mid)
    day.new("s2", 300, **mid)
    pieces = [trade("b1", seller, 200, "60.05") for seller in ("s1", "s2" if broken else "s1")]
    assert bool(day.new("b1", 400, *pieces, **terms, **mid)) == broken


@pytest.mark.parametrize(("first", "right"), [(2500, True), (2800, True), (2000, False)])
def test_freed_shares_may_go_to_the_largest_order_and_not_to_the_smallest(first, right):
    day, mid = opened("posit-2019")
    day.new("b1", 20_000, **mid)
    day.new("b2", 12_000, **mid)
    day.new("b3", 8_000, min_qty=3_000, **mid)
    fills = trade("b1", "s1", first, "60.05"), trade("b2", "s1", 4000 - first, "60.05")
    assert (day.new("s1", 4000, *fills, **mid) == []) == right


@pytest.mark.parametrize(
    ("pairs", "broken"),
    [
        ((("b1", "s2", 9000), ("b1", "s1", 1000), ("b2", "s1", 9000)), []),
        # Everyone is filled here too, but b2 meets the client that it has excluded.
        ((("b1", "s1", 10_000), ("b2", "s2", 9000)), ["exclusion"]),
        # The same pairing a lot short leaves both orders for 10,000 under their minimums.
        ((("b1", "s2", 9000), ("b1", "s1", 900), ("b2", "s1", 9000)), ["min_qty"]),
    ],
)
def test_a_pro_rata_execution_that_fills_everyone_may_be_paired_in_any_way(pairs, broken):
    day, mid = opened("posit-2019", clients=[Client("C", "institution", avoid_clients=("D",))])
    day.new("b2", 9000, client="C", **mid)
    day.new("s2", 9000, client="D", **mid)
    day.new("s1", 10_000, min_qty=10_000, **mid)
    day.new("b1", 10_000, *(trade(*p, "60.05") for p in pairs), min_qty=10_000, **mid)
    assert topics(day)[:1] == broken


@pytest.mark.parametrize(
    ("venue", "kind", "broken"),
    [("jpmx", "etp", 0), ("jpmx", "bond", 1), ("jpmx", "warrant", 1), ("posit-2023", "bond", 1)],
)
def test_only_the_products_on_offer_cross(venue, kind, broken):
    day, mid = opened(venue, instrument={"kind": kind})
    day.new("b1", 100, **mid)
    day.new("s1", 100, trade("b1", "s1", 100, "60.05"), **mid)
    assert topics(day) == ["products"] * broken


@pytest.mark.parametrize(("kind", "tick"), [("warrant", "0.05"), ("equity", "0.02")])
def test_a_warrant_keeps_the_old_spread_table(kind, tick):
    table = spreads_of(Instrument("X", 100, kind=kind), date_of(instant("2026-08-03")))
    assert dict(table)[units("50")] == units(tick)


@pytest.mark.parametrize("served", ["b1", "b2"])
def test_an_engine_may_name_a_reading_that_is_ruled_out_and_fails_by_following_it(served):
    choices = {"BM-7.6-closing-agency": "time_only"}
    assert build("blockmatch", choices).hello().choices.items() >= choices.items()
    day = Day("blockmatch", instrument={"previous_close": "60"}, choices=choices)
    day.new("b1", 100, tif="close", capacity="principal")
    day.new("b2", 100, tif="close", client="C")
    day.new("s1", 100, trade(served, "s1", 100, "60"), tif="close")
    assert topics(day) == ["closing_agency"] * (served == "b1")


@pytest.mark.parametrize(("served", "broken"), [("b1", ["price_priority"]), ("b2", [])])
def test_clsa_ranks_by_limit_beyond_the_offer_too(served, broken):
    day, _ = opened("clsa", choices={"CLSA-B14b-rank": "capped"})
    day.new("b1", 100, limit="60.20")
    day.new("b2", 100, limit="60.30", client="C")
    day.new("s1", 100, trade(served, "s1", 100, "60.05"))
    assert topics(day) == broken


def test_an_operator_can_settle_a_withdrawn_reading_in_its_own_file():
    rule = vary(rulebook("jpmx"), {"remainder": "lapse"}).rule("JPMX-a-remainder")
    assert (rule.settled, rule.withdrawn) == ("lapse", {})


@pytest.mark.parametrize(
    ("venue", "rule", "section", "source"),
    [
        ("jpmx", "JPMX-i", "i", "JPM-X ALP Guidelines (J.P. Morgan"),
        ("jpmx", "JPMX-b", "b", "Code of Conduct, paragraph 19.4"),
        ("jpmx", "JPMX-d-amend-time", "d", "leaves open"),
        ("posit-2019", "POSIT19-2-principal", "", "the kit's own rule"),
        ("blockmatch", "BM-4.4", "", "the kit's own rule"),
    ],
)
def test_a_failure_names_its_source(venue, rule, section, source):
    shown = violation(venue, Finding(rule, "Something."), [])
    assert shown.section == section
    assert source in shown.source


@every_venue
def test_the_list_of_rules_gives_a_source_for_each_that_is_testable(venue):
    book = rulebook(venue)
    assert as_text(book).count("Required by") == len(book.testable())


@pytest.mark.parametrize(
    ("side", "short_sales", "broken"),
    [
        ("short_sell", "restricted", False),
        ("short_sell", "cross", True),
        ("sell", "restricted", True),
    ],
)
def test_a_passive_order_does_not_wait_for_one_that_may_be_held_back(side, short_sales, broken):
    choices = {"POSIT19-6-passive-rank": "last", "POSIT19-4-short-sale": short_sales}
    day = Day("posit-2019", choices=choices)
    day.new("s1", 200, peg="near")
    day.new("s2", 200, peg="far", limit="60.10", side=side)
    assert day.findings == []
    assert bool(day.new("b1", 200, trade("b1", "s1", 200, "60.10"), peg="far")) == broken


@pytest.mark.parametrize(("size", "broken"), [(2400, False), (5400, True)])
def test_resting_orders_need_not_meet_each_other_in_an_alert_cross(size, broken):
    day, mid = opened("posit-2019")
    day.new("b1", 3900, **mid)
    day.new("s1", 5400, min_qty=5400, **mid)
    day.send(Alert, "x", SYMBOL, 1, 0, "2024-03-04T10:30:00")
    assert bool(day.new("b2", size, alert="x", **mid)) == broken


@pytest.mark.parametrize(("crossed", "broken"), [("", []), ("XY", []), ("X", ["cross"])])
def test_an_engine_that_opens_one_stock_on_its_old_quote_opens_the_others(crossed, broken):
    day = Day("jpmx", start="09:00:00", bid=None)
    clients = Client("A", "institution"), Client("B", "institution")
    day.send(Reset, (Instrument("X", 100), Instrument("Y", 100)), clients)
    for stock in "XY":
        day.send(Quote, stock, "60.00", "60.10")
        for client, side in (("A", "buy"), ("B", "sell")):
            name = side + stock
            day.send(New, name, client, stock, side, 100, peg="mid", reply=[Accepted(name)])
    day.clock("09:30:00", *(Trade(s, f"buy{s}", f"sell{s}", 100, "60.05") for s in crossed))
    assert topics(day) == broken


def test_an_order_that_a_new_tier_made_principal_may_still_be_amended():
    day = Day("posit-2023", clients=[Client("A", "broker")])
    day.new("b1", 500, capacity="principal")
    day.send(ClientUpdate, Client("A", "institution"))
    assert day.amend("b1", qty=600) == []
    assert day.new("b2", 500, capacity="principal") != []


def test_an_order_that_missed_a_cross_still_sets_off_self_match_prevention():
    day = Day("posit-2023")
    day.new("s1", 100, peg="mid")
    assert day.new("b1", 500, peg="mid") == ["POSIT23-5.1-cross"]
    assert day.new("s2", 200, gone("s2", 200), client="A", peg="mid") == []
    assert day.new("s3", 200, gone("s3", 200), client="C", peg="near") != []
