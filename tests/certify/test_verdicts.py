"""Right engines pass, and wrong ones fail under the right rule."""

import dataclasses

import pytest
from msgspec.structs import replace

from alp_reference.books.pro_rata import ProRataBook
from alp_reference.messages import Hello
from alp_reference.venues import Engine, compose
from alp_specs.catalogue import rulebook, venues
from alpcheck.certify import Plan, budget, certify, replay
from alpcheck.engines import EngineSpec
from alpcheck.engines.reference import LocalConnection
from alpcheck.report.summary import exit_code
from certify.certify_support import HERE, altered, serving

POSIT = "posit-2019"


def rules_of(report):
    return [violation.rule for violation in report.violations]


def statuses(report):
    return {result.rule: (result.status, result.note) for result in report.rules}


@pytest.mark.parametrize("venue", venues())
def test_each_reference_conforms_through_exec(venue):
    report = certify(venue, EngineSpec("exec", serving(venue)), Plan(seed=1, events=1000))
    required = {rule.id for rule in rulebook(venue).rules if rule.kind == "required"}
    gaps = [each.rule for each in report.rules if each.rule in required and not each.exercised]
    assert (rules_of(report), report.error) == ([], None)
    assert gaps == [rulebook(venue).by_topic()["fix_reports"].id]
    assert report.verdict == "conforms"


# By engine and rulebook: a topic on which the two guidelines differ.
DIFFERENCES = {
    # Only POSIT takes short sales.
    **{(e, r): "short_sale" for e in (POSIT, "posit-2023") for r in ("clsa", "blockmatch", "jpmx")},
    # POSIT 2019 shares pro rata, POSIT 2023 and BlockMatch rank by size, the others by time.
    **{(engine, POSIT): "pro_rata" for engine in ("posit-2023", "blockmatch", "jpmx")},
    ("jpmx", "posit-2023"): "size_priority",
    (POSIT, "posit-2023"): "size_priority",
    ("jpmx", "blockmatch"): "size_priority",
    ("blockmatch", "jpmx"): "time_priority",
    # POSIT 2023 trades at the taker's price, and BlockMatch's reference at the midpoint.
    ("blockmatch", "posit-2023"): "taker_price",
    # JPM-X takes no principal orders, and CLSA does.
    ("jpmx", "clsa"): "accept",
    # CLSA crosses no order that lacks an indicator, and none within 15 seconds of a session's ends.
    **{("clsa", rules): "cross" for rules in ("jpmx", "blockmatch", POSIT, "posit-2023")},
    ("blockmatch", "clsa"): "hours",
}


@pytest.mark.parametrize(("engine", "venue"), DIFFERENCES)
def test_each_reference_fails_the_other_rulebooks(engine, venue):
    rule = rulebook(venue).by_topic()[DIFFERENCES[engine, venue]].id
    plan = Plan(seed=1, events=5000, stop_at=frozenset({rule}), shrink_seconds=0)
    report = certify(venue, EngineSpec("exec", serving(engine)), plan)
    assert (report.verdict, report.error) == ("fails", None)
    assert rule in rules_of(report)


class Idle:
    def hello(self):
        return Hello(1)

    def handle(self, message):
        return []


def posit_with(**parts):
    return LocalConnection(Engine(dataclasses.replace(compose(POSIT), **parts)))


def by_time():
    class ByTime(type(compose(POSIT).allocation)):
        def divide(self, claims, volume, lot):
            shares = []
            for claim in claims:
                shares.append(min(claim.size, volume - sum(shares)))
            return shares

    return posit_with(book=EarliestFirst, allocation=ByTime(threshold_usd=500))


def without_80_20():
    allocation = compose(POSIT).allocation
    return posit_with(allocation=dataclasses.replace(allocation, reallocated=lambda all_, _: all_))


class EarliestFirst(ProRataBook):
    def order_of_service(self, entrants):
        return sorted(entrants, key=lambda entrant: entrant.order.time)


class AnotherRandomOrder(ProRataBook):
    def order_of_service(self, entrants):
        return sorted(entrants, key=lambda _: self.blotter.random.random())


