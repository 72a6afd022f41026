"""Each term of a request is honoured or refused. The matrices cited are FIX's Appendix D."""

import pytest

from alp_reference.messages import Instrument
from alp_specs.catalogue import as_toml, rulebook
from alpcheck.fix.venue import open_listing
from alpcheck.fix.venue.desk import Desk
from alpcheck.fix_messages import Dialect
from fix.fix_desk import BUY, QUOTE, SELL, Served, extension, quoted, reset
from fix.fix_venue import VERSIONS, has

REPLACE = f"{BUY}|35=G|11=a2|41=a"
# The orders are sent at 04:00 on 2 January in Hong Kong.
SOON = "59=6|126=20200101-20:30:00"


@pytest.mark.parametrize(
    ("venue", "terms", "reason"),
    [
        ("jpmx", "18=", "needs a peg"),
        ("jpmx", "18=1", "needs a peg"),
        ("jpmx", "18=a", "ExecInst a"),
        ("jpmx", "18=M 0", "ExecInst 0"),
        ("jpmx", "18=M R", "more than one peg"),
        ("jpmx", "18=|1094=7", "PegPriceType 7"),
        ("jpmx", "1094=5", "PegPriceType 5"),
        ("jpmx", "40=1|18=|44=60", "market order cannot have a Price"),
        ("jpmx", "54=3", "Side 3"),
        ("jpmx", "528=Z", "OrderCapacity Z"),
        ("jpmx", "528=A|47=P", "more than one capacity"),
        ("jpmx", "59=6|126=20210101-08:00:00", "outlives the day"),
        ("jpmx", "59=6|432=20210101", "outlives the day"),
        ("jpmx", "59=6|126=20200101-19:00:00", "expired"),
        ("jpmx", "99=59", "StopPx"),
        ("jpmx", "15=USD", "Currency"),
        ("jpmx", "100=XNYS", "ExDestination"),
        ("jpmx", "207=XLON", "SecurityExchange"),
        ("jpmx", "167=FUT", "SecurityType"),
        ("jpmx", "168=20200101-21:00:00", "EffectiveTime"),
        ("jpmx", "388=0|389=0.05", "DiscretionInst"),
        ("jpmx", "847=1", "TargetStrategy"),
        ("jpmx", "854=1", "QtyType"),
        ("jpmx", "849=10", "tag 849"),
        ("jpmx", "26002=maybe", "conditional maybe"),
        ("jpmx", "26007=Y", "min_qty_per_contra"),
        ("jpmx", "7098=Y", "meets_conditional"),
        ("jpmx", "38=1000000100", "at most"),
        ("posit-2023", "26006=R", "source"),
        ("blockmatch", "26003=never", "firm_up"),
        ("blockmatch", "211=0.05|835=1", "PegMoveType"),
        ("blockmatch", "40=5|18=|59=3", "on the close"),
        ("blockmatch", "38=100100|111=100", "times MaxFloor"),
        ("clsa", "26001=7", "not a mid peg"),
    ],
)
def test_an_order_that_cannot_be_honoured_is_rejected(venue, terms, reason):
    pool = quoted(venue)
    answer = pool.one("ALICE", f"{BUY}|11=a|{terms}")
    assert has(answer, "150=8|39=8|151=0") and reason in answer[58]
    assert has(pool.one("BOB", f"{SELL}|11=b"), "150=0")


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    "terms",
    [
        "1=ACC|15=HKD|100=XHKG|207=HK|22=8|48=5|167=CS|63=0|58=hello|9001=ours|114=N",
        "99=0|111=0|211=0.00|44=0|26002=N|18=1 M",
        "47=A|528=I",
        "18=|1094=2",
        "59=6|126=20200102-08:00:00",
        "59=6|432=20200102",
    ],
)
def test_tags_that_change_nothing_pass(terms, version):
    pool = quoted(version=version)
    assert has(pool.one("ALICE", f"{BUY}|11=a|{terms}"), "150=0|18=M")
    assert has(pool.send("BOB", f"{SELL}|11=b")[1], "32=500|31=60.05")


def test_a_session_may_list_further_tags_and_move_its_own():
    pool = quoted("blockmatch")
    alice = pool.members["ALICE"]
    alice.accepted_tags, alice.dialect = frozenset([847]), Dialect({"min_qty": 7001})
    assert has(pool.one("ALICE", f"{BUY}|11=a|847=1|7001=200"), "150=0|7001=200")
    assert has(pool.one("ALICE", f"{BUY}|11=b|110=200"), "150=8|58=tag 110 is not offered")


