"""Favour is found wherever the engine has a choice, and no impartial engine is accused."""

import zlib
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from random import Random

import pytest

from alp_reference.books.pro_rata import ProRataBook
from alp_reference.matching import pricing
from alp_reference.matching.records import is_principal
from alp_reference.venues import Engine, build, compose
from alp_specs import fairness
from alp_specs.catalogue import rulebook, venues
from alpcheck import faults
from alpcheck.certify import Plan, certify, replay
from alpcheck.certify.budget import Budget
from alpcheck.certify.evidence import Evidence
from alpcheck.certify.favour import claims, pursuit
from alpcheck.certify.favour.pursuit import look_for_favour
from alpcheck.certify.plan import selected_rules
from alpcheck.certify.search import Search
from alpcheck.engines import EngineSpec
from alpcheck.engines.reference import LocalConnection
from alpcheck.generate.contests import draw_contest, long_day, short_days
from alpcheck.generate.days import offer_for
from alpcheck.generate.dice import SeededDice
from generate.sendable import check

POSIT = "posit-2019"


def searched(venue, engine, events=40_000, seed=1, stop_at=()):
    """The stage by itself, against an engine that declares no readings."""
    plan, connection = (
        Plan(seed=seed, events=events, stop_at=frozenset(stop_at)),
        undeclared(engine),
    )
    search = Search(
        venue=venue,
        plan=plan,
        rules=selected_rules(venue, plan),
        connection=connection,
        spec=None,
        budget=Budget(plan, None),
        evidence=Evidence(),
        chosen=[],
        started=ExitStack(),
    )
    look_for_favour(search)
    return search


def undeclared(engine):
    connection = LocalConnection(engine)
    connection.hello = type(connection.hello)(1)
    return connection


def spread_to(favoured, usual, buy, sell, low, high, market):
    if favoured(buy) == favoured(sell):
        return usual(buy, sell, low, high, market)
    return low if favoured(buy) else high


def pricing_for(venue, favoured):
    usual = compose(venue)
    return Engine(replace(usual, price=partial(spread_to, favoured, usual.price)))


@pytest.mark.parametrize("venue", venues())
def test_contests_hold_only_what_may_be_sent(venue):
    dice, offer = SeededDice("contests"), offer_for(venue)
    for _ in range(100):
        contest = draw_contest(dice, offer)
        for day in short_days(contest, dice):
            check(venue, rulebook(venue).features, day)
        if contest.trait == "arrival" and dice.chance(0.1):
            check(venue, rulebook(venue).features, long_day(contest, dice))


@pytest.mark.parametrize(
    ("venue", "name", "rule", "words"),
    [
        (POSIT, "leftover-to-oldest", "POSIT19-6-random", "earlier of two like orders"),
        (POSIT, "oldest-first-in-alert-crosses", "POSIT19-6-random", "an Alert"),
        (POSIT, "one-tier-gives-last", "POSIT19-8-equal", "favours tier broker"),
        ("jpmx", "brokers-take-the-spread", "JPMX-g-equal", "favours tier broker"),
    ],
)
def test_favour_fails_where_equal_treatment_is_promised(venue, name, rule, words):
    found = searched(venue, faults.build(venue, name), stop_at=[rule]).evidence.first
    assert list(found) == [rule] and words in found[rule].finding.message


@pytest.mark.parametrize(
    ("venue", "favoured", "trait"),
    [
        ("clsa", is_principal, "capacity"),
        ("blockmatch", lambda order: order.client.id == "E", "client"),
    ],
)
def test_elsewhere_it_is_a_warning(venue, favoured, trait):
    search = searched(venue, pricing_for(venue, favoured), events=8_000)
    assert f"favour-by-{trait}" in search.favours and not search.evidence.first


