"""Every testable rule is stated by a function that the kit really asks and the prover can run."""

import ast
import inspect
from pathlib import Path

import pytest

import alp_specs.judge
from alp_specs import fairness, rules
from alp_specs.catalogue import rulebook, venues
from alp_specs.proofs.symbolic.paths import Explorer
from alp_specs.proofs.symbolic.terms import variable
from alp_specs.rules import invariants, prices, pro_rata
from alp_specs.rules.quote import Market
from alpcheck.fix_messages import checks as fix_checks

FILED = {function for topic in rules.topics.every() for function in rules.checks(topic)}


def names_in(source):
    nodes = ast.walk(ast.parse(source))
    return {getattr(node, "id", None) or getattr(node, "attr", None) for node in nodes}


@pytest.mark.parametrize("venue", venues())
def test_every_testable_topic_has_a_function_that_states_it(venue):
    assert [rule.topic for rule in rulebook(venue).testable() if not rules.checks(rule.topic)] == []
    assert all(function.__doc__ for function in FILED)


def test_the_kit_asks_every_function():
    files = [*Path(alp_specs.judge.__file__).parent.rglob("*.py")]
    files += map(Path, (fairness.__file__, fix_checks.__file__))
    asked = set().union(*(names_in(file.read_text()) for file in files))
    waiting = {
        function
        for _, module in inspect.getmembers(rules, inspect.ismodule)
        for _, function in inspect.getmembers(module, inspect.isfunction)
    }
    while reached := {function for function in waiting if function.__name__ in asked}:
        waiting -= reached
        asked = asked.union(*(names_in(inspect.getsource(function)) for function in reached))
    assert waiting & FILED == set()


def holds_on_every_path(claim, *names):
    explorer, answers = Explorer(), []
    with explorer.active():
        for _ in explorer.paths():
            unknowns = [variable(name, 1, None) for name in names]
            for _, in_range in unknowns:
                explorer.assume(in_range)
            answers.append(bool(claim(*(value for value, _ in unknowns))))
    return all(answers)


def test_rules_run_on_unknown_integers():
    def mid_peg_is_within(bid, spread, price):
        market = Market(bid, bid + spread)
        both = all(prices.keeps_peg(buy, "mid", market, price) for buy in (True, False))
        return not both or invariants.within_bbo(price, market.bid, market.ask)

    assert holds_on_every_path(mid_peg_is_within, "bid", "spread", "price")
    assert holds_on_every_path(lambda held: pro_rata.may_give(held, 0, 3) <= held, "held")
    assert not holds_on_every_path(lambda held: pro_rata.may_give(held, 0, 3) < held, "held")
