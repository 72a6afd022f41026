"""Standard FIX as other systems write it, and what each message means."""

import subprocess
import sys
from pathlib import Path

import pytest
from msgspec.structs import replace

from alp_reference.messages import Amend, ClosingPrice, New, Quote, Resume, Status, Suspend
from alpcheck import fix_messages as mapping
from alpcheck.errors import InputError
from alpcheck.fix_messages import STANDARD, BadField, Market, load_dialect
from alpcheck.fix_messages.framing import join, split
from alpcheck.fix_messages.requests import Request, write_request
from alpcheck.fix_messages.table import tables
from fix.fix_venue import VERSIONS, pairs

ROOT = Path(__file__).parents[2]
T = "2024-03-04T10:00:00+08:00"
PLAIN = New(T, "b1", "FUND", "0005", "buy", 500)


def order(text, dialect=STANDARD):
    message = pairs(f"35=D|49=FUND|56=POOL|11=b1|55=0005|54=1|38=500|40=1|{text}")
    return mapping.read_order(message, dict(message), dialect, T)


@pytest.mark.parametrize(
    ("text", "terms"),
    [
        ("44=0", {}),
        ("40=2|44=060.100000|38=500.0", {"limit": "60.10"}),
        ("40=2|44=.5", {"limit": "0.50"}),
        ("40=P|18=M|44=0", {"peg": "mid"}),
        ("40=P|18=1 R|44=60.05", {"peg": "near", "limit": "60.05"}),
        ("40=P|18=P|211=-0.05", {"peg": "far", "peg_offset": "-0.05"}),
        ("40=P|1094=2|211=0", {"peg": "mid"}),
        ("18=G", {"min_qty": 500}),
        ("110=200|111=0", {"min_qty": 200}),
        ("111=100", {"display_qty": 100}),
        ("54=5", {"side": "short_sell"}),
        ("59=3", {"tif": "ioc"}),
        ("59=4", {"tif": "fok"}),
        ("59=7", {"tif": "close"}),
        ("40=5", {"tif": "close"}),
        ("59=6|126=20240304-03:30:00", {"expire": "2024-03-04T11:30:00+08:00"}),
        ("47=P", {"capacity": "principal"}),
        ("528=G", {"capacity": "principal"}),
        ("528=A|47=P", {}),
        ("7098=Y", {"meets_conditional": True}),
        ("1=ACC", {"client": "ACC"}),
        ("1=ACC|109=C", {"client": "C"}),
        ("1=ACC|453=2|448=X|447=D|452=1|448=C|447=D|452=3", {"client": "C"}),
        ("55=[N/A]|48=700", {"symbol": "700"}),
        ("35=8|150=0|110=0", {"client": "POOL"}),
    ],
)
def test_an_orders_terms(text, terms):
    assert order(text) == replace(PLAIN, **terms)


@pytest.mark.parametrize(
    ("text", "tag"),
    [
        ("38=1.5", 38),
        ("38=", 38),
        ("38=²", 38),
        ("38=" + "9" * 5000, 38),
        ("54=8", 54),
        ("40=2", 44),
        ("40=2|44=1e3", 44),
        ("40=2|44=-1", 44),
        ("40=2|44=60.00001", 44),
        ("126=20240230-01:00:00", 126),
        ("18=M|211=1|836=2", 836),
    ],
)
def test_an_unreadable_field_is_named(text, tag):
    with pytest.raises(BadField, match=f"tag {tag} "):
        order(text)


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize("remapped", [False, True])
def test_every_term_survives_the_wire(version, remapped):
    dialect = load_dialect(ROOT / "examples/fix/tags.toml") if remapped else STANDARD
    sent = New(
        T, "b1", "A", "0005", "short_sell", 800, "60.05", "mid", "ioc", 200, "principal",
        "2024-03-04T11:00:00.000001+08:00", True, True, 4, "a1", 100, "-0.05", True, True, "c1",
        "router",
    )  # fmt: skip
    message = split(join(version, write_request(Request(sent), None, dialect, version)))
    assert mapping.read_order(message, dict(message), dialect, T) == sent
    assert ({(18, "M 0"), (7001, "M"), (1, "A")} <= set(message)) == remapped


def test_times_are_utc_to_any_precision():
    def time(text):
        return mapping.read_time(dict(pairs(text)), STANDARD)

    assert time("52=20240303-23:30:00") == "2024-03-04T07:30:00+08:00"
    assert time("52=20240304-03:00:00|60=20240304-02:00:00.123456789") == (
        "2024-03-04T10:00:00.123456+08:00"
    )