def test_a_warning_is_on_the_first_screen_with_a_trace_that_replays(tmp_path, monkeypatch):
    favouring = partial(
        spread_to, lambda order: order.client.tier == "broker", pricing.nearest_midpoint
    )
    monkeypatch.setitem(pricing.TRADE_PRICE, "any", favouring)
    choices = {rulebook("clsa").by_topic()["trade_price"].id: "any"}
    plan = Plan(seed=1, scenarios=False, derived=False, histories=False, growth=False, events=3_000)
    report = certify("clsa", EngineSpec(choices=choices), plan, tmp_path)
    (said,) = [each for each in report.warnings if "favours" in each]
    assert "favours tier broker" in said and "alpcheck replay" in said and not report.violations
    trace = tmp_path / "failures/favour-by-tier.jsonl"
    assert "favours tier broker" in str(replay("clsa", trace, EngineSpec(choices=choices)).warnings)
    monkeypatch.undo()
    assert "favours" not in str(replay("clsa", trace, EngineSpec(choices=choices)).warnings)


def test_clients_may_come_before_the_house():
    search = searched("blockmatch", pricing_for("blockmatch", lambda o: not is_principal(o)), 8_000)
    assert not search.favours and not search.evidence.first


class OneSeedEveryDay(ProRataBook):
    def order_of_service(self, entrants):
        vars(self.blotter.random).setdefault("own", Random(7)).shuffle(entrants)
        return entrants


class ByHashOfId(ProRataBook):
    def order_of_service(self, entrants):
        return sorted(
            entrants, key=lambda each: Random(zlib.crc32(each.order.id.encode())).random()
        )


class ByRota(ProRataBook):
    def order_of_service(self, entrants):
        day = vars(self.blotter.random)
        day["turns"] = day.get("turns", 0) + (len(entrants) > 1)
        first = day["turns"] % max(len(entrants), 1)
        return entrants[first:] + entrants[:first]


@pytest.mark.parametrize("book", [OneSeedEveryDay, ByHashOfId, ByRota])
def test_an_impartial_engine_that_ignores_its_seed_is_not_accused(book, monkeypatch):
    # The note shows that short days seemed to prove favour, and that a long one did not.
    monkeypatch.setattr(pursuit, "_LONG_DAYS", 1)
    search = searched(POSIT, Engine(replace(compose(POSIT), book=book)), events=6_000)
    assert not search.evidence.first
    assert bool(search.notes) == (book is not ByHashOfId)


def test_false_alarms_stay_under_the_stated_rate(monkeypatch):
    monkeypatch.setattr(fairness, "FALSE_ALARMS", 0.1)
    dice, alarms = Random(1), 0
    for _ in range(200):
        bet, proved = claims.Bet(claims.Claim("client", "A", "B", None)), False
        for _ in range(60):
            bet.settle(claims.Bout("client", *dice.sample("AB", 2), None, None, None))
            proved = proved or bet.proves(1)
        alarms += proved
    assert 0 < alarms <= 20


def test_a_rule_with_too_few_draws_is_not_checked(monkeypatch):
    monkeypatch.setattr(LocalConnection, "fit", lambda self, inputs: [])
    assert "POSIT19-6-random" in searched(POSIT, build(POSIT), events=1).unchecked


def test_a_tier_that_goes_first_and_so_ends_with_less_is_no_favour(tmp_path):
    file = tmp_path / "tiered.toml"
    file.write_text(
        'extends = "posit-2023"\n[settings]\nself_match = "open"\n'
        'priority = ["size", "tier", "time"]\ntier_priority = ["broker", "institution"]\n'
    )
    search = searched(str(file), build(str(file)), events=15_000)
    assert (list(search.evidence.first), search.warnings) == ([], [])


def test_an_order_that_a_halt_cancels_before_its_like_arrives_has_lost_no_draw():
    search = searched(POSIT, build(POSIT, {"POSIT19-6-halt-orders": "cancel"}), events=15_000)
    assert (list(search.evidence.first), search.warnings) == ([], [])


def test_orders_that_differ_in_arrival_alone_meet_a_pause_alike():
    dice, offer = SeededDice("pauses"), offer_for(POSIT)
    contests = [draw_contest(dice, offer) for _ in range(1000)]
    paused = [c for c in contests if c.trait == "arrival" and c.pause and c.pause_at]
    assert len(paused) > 10
    for contest in paused:
        assert {"x", "y"} <= {entry.seat for entry in contest.entries[: contest.pause_at]}