def test_riskless_principal_yields_to_a_later_agency_order():
    pool = quoted("blockmatch")
    assert has(pool.one("ALICE", f"{BUY}|11=riskless|528=R"), "150=0|528=P")
    pool.send("ALICE", f"{BUY}|11=agency")
    pool.send("BOB", f"{SELL}|11=b")
    assert [fill[11] for fill in pool.heard("ALICE")] == ["agency"]


def test_a_good_till_date_goes_by_a_clock_that_was_set():
    pool = Served()
    pool.send("KIT", reset())
    assert has(pool.one("ALICE", f"{BUY}|11=a|59=6|126=20240304-07:00:00"), "150=0")
    assert has(pool.one("ALICE", f"{BUY}|11=b|59=6|126=20240305-02:00:00"), "150=8")


@pytest.mark.parametrize(
    ("entered", "changed", "reason"),
    [
        ("", "18=R", "the peg"),
        ("", "18=W", "ExecInst W"),
        ("", "40=2|18=|44=60.05", "the peg"),
        ("", "40=1|18=", "the peg"),
        ("40=2|18=|44=60.05", "40=P|44=60.05", "the peg"),
        ("", "40=3|99=60", "OrdType 3"),
        ("", "528=P", "the capacity"),
        ("", "528=R", "the capacity"),
        ("", "47=P", "capacity"),
        ("", SOON, "the expiry"),
        (SOON, "59=6|126=20200101-20:31:00", "the expiry"),
        (SOON, "59=0", "the expiry"),
        ("", "59=3", "TimeInForce"),
        ("", "59=1", "TimeInForce 1"),
        ("110=200", "110=0", "MinQty"),
        ("18=M G", "18=M G|38=800", "MinQty"),
        ("111=100", "111=200", "MaxFloor"),
        ("211=-0.05", "211=-0.10", "the peg offset"),
        ("", "26002=Y", "conditional"),
        ("44=61", "", "limit cannot be taken off"),
        ("1=X", "1=Y", "Account"),
        ("", "15=USD", "Currency"),
        ("", "55=0700", "Symbol"),
        ("", "54=2", "Side"),
    ],
)
def test_a_replacement_of_a_fixed_term_is_refused(entered, changed, reason):
    pool = quoted("blockmatch")
    assert has(pool.one("ALICE", f"{BUY}|11=a|{entered}"), "150=0")
    answer = pool.one("ALICE", f"{REPLACE}|38=600|{changed}")
    assert has(answer, "35=9|434=2|39=0|11=a2|41=a") and reason in answer[58]
    assert has(pool.one("ALICE", "35=H|11=a"), "11=a|38=500|151=500")


@pytest.mark.parametrize("venue", ["blockmatch", "clsa", "posit-2019"])
@pytest.mark.parametrize("terms", ["", "40=2|44=61", "40=2|18=|44=61", f"110=200|1=X|{SOON}"])
def test_a_replacement_that_repeats_the_terms_is_taken(venue, terms):
    pool = quoted(venue)
    pool.send("ALICE", f"{BUY}|11=a|{terms}")
    pool.wait(60)
    answer = pool.one("ALICE", f"{REPLACE}|{terms}|55=5.HK|38=600|44=62|60=20200101-20:01:07")
    assert has(answer, "150=5|11=a2|41=a|38=600|44=62.00|151=600")


def test_a_replacement_after_shares_were_given_back_opens_what_it_says():
    pool = quoted("posit-2023", choices={"POSIT23-4-odd-part": "on_entry"})
    assert has(pool.send("ALICE", f"{BUY}|11=a|38=550")[1], "150=D|38=500|151=500")
    assert has(pool.one("ALICE", f"{REPLACE}|38=800"), "150=5|38=800|151=800")
    pool.send("BOB", f"{SELL}|11=b|38=2000")
    assert has(pool.heard("ALICE")[0], "32=800|39=2")


@pytest.mark.parametrize("wrong", ["55=0700", "54=2", "37=other"])
def test_a_cancel_must_describe_its_order(wrong):
    pool = quoted()
    pool.send("ALICE", f"{BUY}|11=a")
    assert has(pool.one("ALICE", f"35=F|11=c|41=a|55=0005|54=1|{wrong}"), "35=9|434=1|39=0")
    assert has(pool.one("ALICE", "35=F|11=d|41=a|55=5|54=1"), "150=4|11=d|41=a")


