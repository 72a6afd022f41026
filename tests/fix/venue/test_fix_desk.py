"""The served venue as its clients meet it, without sockets."""

from random import Random

import pytest

from alp_reference.messages import Instrument, Quote, Reset
from alp_specs.catalogue import venues
from alpcheck.fix_messages.framing import join, split
from fix.fix_desk import BUY, QUOTE, SELL, Served, extension, quoted, reset
from fix.fix_venue import VERSIONS, has


@pytest.fixture
def pool():
    return quoted()


@pytest.mark.parametrize("venue", venues())
@pytest.mark.parametrize("kind", ["40=P|18=M", "40=2|18=|44=60.05"])
def test_plain_orders_cross_with_nothing_set_but_a_quote(venue, kind):
    pool = Served(venue)
    assert has(pool.one("ALICE", f"{BUY}|11=a|{kind}"), "150=0|39=0|151=500")
    pool.send("KIT", QUOTE)
    _, fill = pool.send("BOB", f"{SELL}|11=b|55=5.HK|38=200|{kind}")
    assert has(fill, "150=F|39=2|55=5.HK|32=200|31=60.05")
    assert has(pool.heard("ALICE")[0], "11=a|39=1|14=200|151=300|6=60.05")


def test_a_client_learns_nothing_of_the_contra(pool):
    pool.send("ALICE", f"{BUY}|11=secret")
    seen = pool.send("BOB", f"{SELL}|11=b")
    (hers,) = pool.heard("ALICE")
    assert len(seen) == 2
    for private in ("secret", "ALICE", hers[37], hers[17]):
        assert private not in str(seen)
    assert pool.heard("KIT") == []


def test_a_client_cannot_touch_or_clash_with_anothers_order(pool):
    order_id = pool.one("ALICE", f"{BUY}|11=a")[37]
    for kind in ("35=F", "35=G|38=100"):
        for name in ("a", order_id, "#1#a"):
            refusal = pool.one("BOB", f"{kind}|11=x|41={name}|37={order_id}|109=ALICE|115=ALICE")
            assert has(refusal, "35=9|37=NONE|39=8|102=1")
    assert has(pool.one("BOB", f"35=H|11=a|37={order_id}|55=0005|54=1"), "37=NONE|39=8")
    assert has(pool.one("BOB", f"{BUY}|11=a|109=ALICE|1=X"), "150=0|448=BOB|1=X")
    assert has(pool.one("ALICE", f"{BUY}|11=a"), "150=8|103=6")
    assert has(pool.one("ALICE", "35=H|11=a"), "150=I|39=0|151=500")


@pytest.mark.parametrize(
    "text",
    [
        "35=W|55=0005|268=0",
        "35=X|268=1|279=2|269=0|55=0005",
        "35=f|55=0005|326=2",
        "35=h|340=1",
        reset(),
        extension(type="clock", time="2099-01-01T17:00:00"),
        extension(type="client", time="2099-01-01T10:00:00", client={"id": "ALICE"}),
    ],
)
def test_only_the_controller_sets_anything(pool, text):
    pool.send("ALICE", f"{BUY}|11=a")
    pool.send("BOB", extension(type="hello", protocol=1, venue="jpmx"))
    assert has(pool.one("BOB", text), "35=j|45=9|380=6")
    assert has(pool.send("BOB", f"{SELL}|11=b|26022=2099-01-01T17:00:00")[1], "150=F")


def test_the_controller_acts_for_any_client(pool):
    assert has(pool.one("KIT", f"{BUY}|11=k|1=CAROL"), "150=0|448=CAROL")
    pool.send("ALICE", f"{BUY}|11=a")
    assert has(pool.one("KIT", "35=F|11=k2|41=a|109=ALICE"), "150=4|11=k2|41=a")
    assert has(pool.heard("ALICE")[0], "150=4|11=a")


