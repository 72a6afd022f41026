"""The induction refutes what no small book shows, and the link notices code outside its steps."""

import pytest

from alp_reference.venues import build
from alp_specs.catalogue import rulebook, vary
from alp_specs.judge import Judge
from alp_specs.proofs import whole
from alp_specs.proofs.induction.link import link
from alp_specs.proofs.induction.step import FROM_ANY_STATE
from alp_specs.proofs.steps import STEPS
from alp_specs.proofs.verdicts import prove
from proofs.planted import HEADLINE, OTHERS, plant

BY_NAME = {step.name: step for step in STEPS}


def refuted(monkeypatch, fault):
    plant(monkeypatch, fault.module, fault.old, fault.new)
    book = rulebook(fault.venue)
    if fault.step == "any-freed-shares":
        book = vary(book, {"freed_shares": "largest"})
    result = prove(BY_NAME[fault.step], book)
    assert result.result == "refuted", result.note
    table = {each.name: each for each in whole.invariants(book, [result])}
    assert table[fault.invariant].result == "refuted", result.counterexample
    assert not any(each.any_size for each in table.values())
    assert not any(sign in "".join(result.counterexample.values.values()) for sign in "{[<")
    return result


def test_every_step_has_a_fault_that_it_refutes():
    assert {fault.step for fault in HEADLINE + OTHERS} == set(BY_NAME)


@pytest.mark.parametrize("fault", OTHERS, ids=lambda fault: fault.step)
def test_a_rare_fault_refutes_its_step(fault, monkeypatch):
    refuted(monkeypatch, fault)


@pytest.mark.parametrize("fault", HEADLINE, ids=lambda fault: f"{fault.invariant}-{fault.step}")
def test_a_rare_fault_is_refuted_with_a_day_that_replays(fault, monkeypatch):
    result = refuted(monkeypatch, fault)
    if fault.module == "books.side":
        # The engine as it is built has an index in place of this, so only the step replays.
        assert int(result.counterexample.values["resting orders in the list"]) > 30
        return
    example = whole.with_a_day(result, rulebook(fault.venue)).counterexample
    engine, judge = build(fault.venue, example.choices), Judge(fault.venue, choices=example.choices)
    replies = [engine.handle(step.input) for step in example.steps]
    assert replies and replies == [step.outputs for step in example.steps]
    assert [judge.step(step.input, step.outputs) for step in example.steps][-1]


_CLOSE = '                book.cancel(order, "end of day")'


@pytest.mark.parametrize(
    ("module", "old", "new", "said"),
    [
        ("books.pool", _CLOSE, "                book.take_off(order, 100, None)", "Pool.close"),
        ("books.pool", _CLOSE, "                order.qty = ordered(0)", "sets `qty`"),
        ("books.pool", _CLOSE, "                del self.blotter.live[order.id]", "changes `live`"),
        ("books.pool", _CLOSE, "                setattr(order, 'qty', 0)", "uses `setattr`"),
        ("books.pool", _CLOSE, "                book.enter(replace(order))", "copies an order"),
        (
            "books.pool",
            _CLOSE,
            "                self.blotter.outputs.append(messages.Trade('', '', '', 1, '1'))",
            "makes a Trade",
        ),
        (
            "matching.pricing",
            "    return low\n",
            "    TRADE_PRICE.pop('any')\n    return low\n",
            "keeps state",
        ),
    ],
)
def test_code_outside_the_steps_breaks_the_link(module, old, new, said, monkeypatch):
    plant(monkeypatch, module, old, new)
    monkeypatch.setattr(whole, "_TRIES", 0)
    result = whole.linked(rulebook("jpmx"))
    assert not result.passed and said in result.note and "give it a step" in result.note
    assert {each.result for each in whole.invariants(rulebook("jpmx"), [result])} == {
        "unknown",
        "not applicable",
    }


def test_a_step_does_not_pass_over_a_method_that_has_come_to_change_shares(monkeypatch):
    old = '        return "the day\'s trading is over"'
    plant(monkeypatch, "books.book", old, f"        self.retire(order)\n{old}")
    result = prove(BY_NAME["any-new-order"], "jpmx")
    assert result.result == "unknown" and "`refusal` can change shares" in result.note


def test_an_honest_edit_is_still_proved(monkeypatch):
    old = "        self.blotter.outputs.append(Cancelled(order.id, qty, reason=reason))"
    new = "        told = Cancelled(order.id, qty, reason=reason or None)\n"
    plant(monkeypatch, "books.book", old, f"{new}        self.blotter.outputs.append(told)")
    assert link(frozenset(FROM_ANY_STATE)).gaps == []
    assert prove(BY_NAME["any-cancel"], "jpmx").passed


def test_a_loop_that_outgrows_its_invariant_is_not_proved_and_says_why(monkeypatch):
    old = "served = []\n    for share in shares:\n        got, volume = serve_one(share, volume)\n"
    old += "        served.append(got)\n    return served"
    plant(monkeypatch, "matching.allocation", old, old.replace("served", "out"))
    result = prove(BY_NAME["any-serving"], "posit-2019")
    assert result.result == "unknown" and "loop 1 of `serve` names `served`" in result.note