@pytest.mark.parametrize(("version", "status"), [("FIX.4.2", "20=3|150=1"), ("FIX.4.4", "150=I")])
def test_a_used_clordid_is_answered_with_the_state_of_its_order(version, status):
    """Matrix F.1.b."""
    pool = quoted(version=version)
    order_id = pool.one("ALICE", f"{BUY}|11=a")[37]
    pool.send("BOB", f"{SELL}|11=b|38=100")
    pool.heard("ALICE")
    state = f"11=a|37={order_id}|39=1|38=500|14=100|151=400"
    assert has(pool.one("ALICE", f"{BUY}|11=a|38=900"), f"150=8|103=6|{state}")
    assert has(pool.one("ALICE", f"{BUY}|11=a|97=Y"), f"{status}|{state}")
    assert has(pool.one("ALICE", f"{BUY}|11=new|97=Y"), "150=0")
    why = 2 if version == "FIX.4.2" else 6
    assert has(pool.one("ALICE", "35=F|11=new|41=a"), f"35=9|39=1|102={why}")


def test_a_chain_goes_on_from_a_refused_replacement():
    """The client chains on what it sent, and the venue answers with what it last accepted."""
    pool = quoted()
    pool.send("ALICE", f"{BUY}|11=a")
    assert has(pool.one("ALICE", f"{REPLACE}|18=R"), "35=9|41=a")
    assert has(pool.one("ALICE", f"{REPLACE}|11=a3|41=a2|18=R"), "35=9|11=a3|41=a")
    assert has(pool.one("ALICE", f"{REPLACE}|11=a4|41=a3|38=700"), "150=5|11=a4|41=a|38=700")


def test_a_replacement_of_a_filled_order_is_too_late():
    """Matrix D9 of FIX 4.2."""
    pool = quoted()
    pool.send("BOB", f"{SELL}|11=b")
    pool.send("ALICE", f"{BUY}|11=a")
    assert has(pool.one("ALICE", f"{REPLACE}|44=61"), "35=9|39=2|102=0")
    assert has(pool.one("ALICE", "35=H|11=a|790=mine"), "150=I|39=2|790=mine")


def test_a_rulebook_file_is_served_under_its_own_name(tmp_path):
    (tmp_path / "own.toml").write_text(as_toml(rulebook("jpmx")))
    pool = Served()
    pool.desk = Desk(str(tmp_path / "own.toml"), pool.desk._pool, list(pool.members.values()))
    name = rulebook(str(tmp_path / "own.toml")).venue
    hello = pool.one("KIT", extension(type="hello", protocol=1, venue=name))
    assert f'"venue":"{name}"' in hello[26020] and pool.members["KIT"].tester


def test_a_long_name_is_not_kept_or_echoed():
    answer = quoted().one("ALICE", f"{BUY}|11={'x' * 5000}")
    assert has(answer, "35=3|371=11") and len(answer[58]) < 200


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        (QUOTE.replace("0005", "0700"), "0700 is not listed"),
        ("35=f|55=0005|326=7", "trading status"),
        ("35=h|340=1", "no suspensions"),
    ],
)
def test_the_controller_hears_of_what_had_no_effect(text, reason):
    answer = Served("clsa", stocks=[Instrument("0005", 100)]).one("KIT", text)
    assert answer[35] == "j" and reason in answer[58]


def test_a_client_that_names_many_stocks_shuts_out_no_quote_and_replays_no_day(monkeypatch):
    monkeypatch.setattr(open_listing, "MAX_STOCKS", 60)
    pool, inputs = quoted(), []
    pool.send("ALICE", f"{BUY}|11=a")
    engine = pool.desk._pool.engine
    handle = engine.handle
    engine.handle = lambda message: inputs.append(message) or handle(message)
    taken = [pool.one("BOB", f"{BUY}|11={n}|55={n}")[150] == "0" for n in range(100, 200)]
    assert sum(taken) == 29 and len(inputs) < 130
    assert pool.send("KIT", QUOTE.replace("0005", "0700")) == []
    assert has(pool.one("ALICE", f"{BUY}|11=t|55=0700"), "150=0")
    assert has(pool.send("BOB", f"{SELL}|11=b")[1], "150=F|55=0005")
