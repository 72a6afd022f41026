"""The witnesses are found, show what they claim to, and stay within what the kit may send."""

from functools import cache

import pytest

from alp_reference.matching import allocation
from alp_reference.messages import New, Trade
from alp_specs.catalogue import rulebook, venues
from alp_specs.proofs.witnesses import readings, witnesses
from generate.sendable import check

# These open points are about when Alert orders go back, and not about price, rank or allocation.
WITHOUT_WITNESS = {"alert_hold", "alert_last_try"}

found = cache(witnesses)


def book(venue, name):
    """A witness's orders by id, and what each traded."""
    (steps,) = (each.outcomes[0].steps for each in found(venue) if each.name == name)
    orders = {step.input.id: step.input for step in steps if isinstance(step.input, New)}
    trades = [output for step in steps for output in step.outputs if isinstance(output, Trade)]
    return orders, {id: sum(t.qty for t in trades if id in (t.buy, t.sell)) for id in orders}


@pytest.mark.parametrize("venue", venues())
def test_each_open_rule_has_a_small_book_on_which_its_readings_differ(venue):
    assert [each.name for each in found(venue) if not each.passed] == []
    rules = {rule.id for rule in rulebook(venue).open_rules() if rule.topic not in WITHOUT_WITNESS}
    assert {each.rule for each in found(venue) if each.kind == "readings"} == rules
    for witness in found(venue):
        inputs = [step.input for step in witness.outcomes[0].steps]
        assert len(inputs) <= 9
        check(venue, rulebook(venue).features, inputs)
        if witness.kind == "readings":
            assert any(each.steps != witness.outcomes[0].steps for each in witness.outcomes)


def test_a_protected_allocation_keeps_under_80_percent():
    orders, traded = book("posit-2019", "eighty-percent-is-kept")
    share = orders["buy2"].qty * orders["sell"].qty / (orders["buy1"].qty + orders["buy2"].qty)
    assert share > 500 and traded["buy2"] < 0.8 * share


def test_a_larger_order_gets_less():
    orders, traded = book("posit-2019", "larger-orders-get-more")
    buys = [id for id in orders if id != "sell"]
    assert any(orders[a].qty > orders[b].qty and traded[a] < traded[b] for a in buys for b in buys)


def test_a_principal_order_passes_an_agency_one_at_one_transaction_price():
    assert book("clsa", "agency-first-at-one-transaction-price")[1]["agency"] == 0


def test_readings_that_the_engine_does_not_tell_apart_have_no_witness(monkeypatch):
    monkeypatch.setitem(allocation.DONOR, "largest", allocation.smallest_first)
    monkeypatch.setattr("alp_specs.proofs.witnesses.DOUBTS", [])
    monkeypatch.setattr("alp_specs.proofs.witnesses.SCENES", {"donor": readings.SCENES["donor"]})
    monkeypatch.setattr(readings, "MAX_PATHS", 30)
    assert [each.passed for each in witnesses("posit-2019")] == [False]
