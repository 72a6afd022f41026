"""Each rule passes a right case and fails its near twin, on a quote of 60.00 / 60.10."""

# ruff: noqa: E501 - a case a line

from fractions import Fraction
from types import SimpleNamespace

import pytest

from alp_reference.messages import Accepted, Amend, Client, Invited, New, Rate, Refused
from alp_reference.prices import units
from alp_reference.rulebooks.settings import Settings
from alp_reference.times import DAY, SECOND, at
from alp_specs import rules
from alp_specs.rules import (
    admission,
    alerts,
    closing,
    conditional,
    counterparties,
    hours,
    invariants,
    minimums,
    order_life,
    prices,
    priority,
    pro_rata,
    reporting,
    routing,
    size_caps,
    trade_price,
)
from alp_specs.rules.priority import AHEAD, BEHIND, LEVEL
from alp_specs.rules.quote import UNBOUNDED, Market

BID, MID, ASK = units("60"), units("60.05"), units("60.1")
QUOTE, STEPS = Market(BID, ASK), ((units("9995"), units("0.02")),)
A, B = Client("A", "retail"), Client("B", "broker")


def read(**readings):
    return SimpleNamespace(has=readings.__contains__, reading=readings.__getitem__)


def new(**terms):
    return New(
        **{"time": "", "id": "o", "client": "A", "symbol": "5", "side": "buy", "qty": 1000} | terms
    )


def order(new=None, **facts):
    zero = "min_qty shown amended repriced enlarged refilled maybe_amended"
    unset = "limit peg stated_peg offset entry_cap display principal restamped shrunk_by_fill"
    usual = {"buy": True, "bound": UNBOUNDED, "lot": 100, "total": 1000, "open": 1000, "entered": 1}
    usual |= dict.fromkeys(zero.split(), 0) | dict.fromkeys(unset.split())
    return SimpleNamespace(**usual | {"client": A, "book": "continuous", "new": new} | facts)


def claims(*sizes):
    """Buys as lots or (lots, minimum), and last a sell."""
    pairs = [size if isinstance(size, tuple) else (size, 0) for size in sizes]
    return [pro_rata.Claim(n, at < len(sizes) - 1, n, least) for at, (n, least) in enumerate(pairs)]


ANY = read()
REMAINDER = order(open=400, min_qty=800, shrunk_by_fill=True)
AMENDED = order(restamped=True, amended=5, enlarged=3)
HOUSE, LATER = order(principal=True), order(entered=2)
BEYOND = order(bound=units("61"), limit=units("61"))

