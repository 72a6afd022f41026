"""The prover itself: its arithmetic is Python's, it misses no path, and it proves nothing false."""

import operator
from contextlib import closing

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from alp_specs.proofs.case import Theorem
from alp_specs.proofs.logic import all_of, highest, lowest, not_
from alp_specs.proofs.prover import explore
from alp_specs.proofs.symbolic import paths, solver
from alp_specs.proofs.symbolic.merging import merged
from alp_specs.proofs.theorems import THEOREMS
from alp_specs.proofs.verdicts import prove


def verdict(run, topics=("bbo",)):
    return prove(Theorem("test", run, "", "", topics), "jpmx")


def branchy(a, b):
    return a + 1 if a < b else 2 * b if a == b else a - b


OPERATIONS = {
    "+": (operator.add, operator.add),
    "-": (operator.sub, operator.sub),
    "min": (min, lowest),
    "max": (max, highest),
    "branchy": (branchy, merged(branchy)),
    "<=": (lambda a, b: int(a <= b), lambda a, b: (a <= b) + 0),
}
BY_CONSTANT = {"*": operator.mul, "//": operator.floordiv, "%": operator.mod}

EXPRESSIONS = st.recursive(
    st.sampled_from("xyz") | st.integers(-7, 7),
    lambda inner: (
        st.tuples(st.sampled_from(list(OPERATIONS)), inner, inner)
        | st.tuples(st.sampled_from(list(BY_CONSTANT)), inner, st.sampled_from([-3, 1, 2, 5, 10]))
    ),
    max_leaves=8,
)


def evaluate(expression, values, symbolic):
    if not isinstance(expression, tuple):
        return values.get(expression, expression)
    name, *operands = expression
    operation = BY_CONSTANT.get(name) or OPERATIONS[name][symbolic]
    return operation(*(evaluate(each, values, symbolic) for each in operands))


@settings(max_examples=50, derandomize=True, database=None, deadline=None)
@given(EXPRESSIONS, st.integers(-12, 40), st.integers(0, 9), st.integers(3, 4))
def test_terms_mean_what_python_means(expression, x, y, z):
    expected = evaluate(expression, {"x": x, "y": y, "z": z}, symbolic=False)

    def run(case):
        values = {
            "x": case.integer("x", -12),
            "y": case.integer("y", 0, 9),
            "z": case.integer("z", 3, 4),
        }
        result = evaluate(expression, values, symbolic=True)
        case.assume(all_of(values["x"] == x, values["y"] == y, values["z"] == z))
        case.show(
            wrong=case.satisfy(not_(result == expected)), value=case.explorer.model.value(result)
        )

    with closing(explore(run, "jpmx")) as cases:
        assert [case.notes for case in cases] == [{"wrong": None, "value": expected}]


def test_sorting_four_unknowns_has_a_path_for_each_order():
    def run(case):
        values = [case.integer(name) for name in "abcd"]
        case.show(order=tuple(sorted(range(4), key=values.__getitem__)))

    assert len({case.notes["order"] for case in explore(run, "jpmx")}) == 24


def test_one_bad_value_among_all_integers_is_found():
    def run(case):
        number = case.integer("number")
        case.show(number=number)
        case.claim(
            "bbo", "it is not that one", (number // 1000 if number % 1000 == 17 else 0) != 10**15
        )

    assert verdict(run).counterexample.values == {"number": str(10**18 + 17)}


@pytest.mark.parametrize(
    "run",
    [
        lambda case: (case.assume(case.integer("x", 1) < 1), case.claim("bbo", "anything", False)),
        lambda case: case.claim("bbo", "anything", False, given=case.integer("x", 1) * 2 == 7),
        lambda case: case.claim("limit", "another rule", True),
    ],
)
def test_a_theorem_whose_premises_cannot_be_met_is_not_proved(run):
    assert (verdict(run).result, verdict(run).passed) == ("vacuous", False)


def test_a_solver_that_gives_up_proves_nothing(monkeypatch):
    def run(case):
        x, y, z = (case.integer(name, 1) for name in "xyz")
        case.claim("bbo", "no cube is a sum of two", x * x * x + y * y * y != z * z * z)

    monkeypatch.setattr(solver, "THOROUGH_STEPS", 2_000)
    assert (verdict(run).result, verdict(run).passed) == ("unknown", False)


def test_too_many_paths_prove_nothing(monkeypatch):
    def run(case):
        case.claim("bbo", "true", case.choose("one of many", range(10)) >= 0)

    monkeypatch.setattr(paths, "MAX_PATHS", 5)
    assert verdict(run).result == "unknown"


def test_the_ranking_cycle_is_found():
    (control,) = (theorem for theorem in THEOREMS if theorem.control)
    result = prove(control, "blockmatch")
    assert (result.result, result.passed) == ("refuted", True)
    assert "the first is ahead of the third" in result.counterexample.claim
