"""An engine that lacks parts of `core` is sent none of them, and conforms in part."""

import json
from itertools import islice

import pytest
from msgspec.structs import replace

from alp_reference.messages import Hello
from alp_reference.wire import decode_hello, encode
from alp_specs.catalogue import rulebook, venues
from alpcheck.certify import Plan, certify
from alpcheck.engines.hello import check_hello, limits_of, parts_lacking
from alpcheck.engines.without import PARTS, leave_out, parts_needed
from alpcheck.errors import EngineError
from alpcheck.generate import Days
from certify.certify_support import altered

# What each part looks like on the wire.
MARKS = {
    "minimums": ["min_qty", "cancel_below_min"],
    "amendments": ['"amend"'],
    "pegs": ["peg", '"crossing":4', '"crossing":7'],
    "tier choices": ["avoid_tiers"],
    "IOC": ['"ioc"'],
    "halts": ['"status"'],
    "short-sell": ["short_sell"],
}


@pytest.mark.parametrize("venue", ["posit-2019", "clsa"])
def test_it_is_sent_none_of_them_and_conforms_in_part(venue):
    def strict(message):
        line = encode(message).decode()
        assert not [mark for marks in MARKS.values() for mark in marks if mark in line], line
        return message

    engine = altered(venue, strict, lambda hello: replace(hello, without=tuple(MARKS)))
    report = certify(venue, engine, Plan(seed=1, events=500))
    assert (report.verdict, report.error, report.violations) == ("conforms_in_part", None, [])
    results = {result.rule: (result.status, result.note) for result in report.rules}
    rules = rulebook(venue).by_topic()
    assert results[rules["min_qty"].id] == ("not checked", "the engine is without minimums")
    assert results[rules["limit"].id] == ("passed", "")
    assert "without amendments, halts, ioc, minimums" in report.shortfalls[0]


def test_every_part_is_in_some_day_and_can_be_taken_out():
    days = [day for venue in venues() for day in islice(Days(venue, 1), 60)]
    for part in PARTS:
        using = list(islice((day for day in days if parts_needed(day, [part])), 15))
        assert using, part
        assert not any(parts_needed(leave_out(day, [part]), [part]) for day in using), part


def test_natural_spellings_are_understood():
    hello = Hello(1, without=("Min-Qty", "amend", "pegged orders", "avoid_tiers", "selfMatch"))
    assert parts_lacking(hello) == {"minimums", "amendments", "pegs", "tier_choices", "self_match"}
    hello = Hello(1, limits={"maxOrders": 5000, "symbols": 1e2, "notional": "2500000.00"})
    assert limits_of(hello) == {"resting_orders": 5000, "stocks": 100, "value": 2_500_000}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"without": ["ammendments"]}, "'ammendments' in `without`.*Did you mean amendments"),
        ({"limits": {"quantiy": 5}}, "'quantiy' in `limits`.*Did you mean quantity"),
        ({"limits": {"clients": -1}}, "-1 as its limit on clients"),
        ({"limits": {"clients": "many"}}, "'many' as its limit on clients"),
    ],
)
def test_a_mistake_gets_the_nearest_word(fields, words):
    hello = decode_hello(json.dumps({"type": "hello", "protocol": 1, **fields}))
    with pytest.raises(EngineError, match=words):
        check_hello(hello, "jpmx")