# A function, arguments that it accepts, and near twins of them that it does not.
TWINS = [
    (invariants.within_bbo, (ASK, BID, ASK), (ASK + 1, BID, ASK)),
    (invariants.within_bbo, (BID, BID, ASK), (BID - 1, BID, ASK)),
    (invariants.whole_lots, (800, 400), (500, 400)),
    (invariants.agency_first, (False, True), (True, False)),
    (invariants.conserves, (800, 800), (801, 800)),
    (invariants.conserves, (1, 800), (0, 800)),
    (prices.keeps_limit, (True, MID, MID), (True, MID, MID + 1)),
    (prices.keeps_limit, (False, MID, MID), (False, MID, MID - 1)),
    (prices.keeps_peg, (False, "near", QUOTE, ASK), (False, "near", QUOTE, MID)),
    (prices.overlap, (MID, -MID), (MID - 1, -MID)),
    (prices.may_trade_off_step, *((read(off_step_midpoint=r), MID, MID, BID, ASK) for r in ("exact", "rounded"))),
    (prices.had_its_turn, (order(), QUOTE, BID), (order(peg="near"), QUOTE, BID)),
    (prices.pegs_meet, (ANY, "near", "far"), (read(locked_pegs="aggressive_only"), "near", "mid")),
    (prices.has_three_decimals, (units("0.255"),), (units("0.2525"),)),
    (prices.dropped_at_midpoint, *((read(fine_midpoint=r), 2525, 2500, 2550) for r in ("skip", "move"))),
    (prices.dropped_by_day_range, *((read(day_range_move="skip"), Market(BID, ASK, low), BID, ASK) for low in (MID, BID))),
    (trade_price.follows_policy, (2520, 2525, 10), (2510, 2525, 10)),
    (trade_price.may_be_taker, (ANY, order(), LATER, (True, False)), (ANY, order(), LATER, (False, False))),
    (priority.earlier, (ANY, order(), LATER), (read(amend_time="always"), AMENDED, LATER)),
    (priority.agency_outranks_price, (read(agency_basis="trade_price"),), (read(agency_basis="order_price"),)),
    (priority.first_mover, (read(first_mover="buy"),), (read(first_mover="sell"),)),
    (hours.within, ([(at(9, 30), at(12))], at(9, 30)), ([(at(9, 30), at(12))], at(12))),
    (hours.in_extra_half_hour, *((read(half_day_end="half_past"), "half", at(12, m)) for m in (29, 30))),
    (hours.day_is_over, (ANY, "full", at(16)), (ANY, "full", at(16) - 1)),
    (counterparties.blocked, (ANY, order(client=Client("A", self_match="only")), order(client=B)), (ANY, order(), order(client=B))),
    (counterparties.avoided, *((ANY, order(), order(client=Client("B", avoid_clients=(c,)))) for c in "AC")),
    (counterparties.avoids_tier, *((read(principal_tier=r), order(client=Client("B", avoid_tiers=("principal",))), HOUSE) for r in ("order", "client"))),
    (counterparties.self_match, *((read(self_match_default=r), order(), order()) for r in ("prevent", "allow"))),
    (counterparties.cancelled_by_prevention, *((read(self_match_action="cancel_newest"), later) for later in (True, False))),
    (minimums.permits_fill, (ANY, order(min_qty=800), 800), (ANY, order(min_qty=800), 700)),
    (minimums.permits_fill, *((read(remainder="fill"), REMAINDER, qty) for qty in (400, 300))),
    (minimums.demands_fill, *((read(remainder=r), REMAINDER, 300) for r in ("lapse", "rest"))),
    (minimums.may_cancel_remainder, *((read(remainder=r), REMAINDER, False) for r in ("cancel", "rest"))),
    (minimums.must_cancel_remainder, *((read(remainder="cancel"), o, False) for o in (REMAINDER, order(min_qty=800)))),
    (minimums.out_of_reach_by_rounding, (read(mixed_minimum="never"),), (read(mixed_minimum="round_part"),)),
    (minimums.supplied_by_each, ([500, 100], 500, True), ([500, 100], 500, False)),
    (admission.can_be_entered, (False, True, True), (True, True, True)),
    (admission.client_barred, (Client("A", qualified=False),), (A,)),
    (admission.may_turn_away, (order(), QUOTE, True, True), (order(), QUOTE, False, True)),
    (admission.is_unoffered, *((order(new(), peg=peg, stated_peg=peg), Settings(pegs=("mid",))) for peg in ("near", "mid"))),
    (admission.is_principal, (new(), Client("H", "principal")), (new(), A)),
    (admission.is_unoffered_type, *((order(new(tif=tif)), ("day", "ioc")) for tif in ("fok", "ioc"))),
    (admission.is_passive_ioc, *((order(new(tif="ioc"), peg=peg),) for peg in ("near", "mid"))),
    (admission.is_short_sale, *((order(new(side=side)),) for side in ("short_sell", "sell"))),
    (admission.is_odd_lot, (order(total=99),), (order(total=100),)),
    (admission.is_mixed_lot, (order(total=150),), (order(total=50),)),
    (admission.is_over_max_size, *((order(client=Client("A", max_qty=most)),) for most in (999, 1000))),
    (admission.is_excluded_instrument, ("bond",), ("warrant",)),
    (admission.is_offset_without_peg, *((order(new(peg=peg, peg_offset="0.01")),) for peg in (None, "mid"))),
    (admission.is_malformed_iceberg, *((order(new(display_qty=qty)),) for qty in (150, 200))),
    (order_life.answers, (Amend("", "o"), Refused("o")), (Amend("", "o"), Accepted("o"))),
    (order_life.is_average_price, *((Fraction(text), Fraction(181, 3)) for text in ("60.333", "60.334"))),
    (order_life.cancel_is_carried_out, (0,), (100,)),
    (order_life.may_refuse_amendment, *((order(), order(total=n, open=n), True) for n in (1050, 1100))),
    (order_life.is_immediate, (new(tif="fok"),), (new(),)),
    (order_life.all_or_none, (1000, 1000), (900, 1000)),
    (order_life.has_expired, (5, 5), (5, 4)),
    (order_life.may_cancel_odd_part, *((read(odd_part="after_round_part"), order(open=n), False) for n in (50, 150))),
    (order_life.must_cancel_odd_part, *((read(odd_part=r), order(open=150)) for r in ("on_entry", "any"))),
    (size_caps.barred_by_size, *((read(over_max_lots=r), order(open=300_100), order(), 3000) for r in ("bar_order", "bar"))),
    (size_caps.is_too_dear, (units("5000.01"), 5000), (units("5000"), 5000)),
    (routing.indicator, (new(), Client("A", opted_in=True)), (new(), A)),
    (routing.may_cross, (4,), (5,)),
    (routing.has_indicator_five, (new(crossing=5),), (new(crossing=4),)),
    (routing.is_routed, (3,), (4,)),
    (routing.is_stuck, (100, "full", at(12)), (100, "full", at(13))),
    (routing.internal_first, (False, True), (True, False)),
    (routing.latest_first, *((read(reverse_when="when_partial"), n, 800) for n in (700, 800))),
    (conditional.is_binding, (new(),), (new(conditional=True),)),
    (conditional.is_malformed, *((order(new(conditional=True, tif=tif)), False) for tif in ("ioc", "day"))),
    (conditional.bypassed_router, *((order(new(conditional=True, source=s)),) for s in ("direct", "router"))),
    (conditional.draws_invitations, (new(meets_conditional=True),), (new(),)),
    (conditional.shows_own_terms, *((Invited("o", "5", "buy", qty), order(new())) for qty in (1000, 400))),
    (conditional.firms_up, (new(), new(conditional=True)), (new(side="sell"), new(conditional=True))),
    (conditional.is_late, (0, 2 * SECOND + 1), (0, 2 * SECOND)),
    (conditional.is_true_rate, (Rate("A", 3, 2), "A", 3, 2), (Rate("A", 3, 3), "A", 3, 2)),
    (closing.is_open, ("half", at(18, 29)), ("half", at(18, 30))),
    (closing.is_priced_or_hidden, *((order(new(tif="close", peg=peg)),) for peg in ("mid", None))),
    (admission.has_opted_out, (order(client=Client("A", opted_out=True)),), (order(),)),
    (admission.barring_cancels, (read(barred_orders="cancel"),), (read(barred_orders="idle"),)),
    (admission.may_be_held_back, *((read(short_crossing="restricted"), order(new(side=s))) for s in ("short_sell", "sell"))),
    (admission.is_traded, *((kind, Settings(excluded_kinds=("bond",))) for kind in ("etp", "bond"))),
    (admission.has_unusual_minimum, *((order(new(display_qty=qty), min_qty=100),) for qty in (200, None))),
    (counterparties.is_other_firms, (order(principal=True, client=B),), (HOUSE,)),
    (counterparties.is_house, *((read(broker_principal="client"), order(principal=True, client=c)) for c in (A, B))),
    (conditional.marks_late, (read(late_mark="marked"),), (read(late_mark="unmarked"),)),
    (conditional.gives_away, *((text, {"A"}, {2000}) for text in ("with client A", "A contra waits"))),
    (conditional.gives_away, *((text, {"s1"}, {2000}) for text in ("for 2,000.", "answer in 2000 ms"))),
    (conditional.gives_away, *((text, {"s1"}, {2000}) for text in ("2k from s12", "12k from s12"))),
    (hours.halt_cancels, (read(halt_orders="cancel"),), (read(halt_orders="keep"),)),
    (hours.may_await_quote, (read(old_quote="fresh"),), (read(old_quote="stands"),)),
    (hours.timer_has_run, (at(10), at(10, 15)), (at(10), at(10, 14, 59))),
    (prices.waits_for_day_range, *((read(no_day_range="wait"), m) for m in (QUOTE, Market(BID, ASK, BID, ASK)))),
    (order_life.needs_one_contra, *((read(fok_contras="one"), 800, qty) for qty in (700, 800))),
    (priority.holds_up_the_queue, (read(unmet_minimum="blocks"),), (read(unmet_minimum="passed"),)),
    (routing.may_still_wait, *((read(route_when="later"), s * SECOND) for s in (119, 120))),
    (routing.held_in_halt, *((read(halt_routing="hold"), state) for state in ("halted", "vcm"))),
    (pro_rata.freed_to_largest, *(([pro_rata.Claim(120, True, 120, got=n), pro_rata.Claim(200, True, 200, got=40 - n)], [12, 20]) for n in (12, 13))),
    (pro_rata.freed_in_proportion, *(([pro_rata.Claim(120, True, 120, got=n), pro_rata.Claim(200, True, 200, got=40 - n)], [12, 20], 1) for n in (16, 17))),
    (closing.is_settled, (None, None, True), (MID, None, True)),
    (reporting.may_correct_to, (400, 400, 100), (500, 400, 100)),
    (reporting.may_change, (False, True, False), (False, True, True)),
    (alerts.may_join, (new(), "5", False), (new(tif="ioc"), "5", False)),
    (alerts.is_complete, ([1, 2], [1, 2]), ([2, 1], [1, 2])),
    (alerts.has_lapsed, (5, 5), (5, 4)),
    (alerts.tries_at_lapse, (read(alert_last_try="cross"),), (read(alert_last_try="no_cross"),)),
    (alerts.all_marketable, ([order(peg="mid")], QUOTE), ([order(), order(peg="near")], QUOTE)),
    (alerts.returns_at_once, (read(alert_hold="return"), True), (read(alert_hold="hold"), True)),
    (alerts.resting_order_joins, (5000, 5000), (4900, 5000)),
    (alerts.likeness, (ANY, order(client=Client("A", alert_aggregate=True))), (ANY, order())),
    (pro_rata.passive_orders_go_last, (read(passive_rank="last"),), (read(passive_rank="together"),)),
]  # fmt: skip

