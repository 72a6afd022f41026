"""The allocation oracle against the worked examples, and against trying every order of service."""

import random
from fractions import Fraction
from itertools import permutations, product
from math import ceil

import pytest

from alp_specs.judge.allocation.claims import Terms
from alp_specs.judge.allocation.search import may_rest, permits
from alp_specs.judge.prorata.words import outcome
from judge_posit.allocation_enumerated import book, claims, every_outcome, every_split, served

AT_USD_1 = Terms(small=5)


def reading(leftover="in_turn", donor="smallest", equal_donor="no", small=5):
    return Terms(small, {"leftover": leftover, "donor": donor, "equal_donor": equal_donor}.get)


def accepted(buys, sells, terms):
    """Every outcome that the oracle permits, of those in which bought equals sold."""
    sizes = [claim.lots for claim in claims(buys, sells)]
    return {
        (*bought, *sold)
        for bought in product(*(range(size + 1) for size in sizes[: len(buys)]))
        for sold in every_split(sizes[len(buys) :], sum(bought))
        if permits(book(buys, sells, (*bought, *sold)), terms) is not False
    }


# Section 6's allocation examples in lots: buys, sells, and every permitted outcome.
EXAMPLES = {
    1: ([10, 5], [6], {(4, 2, 6)}),
    3: ([10, 5], [5], {(3, 2, 5)}),
    4: ([10] * 4, [10], {(*each, 10) for each in permutations((3, 3, 3, 1))}),
    5: ([10, 1], [1], {(1, 0, 1)}),
    "6 and 7": (
        [10, 10, 5, 5],
        [15],
        {(5, 5, 3, 2, 15), (5, 5, 2, 3, 15), (5, 4, 3, 3, 15), (4, 5, 3, 3, 15)},
    ),
    8: ([(10, 5), 5], [6], {(5, 1, 6)}),
    9: ([(10, 6), 5], [6], {(6, 0, 6)}),
    10: ([(20, 14), 10], [18], {(14, 4, 18)}),
    12: ([(20, 15), 10], [18], {(0, 10, 10)}),
    13: ([(10, 10), 3, 2], [10], {(10, 0, 0, 10)}),
    14: ([10, 10], [(20, 20)], {(10, 10, 20)}),
    15: ([10, 10], [(20, 20, True)], {(0, 0, 0)}),
    16: ([10, 5, 9, 10], [(20, 10, True)], {(10, 0, 0, 10, 20)}),
    "B": ([6], [3, 3], {(6, 3, 3)}),
}


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_worked_example_has_just_these_outcomes(example):
    buys, sells, outcomes = EXAMPLES[example]
    assert accepted(buys, sells, AT_USD_1) == outcomes


@pytest.mark.parametrize(
    ("buys", "sells", "printed", "wrong"),
    [
        ([50, 50, 100], [100], (25, 25, 50, 100), (26, 25, 49, 100)),
        ([(10, 7), (5, 4)], [9], (9, 0, 9), (0, 5, 5)),
        ([(200, 40), 100], [(20, 10), (30, 10)], (0, 50, 20, 30), (40, 10, 20, 30)),
    ],
    ids=["2", "11", "17"],
)
def test_the_other_worked_examples(buys, sells, printed, wrong):
    assert permits(book(buys, sells, printed), AT_USD_1) is True
    assert permits(book(buys, sells, wrong), AT_USD_1) is False


def small_book(dice, minimums):
    buys = [dice.choice([1, 2, 3, 5, 5, 6, 8]) for _ in range(dice.randint(2, 4))]
    quantity = dice.randint(1, sum(buys))
    for at in dice.sample(range(len(buys)), min(minimums, len(buys))):
        buys[at] = (buys[at], dice.randint(1, buys[at]))
    return buys, [quantity]


def test_without_minimums_it_accepts_every_order_of_service_and_nothing_else():
    dice = random.Random(1)
    for _ in range(80):
        buys, sells = small_book(dice, 0)
        assert accepted(buys, sells, reading()) == every_outcome(claims(buys, sells), 5)


def with_any_donors(buys, quantity, small):
    """The largest order alone has a minimum, and the others may give in any way."""
    sizes, minimum = [buys[0][0], *buys[1:]], buys[0][1]
    results = set()
    for turn in permutations(range(len(sizes))):
        held = served(sizes, quantity, turn)
        caps = [
            held[at] if held[at] <= small else ceil(Fraction(held[at], 5))
            for at in range(1, len(sizes))
        ]
        need = max(0, minimum - held[0])
        for gifts in every_split(caps, need):
            results.add(
                (held[0] + need, *(held[at] - g for at, g in enumerate(gifts, 1)), quantity)
            )
        if sum(caps) < need:
            results |= {(0, *rest) for rest in every_outcome(claims(buys[1:], [quantity]), small)}
    return results


