from itertools import islice

import pytest
from msgspec.structs import replace

from alp_specs.catalogue import rulebook, venues
from alpcheck.compare import compare
from alpcheck.compare.tables import as_text
from alpcheck.generate import Days
from alpcheck.traces import read_trace
from certify.certify_support import ROOT

INPUTS = [step.input for step in read_trace(ROOT / "examples" / "compare.jsonl")[1]]
RESET, QUOTE, BUY, _, SELL, _ = INPUTS


def by_venue(inputs):
    return {result.venue: result for result in compare(inputs, venues(), None).venues}


def test_each_rulebook_shares_the_same_sell_in_its_own_way():
    results = by_venue(INPUTS)
    shares = {
        venue: {fill.trade.buy: fill.trade.qty for fill in result.fills if fill.trade.sell == "s1"}
        for venue, result in results.items()
    }
    by_time, by_size = {"early": 1000, "large": 1000}, {"large": 2000}
    assert shares.items() >= {
        "posit-2019": {"early": 500, "large": 1500},
        "posit-2023": by_size,
        "blockmatch": by_size,
        "clsa": by_time,
        "jpmx": by_time,
    }.items()  # fmt: skip
    short_sales = {venue for venue, r in results.items() if r.orders[-1].answer == "accepted"}
    assert short_sales == {v for v in venues() if "short_sale" not in rulebook(v).by_topic()}
    assert short_sales >= {"posit-2019", "posit-2023"} and "jpmx" not in short_sales
    assert "peg mid becomes indicator 4" in results["clsa"].translation
    assert results["jpmx"].translation == ["the tier liquidity_provider becomes broker"]


def test_indicators_become_pegs():
    orders = [replace(BUY, peg=None, crossing=7), replace(SELL, peg=None, crossing=2, tif="day")]
    for result in by_venue([RESET, QUOTE, *orders]).values():
        assert [(fill.trade.qty, fill.trade.price) for fill in result.fills] == [(1000, "60.00")]


def test_an_order_that_never_crosses_does_so_nowhere():
    for result in by_venue([RESET, QUOTE, replace(BUY, peg=None, crossing=0), SELL]).values():
        assert result.fills == []
        assert result.orders[1].cancelled == 2000


@pytest.mark.parametrize("source", venues())
def test_any_venues_days_go_through_all_the_others(source):
    inputs = [message for day in islice(Days(source, 1), 40) for message in day]
    comparison = compare(inputs, venues(), source)
    assert all(result.fills for result in comparison.venues)
    assert f"{source}: as it stands" in as_text(comparison)
