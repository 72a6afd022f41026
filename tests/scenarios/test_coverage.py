"""Every section has a rule, every testable rule has a scenario, and every tag names a rule."""

import re
from collections import Counter
from itertools import combinations

import msgspec
import pytest

from alp_reference.venues import build
from alp_specs.catalogue import rulebook, venues
from alpcheck.errors import InputError
from alpcheck.scenarios import load, run, scenarios, worked_examples
from alpcheck.scenarios.examples import reach
from alpcheck.scenarios.files import WORKED_EXAMPLE
from alpcheck.scenarios.model import Expect, Send
from generate.sendable import check
from scenarios.scenario_support import CORE_DAY, kit_scenario, session_of, write

every_venue = pytest.mark.parametrize("venue", venues())


def rules_without_scenario(book, found):
    return {rule.id for rule in book.testable()} - {rule for each in found for rule in each.rules}


def tags_without_rule(book, found):
    known = {WORKED_EXAMPLE, *(rule.id for rule in book.testable())}
    return {tag for each in found for tag in each.tags} - known


def sections_without_rule(book):
    cited = {section for rule in book.rules for section in rule.section.split(", ")}
    return set(book.sections) - cited


@every_venue
def test_sections_rules_and_tags_are_all_accounted_for(venue):
    book, found = rulebook(venue), scenarios(venue)
    assert sections_without_rule(book) == set()
    assert rules_without_scenario(book, found) == set()
    assert tags_without_rule(book, found) == set()


def test_a_rule_with_no_scenario_is_noticed():
    fewer = [each for each in scenarios("jpmx") if "JPMX-i" not in each.rules]
    assert rules_without_scenario(rulebook("jpmx"), fewer) == {"JPMX-i"}


def test_a_tag_that_names_no_rule_is_noticed(tmp_path):
    misspelt = load(write(tmp_path, CORE_DAY, "@JMPX-i"), "jpmx")
    assert tags_without_rule(rulebook("jpmx"), misspelt) == {"JMPX-i"}
    with pytest.raises(InputError, match="@JPMX-z is not a testable rule"):
        load(write(tmp_path, CORE_DAY, "@JPMX-z"), "jpmx")


def test_a_section_with_no_rule_is_noticed():
    book = rulebook("jpmx")
    rules = tuple(rule for rule in book.rules if rule.section != "e")
    assert sections_without_rule(msgspec.structs.replace(book, rules=rules)) == {"e"}


@every_venue
def test_each_scenario_has_a_rule_an_expectation_and_a_name_of_its_own(venue):
    found = scenarios(venue)
    assert len({each.name for each in found}) == len(found)
    for each in found:
        assert each.rules, each.where
        assert any(isinstance(action, Expect) for action in each.actions), each.where


def test_the_reference_gives_all_36_worked_examples_as_printed():
    examples = [example for venue in venues() for example in worked_examples(venue)]
    counts = Counter(example.scenario.venue for example in examples)
    assert counts == {"posit-2019": 25, "clsa": 5, "blockmatch": 6}
    assert [each.scenario.name for each in examples if not (each.printed and each.matches)] == []


def test_a_printed_outcome_that_no_seed_gives_is_noticed(tmp_path):
    steps = """When A enters b1: buy 500, mid peg
        Then the guideline prints this outcome:
          | order | traded |
          | b1    | 500    |"""
    (scenario,) = load(write(tmp_path, CORE_DAY + steps), "jpmx")
    example = reach(scenario)
    assert not example.matches
    assert example.printed[0].computed == (("order", "traded"), ("b1", "0"))


def test_a_vendor_passes_example_4_with_any_of_its_four_outcomes():
    scenario, session = kit_scenario("posit-2019", "Allocation example 4"), session_of("posit-2019")
    results = [run(scenario, session, seed) for seed in range(40)]
    assert len({result.printed[0].computed for result in results}) == 4
    assert not any(result.findings for result in results)


def inputs_of(scenario, seed):
    reset, *rest = [action.message for action in scenario.actions if isinstance(action, Send)]
    return [msgspec.structs.replace(reset, seed=seed), *rest]


@every_venue
def test_scenarios_send_only_what_their_features_cover(venue):
    for scenario in scenarios(venue):
        check(venue, scenario.features, inputs_of(scenario, 1))


@every_venue
def test_each_core_rule_has_a_scenario_that_needs_nothing_more(venue):
    core = [each for each in scenarios(venue) if each.features == {"core"}]
    wanted = {rule.id for rule in rulebook(venue).testable() if rule.feature in ("core", "fix")}
    assert wanted & rules_without_scenario(rulebook(venue), core) == set()


def replies(scenario, choices):
    engine = build(scenario.venue, choices)
    return [engine.handle(message) for seed in range(4) for message in inputs_of(scenario, seed)]


def other_readings(scenario, rule):
    """Some open rules matter only under a reading of another, which the scenario then names."""
    named = re.findall(r"if (\S+) is read as (\w+)", " ".join(line.text for line in scenario.lines))
    return {other: reading for other, reading in named if other != rule}


@every_venue
def test_the_readings_of_each_open_rule_part_ways_in_its_scenarios(venue):
    alike = []
    for rule in rulebook(venue).open_rules():
        tagged = [each for each in scenarios(venue) if rule.id in each.rules]
        outcomes = {
            name: [
                replies(each, {**other_readings(each, rule.id), rule.id: name}) for each in tagged
            ]
            for name in rule.readings
            if name != "any"
        }
        pairs = combinations(outcomes, 2)
        alike += [(rule.id, one, other) for one, other in pairs if outcomes[one] == outcomes[other]]
    assert alike == []
