"""Each theorem is refuted when a function of the reference is broken."""

import inspect
import textwrap
from functools import reduce
from importlib import import_module

import pytest

from alp_specs.proofs import adapter
from alp_specs.proofs.theorems import THEOREMS
from alp_specs.proofs.verdicts import prove
from proofs.proof_edits import EDITS

BY_NAME = {theorem.name: theorem for theorem in THEOREMS}


def break_function(monkeypatch, place, old, new):
    """Give the function the code of its edited source, so that every holder of it sees the edit."""
    module, _, name = place.partition(":")
    function = reduce(getattr, name.split("."), import_module(f"alp_reference.{module}"))
    source = textwrap.dedent(inspect.getsource(function))
    assert old in source, f"{place} has changed: bring this edit up to date"
    names = dict(function.__globals__)
    exec(compile(source.replace(old, new, 1), inspect.getfile(function), "exec"), names)
    monkeypatch.setattr(function, "__code__", names[function.__name__].__code__)


def test_every_theorem_has_an_edit_that_breaks_it():
    others = {each.name for each in THEOREMS if not (each.control or each.any_size)}
    assert {edit.theorem for edit in EDITS} == others


@pytest.mark.parametrize("edit", EDITS, ids=lambda edit: f"{edit.theorem}-{edit.place}")
def test_a_broken_function_refutes_its_theorem(edit, monkeypatch):
    break_function(monkeypatch, edit.place, edit.old, edit.new)
    result = prove(BY_NAME[edit.theorem], edit.venue)
    assert (result.result, result.passed) == ("refuted", False), result.note
    assert result.counterexample.rule in result.rules
    assert result.counterexample.steps or result.counterexample.values


def test_an_exception_in_the_engine_is_a_counterexample(monkeypatch):
    break_function(
        monkeypatch, "matching.pegs:midpoint", "// 2", "// 2 + 0 // (market.ask - 700_000)"
    )
    example = prove(BY_NAME["trade-price"], "jpmx").counterexample
    assert "pegs.py" in example.claim and "ZeroDivisionError" in example.claim
    assert example.steps[1].input.ask == "70.00"


def test_an_endless_loop_is_a_counterexample(monkeypatch):
    monkeypatch.setattr(adapter, "SECONDS_A_RUN", 0.2)
    break_function(
        monkeypatch, "matching.hours:not_halted", "return", "while True: pass\n    return"
    )
    assert "Hang" in prove(BY_NAME["halts"], "jpmx").counterexample.claim


def test_code_that_the_prover_cannot_follow_is_not_proved(monkeypatch):
    break_function(
        monkeypatch,
        "matching.pegs:midpoint",
        "(market.bid + market.ask) // 2",
        "int((market.bid + market.ask) / 2)",
    )
    result = prove(BY_NAME["trade-price"], "jpmx")
    assert (result.result, result.passed) == ("unknown", False)
    assert "pegs.py" in result.note
