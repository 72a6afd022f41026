"""The statistical check fails favour, and passes any fair order of service."""

import random

import pytest
from msgspec.structs import replace

from alp_reference.venues import build
from alp_specs import fairness
from alp_specs.catalogue import rulebook
from alp_specs.fairness import Draw
from alp_specs.judge import Judge
from judge_posit.other_engine import OtherEngine
from judge_posit.posit_bench import play

VENUE = "posit-2019"


def draws_of(engine, rounds=20):
    judge = Judge(VENUE)
    for day in fairness.probe(VENUE, 1, rounds):
        assert play(engine, judge, day) == []
    return judge.draws


@pytest.mark.parametrize(
    "engine", [build(VENUE), OtherEngine(service="equals", leftover="earliest")]
)
def test_a_fair_engine_passes(engine):
    draws = draws_of(engine)
    assert len(draws) == 20 * 6
    assert fairness.check(VENUE, draws) == []


@pytest.mark.parametrize(
    ("favourite", "suspect"),
    [
        (lambda new: new.time, "est order"),
        (lambda new: new.id, "est id"),
        (lambda new: new.client != "C", "Client C"),
        (lambda new: new.client == "B", "Client B"),
    ],
)
def test_favour_passes_every_step_and_fails_the_check(favourite, suspect):
    (finding,) = fairness.check(VENUE, draws_of(OtherEngine(favourite=favourite), 30))
    assert finding.rule == "POSIT19-6-random"
    assert suspect in finding.message


def coin_draws(dice, count, chance):
    fills = [(1, 0) if dice.random() < chance else (0, 1) for _ in range(count)]
    return [
        Draw(at, "buy", ("x", "y"), tuple(dice.sample("ABC", 2)), f) for at, f in enumerate(fills)
    ]


def test_partial_favour_is_caught():
    assert fairness.check(VENUE, coin_draws(random.Random(1), 360, 0.75))


def test_enough_draws_prove_total_favour_and_twenty_cannot():
    assert fairness.check(VENUE, coin_draws(random.Random(1), fairness.ENOUGH, 1))
    # A fair coin does this about once in a million times.
    assert not fairness.check(VENUE, coin_draws(random.Random(1), 20, 1))


def test_false_alarms_stay_under_the_stated_rate(monkeypatch):
    monkeypatch.setattr(fairness, "FALSE_ALARMS", 0.1)
    dice = random.Random(2)
    assert sum(bool(fairness.check(VENUE, coin_draws(dice, 40, 0.5))) for _ in range(100)) <= 10


def test_a_seed_that_is_played_again_is_no_new_evidence():
    (day,), judge = fairness.probe(VENUE, 1, 1), Judge(VENUE)
    for _ in range(3):
        play(OtherEngine(), judge, day)
    assert len(judge.draws) == 6
    assert fairness.merge([judge.draws, judge.draws]) == judge.draws


def test_a_venue_that_draws_no_lots_has_no_probe():
    assert fairness.probe("jpmx", 1) == []


def test_a_probe_has_four_clients_however_few_the_tiers():
    book = rulebook(VENUE)
    settings = replace(book.settings, tiers=("institution",))
    (day,) = fairness.probe(replace(book, settings=settings), 1, 1)
    assert [client.id for client in day[0].clients] == list("ABCD")
