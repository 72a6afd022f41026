"""What a broker's algorithm expects: quotes, mass cancel, and cancel on disconnect."""

from importlib.resources import files

import pytest

from alp_reference.messages import Instrument
from alpcheck.fix.session.dictionary import load_dictionary
from alpcheck.fix.session.validation import Validator
from fix.fix_desk import BUY, QUOTE, SELL, Served, quoted, reset
from fix.fix_venue import VERSIONS, Peer, has, pairs, served

WATCH = "35=V|262=w|263=1|264=1|265=0|267=2|269=0|269=1|146=1|55=5.HK"
HIGHER = QUOTE.replace("270=60.1", "270=60.2")


def entries(pool, name):
    """The next message's fields in order, less its times."""
    return [pair for pair in pool.members[name].outbox.popleft() if pair[0] not in (272, 273)]


def test_a_subscription_follows_the_quote_until_it_is_ended():
    pool = quoted()
    pool.desk.receive(pool.members["ALICE"], pairs(WATCH))
    assert entries(pool, "ALICE") == pairs(
        "35=W|262=w|55=5.HK|268=2|269=0|270=60.00|269=1|270=60.10"
    )
    for text in (QUOTE, QUOTE.replace("0005", "0700"), HIGHER, f"{SELL}|11=k"):
        pool.send("KIT", text)
    (update,) = pool.heard("ALICE")
    assert has(update, "35=W|262=w|270=60.20") and pool.heard("BOB") == []
    assert pool.send("ALICE", "35=V|262=w|263=2") == []
    pool.send("KIT", QUOTE)
    assert pool.heard("ALICE") == []


def test_incremental_updates_give_only_what_changed():
    pool = Served()
    assert has(pool.one("ALICE", f"{WATCH}|265=1"), "35=W|268=0")
    for text in (QUOTE, HIGHER, "35=W|55=0005|268=1|269=1|270=60.2"):
        pool.send("KIT", text)
    assert has(entries(pool, "ALICE"), "35=X|268=2|279=0")
    assert entries(pool, "ALICE")[2:] == pairs("268=1|279=1|269=1|55=5.HK|270=60.20")
    assert entries(pool, "ALICE")[2:] == pairs("268=1|279=2|269=0|55=5.HK|270=60.00")


def test_a_quote_comes_before_its_fill_and_goes_with_a_reset():
    pool = Served()
    pool.send("ALICE", WATCH)
    pool.send("ALICE", f"{BUY}|11=a")
    pool.send("BOB", f"{SELL}|11=b")
    pool.send("KIT", QUOTE)
    pool.send("KIT", reset())
    assert [(m[35], m.get(268)) for m in pool.heard("ALICE")] == [
        ("W", "2"),
        ("8", None),
        ("W", "0"),
    ]


def test_a_snapshot_or_a_disconnect_leaves_no_subscription():
    pool = quoted()
    pool.one("ALICE", f"{WATCH}|263=0")
    pool.one("BOB", WATCH)
    pool.desk.leave(pool.members["BOB"])
    pool.send("KIT", HIGHER)
    assert pool.heard("ALICE") == pool.heard("BOB") == []


@pytest.mark.parametrize(
    ("change", "why"),
    [("55=0700", "0"), ("262=first", "1"), ("263=9", "4"), ("265=7", "6"), ("269=2", "8")],
)
def test_a_request_that_cannot_be_met_is_rejected(change, why):
    pool = quoted(stocks=[Instrument("0005", 100)])
    pool.one("ALICE", f"{WATCH}|262=first")
    assert has(pool.one("ALICE", f"{WATCH}|{change}"), f"35=Y|281={why}")


def test_one_session_cannot_multiply_each_quote_without_end():
    pool = quoted()
    kinds = [pool.one("ALICE", f"{WATCH}|262={n}")[35] for n in range(12)]
    assert kinds == ["W"] * 10 + ["Y"] * 2