SMALLER = {"donor": "smallest", "equal_donor": "no"}.get

# A function, its arguments, and the result as worked out from the guideline.
WORKED = [
    (invariants.still_open, (2000, 800, 400), 800),
    (prices.reach, (BEYOND, QUOTE), ASK),
    (prices.reach, (order(buy=False, peg="far", bound=-MID), QUOTE), -MID),
    (prices.to_step, (STEPS, MID), units("60.04")),
    (prices.to_step, (STEPS, -MID), -units("60.06")),
    (prices.peg_on_steps, (ANY, order(peg="near", offset=units("0.03")), QUOTE, STEPS), units("60.02")),
    (prices.entry_cap, (BEYOND, QUOTE), ASK),
    (prices.held_to_limit, (read(cap_basis="on_entry"), order(entry_cap=MID), ASK), MID),
    (prices.price_points, (QUOTE,), [MID, BID, ASK]),
    (prices.at_midpoint, (QUOTE, BID, ASK), (MID, MID)),
    (prices.in_day_range, (Market(BID, ASK, None, MID), BID, ASK), (BID, MID)),
    (trade_price.policy_prices, (read(trade_price="earlier"), order(), LATER, BID, ASK, MID), [ASK]),
    (trade_price.policy_prices, (read(trade_price="midpoint"), order(), LATER, BID, BID + 1, MID), [BID + 1]),
    (priority.compare, (ANY, ("agency", "time"), LATER, HOUSE, None), (AHEAD, "agency_priority")),
    (priority.compare, (ANY, ("size", "time"), LATER, HOUSE, None), (BEHIND, "time_priority")),
    (priority.by_price, ((ASK, ASK), (MID, MID)), AHEAD),
    (priority.by_agency, (ANY, HOUSE, order()), BEHIND),
    (priority.by_broker, (order(client=B), order(), "B"), AHEAD),
    (priority.by_broker, (order(client=B), order(), None), LEVEL),
    (priority.by_tier, (order(client=B), order(), ("retail", "broker")), BEHIND),
    (priority.by_size, (ANY, order(total=1100, open=1100), order()), AHEAD),
    (priority.by_size, (ANY, order(), order(total=1050, open=1050)), BEHIND),
    (priority.ranking_size, (read(size_basis="total"), order(open=400)), 1000),
    (priority.ranking_times, (read(refill_time="back"), order(restamped=True, refilled=4)), (4, 4)),
    (priority.time_after_amendments, (AMENDED, "decrease_keeps"), 3),
    (priority.ranking_price, (read(through_touch="by_limit"), BEYOND, QUOTE, ASK), units("61")),
    (priority.ranking_limit, (read(rank_price="touch"), BEYOND, QUOTE, MID), ASK),
    (priority.uncapped, (read(market_rank="touch"), order(), QUOTE), ASK),
    (priority.mid_peg_prices, (order(), QUOTE, MID, units("0.02")), (units("60.04"), MID)),
    (hours.stopped, (ANY, QUOTE, False), None),
    (hours.stopped, (ANY, QUOTE, True), "suspension"),
    (hours.stopped, (ANY, QUOTE.in_state("halted"), False), "halt"),
    (hours.stopped, (ANY, Market(ASK, BID), False), "quote"),
    (hours.stopped, (read(locked="wait"), Market(BID, BID), False), "locked"),
    (minimums.available, (order(display=300, shown=200),), 200),
    (minimums.displays, (300, 200), 200),
    (minimums.least_lots, (250, 100, 10), 3),
    (admission.with_defaults, (new(min_qty=0), Client("A", default_peg="mid", default_min_qty=500)), ("mid", 0)),
    (size_caps.most_in_one_trade, (3000, 400), 1_200_000),
    (size_caps.order_values, (ANY, order(), [BID, ASK]), (1000 * BID, 1000 * ASK)),
    (routing.still_to_route, (1000, 400), 600),
    (routing.exchange_price, (order(limit=MID, bound=MID), STEPS), units("60.04")),
    (routing.may_stay_on_exchange, (1000, 400), 600),
    (closing.latest_close, (BID, None, True), None),
    (reporting.at_once, (5, 0), (5, 5, False)),
    (reporting.deferred, (at(12, 10), "full", False), (at(13, 0, 30), at(13, 15), False)),
    (reporting.deferred, (at(10), "full", True), (DAY + at(9, 1, 30), DAY + at(9, 45), True)),
    (alerts.affordable_lots, (units("25000"), units("6000"), BID, 100), 3),
    (alerts.lunch_price, (QUOTE,), MID),
    (pro_rata.weight, (read(mixed_weight="round_part"), 950, 100), 900),
    (pro_rata.share, (10, 40, 10), 3),
    (pro_rata.serve, (claims(10, 10, 10, 10, 10)[:4], 10), [3, 3, 3, 1]),
    (pro_rata.leftover_lots, ("largest", 1, [4, 9], [5, 10]), [range(1), range(1, 2)]),
    (pro_rata.small_share, (units("3900"), units("10"), 100), 3),
    (pro_rata.may_give, (11, 0, 5), 3),
    (pro_rata.may_give, (5, 0, 5), 5),
    (pro_rata.must_give, (10, 9, 2), 1),
    (pro_rata.top_up, (claims(10, 10, (20, 13), 20)[:3], [5, 5, 10], 0, SMALLER), 2),
    (pro_rata.allocate, (claims(10, 10, (20, 12), 20), 0, SMALLER), [4, 4, 12, 20]),
    (pro_rata.allocate, (claims(10, 10, (20, 13), 20), 0, SMALLER), [10, 10, 0, 20]),
    (pro_rata.bound_by, ((pro_rata.Claim(9, True, 9),), [pro_rata.Claim(9, False, 9, 4, per_contra=True)]), (pro_rata.Claim(9, True, 9, 4, imposed=True),)),
    (pro_rata.stake_after, (0.5, 1, 0.5), 1.5),
]  # fmt: skip


def name(value):
    return getattr(value, "__name__", "")


@pytest.mark.parametrize(("function", "yes", "no"), TWINS, ids=name)
def test_a_rule_tells_near_twins_apart(function, yes, no):
    assert function(*yes)
    assert not function(*no)


@pytest.mark.parametrize(("function", "arguments", "result"), WORKED, ids=name)
def test_a_rule_gives_the_worked_result(function, arguments, result):
    assert function(*arguments) == result


def test_every_function_of_a_rule_is_tried_here():
    filed = {function for topic in rules.topics.every() for function in rules.checks(topic)}
    assert filed - {row[0] for row in TWINS + WORKED} == set()