@pytest.mark.parametrize("version", VERSIONS)
def test_a_chain_of_replacements(version):
    pool, old = Served(version=version), version == "FIX.4.2"
    pool.send("KIT", QUOTE)
    pool.send("ALICE", f"{BUY}|11=a")
    replaced = pool.one("ALICE", f"{BUY}|35=G|11=a2|41=a|38=800")
    assert has(replaced, f"150=5|39={5 if old else 0}|11=a2|41=a|38=800|151=800")
    assert has(pool.one("ALICE", f"{BUY}|35=G|11=a3|41=a2|18=P"), "35=9|434=2|39=0")
    pool.send("BOB", f"{SELL}|11=b")
    assert has(pool.heard("ALICE")[0], f"150={1 if old else 'F'}|11=a2|14=500|151=300")
    assert has(pool.one("ALICE", "35=F|11=a4|41=a2"), "150=4|39=4|11=a4|41=a2|14=500|151=0")
    assert has(pool.one("ALICE", "35=F|11=a5|41=a2"), "35=9|434=1|102=0|39=4")


@pytest.mark.parametrize(
    ("version", "corrected", "busted"),
    [("FIX.4.2", "20=2", "20=1"), ("FIX.4.4", "150=G", "150=H")],
)
def test_corrections_and_busts_in_each_versions_form(version, corrected, busted):
    pool, noon = Served("blockmatch", version), "2024-03-04T12:10:00"
    pool.send("KIT", reset(noon))
    pool.send("KIT", QUOTE)
    pool.send("ALICE", f"{BUY}|11=a|59=7|40=1|18=")
    pool.send("KIT", reset(noon).replace('"lot": 100', '"lot": 100, "previous_close": "60"'))
    assert has(pool.heard("ALICE")[0], "150=4|58=the venue was reset")
    trade = {"time": noon, "buy": pool.one("ALICE", f"{BUY}|11=a|40=5|18=")[37]}
    trade["sell"] = pool.send("BOB", f"{SELL}|11=b|40=5|18=")[0][37]
    (fill,) = pool.heard("ALICE")
    pool.send("KIT", extension(type="correct", qty=200, price="60.10", **trade))
    (correction,) = pool.heard("ALICE")
    assert has(correction, f"{corrected}|19={fill[17]}|32=200|31=60.10|14=200|6=60.10")
    pool.send("KIT", extension(type="bust", **trade))
    assert has(pool.heard("ALICE")[0], f"{busted}|19={correction[17]}|14=0|151=0")


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        ("40=3|99=60", "150=8|58=OrdType 3 is not offered"),
        ("59=1", "150=8|58=TimeInForce 1 is not offered"),
        ("18=W", "150=8|58=ExecInst W is not offered"),
        ("38=0", "150=8"),
        ("38=lots", "150=8"),
        ("55=NOPE", "150=8"),
        ("111=100", "150=8"),
        ("55=", "35=3|45=9|371=55"),
        ("54=Z", "35=3|371=54|373=5"),
        ("35=R", "35=j|372=R|380=3"),
        ("35=UAC|26020={", "35=3|371=26020"),
    ],
)
def test_what_cannot_be_done_is_refused(pool, text, answer):
    assert has(pool.one("ALICE", f"{BUY}|11=a|{text}"), answer)
    assert len(pool.send("BOB", f"{SELL}|11=b")) == 1


def test_an_order_rejected_for_its_stock_stays_rejected_once_that_is_listed(pool):
    pool.send("ALICE", f"{BUY}|11=a")
    assert has(pool.one("ALICE", f"{BUY}|11=x|55=XYZ"), "150=8")
    pool.send("KIT", QUOTE.replace("0005", "XYZ"))
    assert has(pool.one("BOB", f"{SELL}|11=y|55=XYZ"), "150=0")
    assert has(pool.send("BOB", f"{SELL}|11=b")[1], "150=F")


def test_an_order_lives_as_long_as_its_sender_meant():
    pool = Served("posit-2023")
    pool.send("ALICE", f"{BUY}|11=a|59=6|126=20200101-20:00:05")
    pool.wait(4.9)
    assert pool.heard("ALICE") == []
    pool.wait(0.1)
    assert has(pool.heard("ALICE")[0], "150=C|39=C|151=0")