@pytest.mark.parametrize(
    ("scope", "gone"),
    [("530=7", "abc"), ("530=1|55=5.HK", "ab"), ("530=7|54=2", "b"), ("530=7|1=X", "c")],
)
def test_a_mass_cancel_takes_the_clients_own_orders_in_its_scope(scope, gone):
    pool = Served()
    for text in (f"{BUY}|11=a", f"{SELL}|11=b", f"{BUY}|11=c|55=0700|1=X"):
        pool.send("ALICE", text)
    pool.send("BOB", f"{BUY}|11=a")
    report, *cancels = pool.send("ALICE", f"35=q|11=m|109=BOB|{scope}")
    assert has(report, f"35=r|11=m|531={scope[4]}|533={len(gone)}")
    assert [each[11] for each in cancels if has(each, "150=4|39=4|151=0")] == list(gone)
    assert has(pool.one("BOB", "35=H|11=a"), "39=0")


def test_a_mass_cancel_of_many_orders_is_done_in_turns():
    pool = Served()
    for n in range(450):
        pool.send("ALICE", f"{BUY}|11={n}")
    pool.desk.receive(pool.members["ALICE"], pairs("35=q|11=m|530=7"))
    assert len(pool.heard("ALICE")) == 1 + 200
    assert len(pool.send("ALICE", "35=0")) == 250


def test_the_controller_can_cancel_a_named_clients_orders():
    pool = Served()
    pool.send("ALICE", f"{BUY}|11=a")
    assert has(pool.one("KIT", "35=q|11=m|530=7"), "533=0")
    assert has(pool.one("KIT", "35=q|11=n|530=7|109=ALICE"), "533=1")
    assert has(pool.heard("ALICE")[0], "150=4|11=a")


@pytest.mark.parametrize("scope", ["530=6|336=1", "530=1|55=0700", "530=7|55=0005", "530=7|207=L"])
def test_a_mass_cancel_that_is_not_understood_cancels_nothing(scope):
    pool = Served(stocks=[Instrument("0005", 100)])
    pool.send("ALICE", f"{BUY}|11=a")
    assert has(pool.one("ALICE", f"35=q|11=m|{scope}"), "35=r|531=0")


@pytest.mark.parametrize(("setting", "trades"), [("CancelOnDisconnect=Y", False), ("", True)])
def test_cancel_on_disconnect(tmp_path, setting, trades):
    with served(tmp_path, more=setting) as port, Peer.logged_on(port, "KIT") as kit:
        with Peer.logged_on(port, "ALICE") as alice:
            alice.ask(f"{BUY}|11=a")
        with Peer.logged_on(port, "ALICE") as alice:
            assert len(kit.ask(QUOTE, f"{SELL}|11=k")) == 1 + trades
            (news,) = alice.ask()
    assert has(news, "150=F" if trades else "150=4|11=a|58=cancelled on disconnect")


@pytest.mark.parametrize("version", VERSIONS)
def test_each_answer_fits_the_standard_dictionary(version):
    specs = files(pytest.importorskip("fixcore", reason="it is in the dev extra")) / "specs"
    validator = Validator(load_dictionary(specs / f"{version.replace('.', '')}.xml"))
    pool = quoted(version=version)
    requests = [WATCH, WATCH, f"{WATCH}|262=x|265=1", "35=V|262=none|263=2", f"{BUY}|11=a"]
    requests += [f"{BUY}|11=a", f"{BUY}|11=a|97=Y", f"{BUY}|11=b|15=USD", "35=H|11=a|790=s"]
    requests += ["35=F|11=c|41=a|54=2", "35=F|11=c|41=a", "35=D|115=HUB", "35=R"]
    if version == "FIX.4.4":
        requests += ["35=q|11=m|530=7", "35=q|11=n|530=2", "35=q|11=o|530=1|55=0005"]
    for text in requests:
        pool.desk.receive(pool.members["ALICE"], pairs(f"34=9|{text}"))
    pool.send("KIT", HIGHER)
    pool.send("KIT", reset())
    answers = pool.members["ALICE"].outbox
    assert {body[0][1] for body in answers} >= set("WXY893j")
    for kind, *body in answers:
        message = [(8, version), (9, "0"), kind, *pairs("34=1|49=A|52=20240304-02:00:00|56=B")]
        message += [*body, (10, "000")]
        validator.check(message, dict(message))