def test_a_replacement_names_only_what_it_changes():
    fields = dict(pairs("35=G|38=500|40=2|44=60.100"))
    assert mapping.read_amend(fields, STANDARD, T, "b1", 500, "60.00") == Amend(
        T, "b1", None, "60.10"
    )
    assert mapping.read_amend(fields, STANDARD, T, "b1", 800, "60.1") == Amend(T, "b1", 500)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("20=0|150=0", "accepted"),
        ("20=0|150=1", "fill"),
        ("150=F", "fill"),
        ("20=1|150=2", "bust"),
        ("150=H", "bust"),
        ("20=2|150=1", "correction"),
        ("150=G", "correction"),
        ("20=3|150=2", "other"),
        ("150=I", "other"),
        ("150=A", "other"),
        ("150=C", "cancelled"),
        ("150=4|26004=Y", "invited"),
        ("35=9|39=2", "refused"),
    ],
)
def test_both_versions_kinds_of_report(text, kind):
    fields = dict(pairs(f"35=8|32=100|31=60|{text}"))
    assert mapping.read_report(fields, STANDARD).kind == kind


def test_an_invitation_keeps_what_it_reveals():
    fields = dict(pairs("35=8|150=4|26004=Y|32=0|31=0.0|437=9000"))
    assert mapping.read_report(fields, STANDARD).extra == {"ContraTradeQty": "9000"}


def test_market_data():
    market = Market(STANDARD)

    def read(text):
        return market.read(pairs(text), dict(pairs(text)), T)

    def quote(*prices):
        return [Quote(T, "0005", *prices)]

    depth = "269=0|270=59.95|278=a|269=0|270=60|278=b|269=1|270=60.15|269=1|270=60.1|269=2|270=61"
    assert read(f"35=W|55=0005|268=5|{depth}") == quote("60.00", "60.10")
    assert read("35=W|55=0005|268=1|269=2|270=60.05") == []
    assert read("35=X|268=1|279=2|269=0|278=b|55=0005") == quote("59.95", "60.10")
    assert read("35=W|55=0005|268=2|269=0|270=60|269=1|270=60.1") == quote("60.00", "60.10")
    assert read("35=X|268=1|279=1|269=1|55=0005|270=60.2") == quote("60.00", "60.20")
    assert read("35=X|268=1|279=0|269=1|278=c|55=0005|270=60.15") == quote("60.00", "60.15")
    assert read("35=X|268=1|279=2|278=c") == quote("60.00", "60.20")
    assert read("35=X|268=2|279=2|269=0|55=0005|279=0|269=7|270=61") == quote(
        None, "60.20", "61.00"
    )
    assert read("35=W|55=0005|268=0") == quote(None, None, "61.00")
    assert read("35=W|55=0005|268=1|269=5|270=60.3") == [ClosingPrice(T, "0005", "60.30")]
    assert read("35=W|55=0005|268=1|269=5|270=60.3|286=4") == []
    assert read("35=f|55=0005|326=2") == [Status(T, "0005", "halted")]
    assert read("35=f|55=0005|326=7") == []
    assert read("35=h|340=1") + read("35=h|340=2") == [Suspend(T), Resume(T)]


def test_a_data_field_may_hold_the_separator():
    raw = b"8=FIX.4.2\x0195=6\x0196=a\x0158=b\x0198=0\x01"
    assert split(raw) == [(8, "FIX.4.2"), (95, "6"), (96, "a\x0158=b"), (98, "0")]


def test_a_value_cannot_start_a_field():
    assert 44 not in dict(split(join("FIX.4.4", [(35, "8"), (58, "x\x0144=1")])))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("version = 2", "version 2"),
        ("[tags\n", "line 1"),
        ("[tags]\ncrosing = 7001", "no key 'crosing'"),
        ("[tags]\ncrossing = 'x'", "must be a tag number"),
        ("[tags]\ncrossing = 35", "cannot be 35"),
        ("[tags]\ncrossing = 7001\nfirm_up = 7001", "tag 7001 would mean both"),
        ("[values.peg]\nnear = 'M'", "both peg near and peg mid"),
        ("[values.peg]\nlast = 'L'", "no key 'last'"),
        ('[values.peg]\nmid = "\\u0001"', "printable"),
        ("tags = 3", "must be a table"),
        ("extension_type = 'D'", "begin with U"),
    ],
)
def test_a_bad_remapping_file(tmp_path, text, cause):
    (tmp_path / "tags.toml").write_text(text)
    with pytest.raises(InputError, match=rf"tags\.toml: .*{cause}"):
        load_dialect(tmp_path / "tags.toml")


def test_the_manuals_tag_table_is_current():
    assert (ROOT / "docs/fix.md").read_text(encoding="utf-8").endswith(tables() + "\n")


def test_reading_a_log_loads_no_fix_engine():
    code = "import sys, alpcheck.fix_messages.transcript; sys.exit('alpcheck.fix' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], timeout=60).returncode == 0
