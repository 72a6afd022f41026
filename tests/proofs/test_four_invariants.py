"""The four invariants on deep books at every venue, as a vendor runs them on its own engine."""

import subprocess
import sys

import pytest

from alp_specs.catalogue import venues
from alpcheck.engines import EngineSpec
from alpcheck.plugin.properties import check
from alpcheck.traces import read_trace
from proofs.planted import plant

every_venue = pytest.mark.parametrize("venue", venues())


def holds(name, venue, folder):
    with EngineSpec("reference").connect(venue) as engine:
        check(name, venue, engine, folder / "day.jsonl", 3, 120, len(name))


@every_venue
def test_every_trade_is_within_the_bbo(venue, tmp_path):
    holds("bbo", venue, tmp_path)


@every_venue
def test_no_odd_lots(venue, tmp_path):
    holds("lots", venue, tmp_path)


@pytest.mark.parametrize("venue", ["blockmatch", "clsa"])
def test_agency_goes_ahead_of_principal(venue, tmp_path):
    holds("agency", venue, tmp_path)


@every_venue
def test_conservation_of_shares(venue, tmp_path):
    holds("conservation", venue, tmp_path)


@pytest.mark.parametrize(
    ("name", "module", "old", "new"),
    [
        ("bbo", "books.blotter", "match.price\n", "match.price * (1 + (len(self.live) > 30))\n"),
        ("lots", "books.blotter", "match.qty,", "match.qty - (len(self.live) > 30),"),
        ("agency", "matching.ranking", "is_principal(order), *", "order.time > 30, *"),
        ("conservation", "books.book", "order.id, qty,", "order.id, qty + (order.time > 30),"),
    ],
)
def test_each_property_fails_on_a_fault_past_the_30th_order(
    name, module, old, new, monkeypatch, tmp_path
):
    plant(monkeypatch, module, old, new)
    with pytest.raises(pytest.fail.Exception, match="alpcheck replay"):
        holds(name, "blockmatch", tmp_path)
    assert len(read_trace(tmp_path / "day.jsonl")[1]) > 30


def test_a_vendor_adds_the_four_to_its_own_suite(tmp_path):
    (tmp_path / "test_mine.py").write_text(
        'from alpcheck.plugin import invariants\n\ninvariants(venue="jpmx", examples=2, depth=40)\n'
    )
    command = [sys.executable, "-m", "pytest", "-q", "--alpcheck-reference"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert "3 passed, 1 skipped" in done.stdout, done.stdout
