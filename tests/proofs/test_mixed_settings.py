"""Theorems on settings that none of the five venues has together."""

import pytest

from alp_reference.rulebooks.values import changed, plainest
from alp_specs.catalogue import vary
from alp_specs.proofs.theorems import THEOREMS
from alp_specs.proofs.verdicts import prove

BY_NAME = {theorem.name: theorem for theorem in THEOREMS}


@pytest.mark.parametrize(
    ("name", "settings", "settle"),
    [
        ("any-invitation", {"features": ("routing", "conditional")}, {}),
        ("excluded-orders", {"features": ("routing",), "passive_ioc": "refused"}, {}),
        ("fill-or-kill", {"time_in_force": ("day", "fok")}, {"fok_contras": "one"}),
        ("halts", {"day_range": True}, {"no_day_range": "wait"}),
        ("hours", {}, {"old_quote": "fresh"}),
        ("agency-leads", {"priority": ("broker", "agency", "time")}, {}),
        ("size-caps", {"max_trade_lots": 500}, {}),
    ],
)
def test_it_is_proved(name, settings, settle):
    result = prove(BY_NAME[name], vary(changed(plainest(), **settings), settle))
    assert result.result == "proved", result.counterexample or result.note
