"""`compare` of two rulebooks, with no trace."""

import json

import pytest
from typer.testing import CliRunner

from alp_reference.messages import New, Trade
from alp_specs.catalogue import rulebook, vary
from alpcheck.cli import app
from alpcheck.compare.rulebooks import differences
from alpcheck.errors import InputError

JPMX = rulebook("jpmx")


def test_a_rulebook_does_not_differ_from_itself():
    result = CliRunner().invoke(app, ["compare", "--venue", "jpmx", "--venue", "jpmx"])
    assert result.output == "jpmx and jpmx have the same rules.\n"


def test_size_priority_shows_on_three_orders():
    (found,) = differences(JPMX, vary(JPMX, priority=["price", "size", "time"])).differences
    assert [side.says for side in found.sides] == [
        "ranks by price, then time",
        "ranks by price, size, time",
    ]
    assert "JPMX-d-time" in found.sides[0].rules
    orders = [message for message in found.book if isinstance(message, New)]
    assert len(orders) == 3
    sides = [order.side for order in orders]
    early, late = (order for order in orders if sides.count(order.side) == 2)
    assert early.qty < late.qty
    for side, served in zip(found.sides, (early, late), strict=True):
        first = next(output for output in side.outputs if isinstance(output, Trade))
        assert served.id in (first.buy, first.sell)


def test_a_point_that_one_settles_and_the_other_leaves_open():
    (found,) = differences(JPMX, vary(JPMX, {"cooling_off": "wait"})).differences
    assert "Left open" in found.sides[0].says
    assert any(getattr(message, "state", "") == "vcm" for message in found.book)
    traded = [any(isinstance(each, Trade) for each in side.outputs) for side in found.sides]
    assert traded == [True, False]


def test_other_wording_is_a_difference_with_no_book(tmp_path):
    file = tmp_path / "ours.toml"
    file.write_text('extends = "jpmx"\n[[rule]]\ntopic = "bbo"\ntext = "Never outside."\n')
    words = ["compare", "--venue", "jpmx", "--venue", str(file), "--format", "json"]
    (found,) = json.loads(CliRunner().invoke(app, words).output)["differences"]
    assert (found["about"], found["book"]) == ("wording", [])
    assert found["sides"][1]["says"] == "Never outside."


def test_without_a_trace_it_needs_two_rulebooks():
    with pytest.raises(InputError, match="--venue twice"):
        CliRunner().invoke(app, ["compare", "--venue", "jpmx"], catch_exceptions=False)
