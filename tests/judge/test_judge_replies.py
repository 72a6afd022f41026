import pytest

from alp_reference.messages import Accepted, Amend, Amended, Cancel, Client, Refused, Rejected
from alp_reference.times import SECOND
from judge.judged_day import Day, gone, trade


@pytest.fixture
def day():
    day = Day("jpmx")
    assert day.new("b1", 500, peg="mid") == []
    return day


def test_the_protocol_pages_own_example_passes(day):
    reply = (trade("b1", "s1", 500, "60.05"), gone("s1", 300))
    assert day.new("s1", 800, *reply, peg="mid", tif="ioc") == []


@pytest.mark.parametrize(
    ("reply", "rule"),
    [
        ([trade("b1", "s1", 600, "60.05")], "JPMX-KIT-quantities"),
        ([trade("s1", "b1", 500, "60.05")], "JPMX-KIT-quantities"),
        ([trade("b9", "s1", 500, "60.05")], "JPMX-KIT-quantities"),
        ([trade("b1", "s1", 500, "60.0500000001")], "JPMX-KIT-reply"),
        ([trade("b1", "s1", 450, "60.05")], "JPMX-KIT-lots"),
        ([trade("b1", "s1", 500, "60.15")], "JPMX-a-bbo"),
        ([trade("b1", "s1", 500, "60.10")], "JPMX-a-peg"),
        ([trade("b1", "s1", 300, "60.05")], "JPMX-d-cross"),
        ([], "JPMX-d-cross"),
        ([trade("b1", "s1", 500, "60.05"), Accepted("s1")], "JPMX-KIT-reply"),
        ([trade("b1", "s1", 500, "60.05"), gone("s1", 300)], "JPMX-a-accept"),
    ],
)
def test_one_fault_gives_one_finding_and_no_cascade(day, reply, rule):
    assert day.new("s1", 800, *reply, peg="mid") == [rule]
    assert day.quote("60.00", "60.10") == []


def test_a_match_may_be_reported_in_pieces(day):
    pieces = (trade("b1", "s1", 200, "60.05"), trade("b1", "s1", 300, "60.05"))
    assert day.new("s1", 500, *pieces, peg="mid") == []


def test_the_answer_comes_before_the_trades(day):
    reply = (trade("b1", "s1", 500, "60.05"), Accepted("s1"))
    assert day.new("s1", 500, *reply, answer=None, peg="mid") == ["JPMX-KIT-reply"]


def test_an_order_must_be_answered(day):
    assert day.new("b2", 500, answer=None) == ["JPMX-KIT-reply"]


def test_a_refusal_may_take_either_form():
    day = Day("jpmx", clients=[Client("A", "institution", qualified=False)])
    assert day.new("b1", 500, answer=Rejected) == []
    assert day.new("b2", 500, gone("b2", 500)) == []
    assert day.new("b3", 500) == ["JPMX-b"]


def test_a_used_id_leaves_the_first_order_alone(day):
    assert day.new("b1", 300, gone("b1", 300)) == []
    assert day.new("s1", 500, trade("b1", "s1", 500, "60.05"), peg="mid") == []
    assert day.new("b1", 300) == ["JPMX-KIT-ids"]


def test_an_ioc_may_be_rejected_only_if_it_could_not_trade(day):
    assert day.new("s1", 500, answer=Rejected, peg="near", tif="ioc") == []
    assert day.new("s2", 500, answer=Rejected, peg="mid", tif="ioc") == ["JPMX-d-cross"]
    assert day.new("s3", 500, peg="near", tif="ioc") == ["JPMX-a-ioc"]


@pytest.mark.parametrize(
    "reply",
    [
        [Refused("b1")],
        [Amended("b1")],
        [Amended("b1"), gone("b1", 200)],
        [gone("b1", 200), Amended("b1")],
        [gone("b1", 200)],
    ],
)
def test_a_total_at_what_has_filled_may_be_refused_or_end_the_order(day, reply):
    day.new("s1", 300, trade("b1", "s1", 300, "60.05"), peg="mid")
    assert day.send(Amend, "b1", qty=300, reply=reply) == []


@pytest.mark.parametrize("reply", [[Refused("b1")], [gone("b1", 400)]])
def test_a_cancel_takes_everything(day, reply):
    assert day.send(Cancel, "b1", reply=reply) == ["JPMX-h-cancel"]


def test_a_valid_amendment_cannot_be_refused(day):
    assert day.amend("b1", answer=Refused, qty=700) == ["JPMX-h-amend"]


def test_jpmx_has_until_the_evening_to_cancel_and_posit_until_the_close(day):
    assert day.clock("16:00:00") == []
    assert day.clock("18:30:00") == ["JPMX-a-close"]
    posit = Day("posit-2023")
    posit.new("b1", 500)
    assert posit.clock("16:00:00") == ["POSIT23-5.4-close"]


def test_a_cross_that_fell_due_at_the_open_may_use_the_quote_of_that_moment():
    day = Day("jpmx", start="09:29:55")
    day.new("b1", 500, peg="mid")
    day.new("s1", 500, peg="mid")
    assert day.quote("61.00", "61.10", trade("b1", "s1", 500, "60.05")) == []


def test_a_stale_quote_is_otherwise_no_excuse(day):
    day.quote("61.00", "61.10")
    assert day.new("s1", 500, trade("b1", "s1", 500, "60.05"), peg="mid") == ["JPMX-a-bbo"]


def test_a_finding_shows_the_book_before_the_input(day):
    day.new("s1", 800, trade("b1", "s1", 500, "60.10"), peg="mid")
    book = day.findings[0].book
    assert (book.bid, book.ask) == ("60.00", "60.10")
    assert [(row.id, row.open) for row in book.rows] == [("b1", 500)]


@pytest.mark.parametrize(("start", "broken"), [("15:59:50", []), ("14:00:00", ["JPMX-KIT-reply"])])
def test_a_cancel_may_come_too_late_for_an_order_that_the_close_took_in_its_reply(start, broken):
    day = Day("jpmx", start=start)
    day.new("b1", 100, peg="mid")
    reply = [gone("b1", 100), Refused("b1")]
    assert day.send(Cancel, "b1", reply=reply, after=60 * SECOND) == broken