@pytest.mark.parametrize(
    ("engine", "rule", "most_inputs"),
    [
        (lambda: LocalConnection(Idle()), "POSIT19-KIT-reply", 1),
        # A quote, two or three orders to share, and a contra.
        (by_time, "POSIT19-6-pro-rata", 5),
        (without_80_20, "POSIT19-6-80-20", 5),
    ],
)
def test_a_wrong_posit_engine_fails_under_its_rule(engine, rule, most_inputs):
    report = certify(POSIT, engine(), Plan(seed=1, stop_at=frozenset({rule}), shrink_seconds=600))
    [found] = [each for each in report.violations if each.rule == rule]
    assert (report.verdict, found.minimal) == ("fails", True)
    assert found.inputs <= most_inputs


def test_another_random_order_passes():
    report = certify(POSIT, posit_with(book=AnotherRandomOrder), Plan(seed=2, events=500))
    assert (rules_of(report), report.verdict) == ([], "conforms")


def test_serving_the_earliest_first_fails_by_statistics(tmp_path, monkeypatch):
    plan = Plan(seed=1, scenarios=False, events=1, stop_at=frozenset({"POSIT19-6-random"}))
    report = certify(POSIT, posit_with(book=EarliestFirst), plan, tmp_path)
    [found] = report.violations
    assert (found.rule, found.found_by) == ("POSIT19-6-random", "the statistical check")
    assert rules_of(replay(POSIT, tmp_path / found.trace, EngineSpec())) == []
    monkeypatch.setattr(ProRataBook, "order_of_service", EarliestFirst.order_of_service)
    assert rules_of(replay(POSIT, tmp_path / found.trace, EngineSpec())) == ["POSIT19-6-random"]


def test_an_engine_with_only_core_conforms_in_part():
    engine = altered("jpmx", hello=lambda hello: replace(hello, features=("core", "operater")))
    report = certify("jpmx", engine, Plan(seed=1, events=1000))
    assert (report.verdict, exit_code(report)) == ("conforms_in_part", 0)
    assert statuses(report)["JPMX-f-bust"] == (
        "not checked",
        "the engine lacks the feature trade_changes",
    )
    assert any("operater" in note for note in report.notes)


def test_an_engine_is_held_to_the_reading_that_it_declares():
    claim = {"JPMX-a-cooling-off": "wait"}
    engine = altered("jpmx", hello=lambda hello: replace(hello, choices=claim))
    assert rules_of(certify("jpmx", engine, Plan(seed=1, generated=False))) == list(claim)


def test_a_default_run_that_the_clock_cuts_short_says_so(monkeypatch):
    for name in (
        "_FIXED_TESTS_END",
        "_SEEDED_DAYS_END",
        "_LEAST_FOR_SEEDED_DAYS",
        "_HISTORIES_WAIT",
        "_GROWTH_WAIT",
        "_FAVOUR_WAIT",
    ):
        monkeypatch.setattr(budget, name, 0)
    report = certify("jpmx", EngineSpec(), Plan(seed=1))
    assert (report.verdict, report.events) == ("conforms_in_part", 0)
    assert any("Time cut short" in note for note in report.notes)


def test_a_seed_gives_the_same_run_on_one_process_or_two(monkeypatch):
    monkeypatch.chdir(HERE)
    engine = EngineSpec("python", "python_engines:KeepsIoc")
    plan = Plan(
        seed=5, scenarios=False, events=5500, shrink_seconds=600, histories=False, growth=False
    )
    one = certify("jpmx", engine, plan)
    assert one == certify("jpmx", engine, dataclasses.replace(plan, jobs=2))
    assert "JPMX-a-ioc" in rules_of(one)


def test_parallel_engines_are_held_to_one_reading(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(HERE)
    plan = Plan(
        seed=1,
        events=5000,
        jobs=2,
        only_rules=("JPMX-a-cooling-off",),
        histories=False,
        growth=False,
    )
    report = certify("jpmx", EngineSpec("python", "python_engines:two_minds"), plan)
    [found] = report.violations
    assert (found.rule, found.repeats) == ("JPMX-a-cooling-off", False)