@pytest.mark.parametrize("deep", [0, 24], ids=["as a deep book", "as a small one"])
def test_with_one_minimum_it_accepts_every_top_up_and_nothing_else(deep, monkeypatch):
    monkeypatch.setattr("alp_specs.judge.allocation.top_ups.DEEP", deep)
    dice = random.Random(2)
    for _ in range(80):
        others = [dice.randint(1, 7) for _ in range(dice.randint(1, 2))]
        size, small = dice.randint(8, 12), dice.choice([0, 2, 5])
        buys, quantity = [(size, dice.randint(2, size)), *others], dice.randint(4, size)
        expected = with_any_donors(buys, quantity, small)
        assert accepted(buys, [quantity], reading("in_turn", "any", "any", small)) == expected


@pytest.mark.parametrize("donor", ["smallest", "largest"])
@pytest.mark.parametrize("equal", ["no", "yes"])
def test_with_many_minimums_it_accepts_all_that_the_rule_gives(donor, equal):
    dice = random.Random(3)
    for _ in range(200):
        (buys, sells), small = small_book(dice, 3), dice.choice([0, 2, 5])
        sells = dice.choice([sells, [(sells[0], sells[0])], [(3, 2), (sells[0], 1)]])
        terms = reading("in_turn", donor, equal, small)
        for fills in every_outcome(claims(buys, sells), small, donor, equal):
            assert permits(book(buys, sells, fills), terms) is True, (buys, sells, fills)


@pytest.mark.parametrize(
    ("buys", "sells", "fills", "fits", "does_not"),
    [
        ([10, 10, 10, 10], [5], (1, 1, 1, 2, 5), {}, None),
        ([10] * 5, [7], (3, 1, 1, 1, 1, 7), {"leftover": "any"}, {}),
        ([10, 11, 10], [4], (2, 1, 1, 4), {}, {"leftover": "largest"}),
        ([(10, 6), 6, 4], [10], (6, 3, 1, 10), {}, {"donor": "largest"}),
        ([(10, 6), 6, 4], [10], (6, 2, 2, 10), {"donor": "largest"}, {}),
        ([(10, 6), 10], [10], (6, 4, 10), {"equal_donor": "yes"}, {}),
        ([(10, 6), 10], [10], (0, 10, 10), {}, {"equal_donor": "yes"}),
    ],
)
def test_readings_are_told_apart(buys, sells, fills, fits, does_not):
    assert permits(book(buys, sells, fills), reading(**fits)) is True
    assert does_not is None or permits(book(buys, sells, fills), reading(**does_not)) is False


def test_a_donor_may_then_be_topped_up_itself():
    fills = (1, 0, 1, 2, 7, 11)
    assert permits(book([4, 5, 8, (8, 2), (10, 7)], [11], fills), reading(donor="largest")) is True


def test_two_equal_minimums_cannot_both_be_left_out_with_no_trade():
    assert may_rest(book([(10, 10), (10, 10)], [10]), AT_USD_1) is False


def test_a_hopeless_order_does_not_hold_back_a_smaller_one():
    assert may_rest(book([(20, 20), (5, 5)], [5]), AT_USD_1) is False


def test_a_cross_that_the_rule_can_lose_may_be_lost_or_found():
    buys, sells = [(10, 10), (7, 7)], [(7, 7), (5, 5)]
    assert may_rest(book(buys, sells), AT_USD_1) is True
    assert permits(book(buys, sells, (0, 7, 7, 0)), AT_USD_1) is not False


@pytest.mark.parametrize("minimums", [0, 5, 100])
def test_a_book_of_hundreds_is_decided(minimums):
    dice = random.Random(minimums)
    buys = [dice.randint(1, 60) for _ in range(400)]
    sells = [sum(buys) // 3]
    buys[:minimums] = [(lots, dice.randint(1, lots)) for lots in buys[:minimums]]
    dice.shuffle(buys)
    fills = outcome(claims(buys, sells), reading(small=1))
    assert permits(book(buys, sells, fills), reading(small=1)) is True
    free = sorted(
        (at for at, buy in enumerate(buys) if isinstance(buy, int)), key=fills.__getitem__
    )
    fills[free[-1]] -= 8
    fills[free[-2]] += 8
    assert permits(book(buys, sells, fills), reading(small=1)) is False