def test_the_default_afternoon_comes_round_again(pool):
    pool.send("ALICE", f"{BUY}|11=a")
    pool.wait(3 * 3600)
    assert has(pool.heard("ALICE")[0], "11=a|39=4")
    pool.send("ALICE", f"{BUY}|11=a")
    assert has(pool.send("BOB", f"{SELL}|11=b")[1], "150=F")


def test_a_clock_that_was_set_stands_and_never_runs_back(pool):
    pool.send("KIT", extension(type="clock", time="2024-03-04T12:30:00"))
    pool.send("ALICE", f"{BUY}|11=a")
    pool.wait(3600)
    assert has(pool.one("BOB", f"{SELL}|11=b"), "150=0|60=20240304-04:30:00.000")
    assert "only a reset" in pool.one("KIT", extension(type="clock", time="2024-03-04T10:00"))[58]
    pool.send("KIT", extension(type="clock", time="2024-03-04T13:30:00"))
    assert has(pool.heard("BOB")[0], "150=F|60=20240304-05:00:00.000")


def test_the_venue_follows_a_script():
    start, later = "2024-03-04T10:00:00+08:00", "2024-03-04T10:00:30+08:00"
    script = [Reset(start, (Instrument("0005", 100),), ()), Quote(later, "0005", "61.00", "61.10")]
    pool = Served(script=script)
    pool.send("ALICE", f"{BUY}|11=a")
    pool.send("BOB", f"{SELL}|11=b")
    pool.wait(29)
    assert pool.heard("BOB") == []
    pool.wait(2)
    assert has(pool.heard("BOB")[0], "31=61.05|60=20240304-02:00:30.000")


def test_a_run_of_the_kit_leaves_the_defaults_behind(pool):
    pool.send("KIT", extension(type="hello", protocol=1, venue="jpmx"))
    pool.send("KIT", reset("2024-03-04T20:00:00"))
    pool.desk.leave(pool.members["KIT"])
    pool.send("KIT", QUOTE)
    pool.send("ALICE", f"{BUY}|11=a")
    assert has(pool.send("BOB", f"{SELL}|11=b")[1], "150=F")


@pytest.mark.parametrize("venue", venues())
def test_damaged_requests_get_a_well_formed_answer_or_none(venue):
    rng, pool = Random(1), Served(venue)
    late = "2024-03-04T11:00:00"
    requests = [
        f"{BUY}|11=a|44=60.1|110=100|59=6|126=20200101-21:00:00|26022={late}",
        f"{SELL}|11=b|111=|211=|26001=|26002=|26003=|26009=|26023=|1=C",
        f"{BUY}|35=G|11=c|41=a|44=60",
        "35=F|11=d|41=b|37=x",
        "35=H|11=a|55=0005|54=1",
        QUOTE,
        "35=X|268=1|279=1|269=0|278=e|55=0005|270=60|271=1",
        "35=f|55=0005|326=17",
        reset(),
        reset("0001-01-01T00:00:00"),
        reset().replace("[]", '[{"id": "\\ud800"}]').replace("0005", "\\u0001\\u4e2d"),
        extension(type="clock", time="9999-12-31T23:59:59-12:00"),
        extension(type="bust", time=late, buy="\x01中", sell="b", nth=-1),
    ]
    values = [
        "",
        "0",
        "-1",
        "2",
        "Y",
        "a",
        "0.00001",
        "9" * 18,
        "²",
        "99981231-23:59:60",
        "0001-01-01",
    ]
    answers = 0
    for count in range(600):
        first, *rest = (
            rng.choice(requests).replace("11=a", f"11={rng.choice(['a', count])}").split("|")
        )
        for _ in range(rng.randrange(3)):
            place = rng.randrange(len(rest))
            rest[place] = f"{rest[place].partition('=')[0]}={rng.choice(values)}"
        for answer in pool.send(rng.choice(list(pool.members)), "|".join([first, *rest])):
            assert all(answer.values()) and "failed" not in answer.get(58, ""), rest
            assert len(split(join("FIX.4.4", list(answer.items())))) == len(answer) + 3
            answers += 1
        pool.wait(1)
    assert answers > 300
