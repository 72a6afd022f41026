"""Books on which the readings of an open rule part ways."""

from collections.abc import Callable, Iterator
from contextlib import closing
from itertools import combinations

from alp_reference.messages import Input, Output
from alp_reference.venues import Engine
from alp_specs.catalogue import Rule, Rulebook
from alp_specs.proofs.case import Case
from alp_specs.proofs.logic import Truth, all_of, not_
from alp_specs.proofs.prover import Unknowns, explore
from alp_specs.proofs.scene import alike
from alp_specs.proofs.theorems import (
    eligibility,
    neighbours,
    other_books,
    pricing,
    pro_rata_book,
    quantities,
    queues,
)
from alp_specs.proofs.witnesses import scenes
from alp_specs.proofs.witnesses.claims import midpoint_book

Run = Callable[[Case], object]
Pair = tuple[str, str]

# A reading of this name stands for every behaviour that the others do not name.
CATCH_ALL = "any"
MAX_PATHS = 400

# By topic: the scene in which to look, and any readings of other points under which this one
# arises.
SCENES: dict[str, tuple[Run, dict[str, str]]] = {
    "trade_price": (pricing.trade_price.run, {}),
    "fine_midpoint": (pricing.trade_price.run, {}),
    "off_step_midpoint": (pricing.trade_price.run, {}),
    "day_range_move": (pricing.trade_price.run, {}),
    "cap_basis": (pricing.moving_quote.run, {}),
    "locked": (eligibility.usable_quote.run, {}),
    "locked_pegs": (eligibility.usable_quote.run, {}),
    "cooling_off": (eligibility.halts.run, {}),
    "half_day_end": (eligibility.hours.run, {}),
    "principal_tier": (eligibility.counterparties.run, {}),
    "self_match_default": (eligibility.self_matching.run, {}),
    "self_match_action": (eligibility.self_matching.run, {"self_match_default": "prevent"}),
    "indicator_five": (eligibility.excluded_orders.run, {}),
    "mixed_lot": (quantities.board_lots.run, {}),
    "odd_part": (quantities.board_lots.run, {}),
    "mixed_minimum": (quantities.minimum_fill.run, {}),
    "remainder": (quantities.remainder.run, {}),
    "over_max_lots": (quantities.size_caps.run, {}),
    "valuation": (quantities.size_caps.run, {}),
    "through_touch": (queues.two_resting.run, {}),
    "rank_price": (queues.two_resting.run, {}),
    "market_rank": (queues.two_resting.run, {"through_touch": "by_limit", "rank_price": "limit"}),
    "amend_time": (queues.amended_place.run, {}),
    "size_basis": (queues.amended_place.run, {}),
    "first_mover": (queues.uncrossing.run, {}),
    "agency_basis": (neighbours.agency_price.run, {}),
    "reverse_when": (neighbours.consecutive_orders.run, {}),
    "refill_time": (other_books.iceberg.run, {}),
    "iceberg_size": (other_books.iceberg.run, {}),
    "conditional_agency": (other_books.other_queues.run, {}),
    "closing_agency": (other_books.other_queues.run, {}),
    "passive_rank": (pro_rata_book.peg_tiers.run, {}),
    "leftover": (lambda case: midpoint_book(case, 4, beside=8), {}),
    "donor": (lambda case: midpoint_book(case, 12, beside=12, minimum=True), {}),
    "equal_donor": (lambda case: midpoint_book(case, 12, minimum=True), {}),
    "mixed_weight": (lambda case: midpoint_book(case, 12, mixed=True), {}),
    "freed_shares": (lambda case: midpoint_book(case, 12, beside=4, minimum=True), {}),
    "barred_orders": (scenes.client_opts_out, {}),
    "opted_out_orders": (scenes.opted_out_order, {}),
    "broker_principal": (scenes.brokers_own_order, {}),
    "halt_orders": (scenes.halt_and_resumption, {}),
    "old_quote": (scenes.halt_and_resumption, {}),
    "short_crossing": (lambda case: scenes.sale(case, "short_sell"), {}),
    "no_day_range": (scenes.sale, {}),
    "fok_contras": (scenes.fill_or_kill, {}),
    "minimum_types": (scenes.iceberg_with_minimum, {}),
    "unmet_minimum": (scenes.minimum_ahead, {}),
    "route_when": (scenes.routed_order, {}),
    "halt_routing": (lambda case: scenes.routed_order(case, halted=True), {}),
    "late_mark": (scenes.late_firm_up, {}),
}
# Choices in those scenes that go straight to where a point arises, to shorten the search.
HINTS: dict[str, dict[str, int]] = {
    "fine_midpoint": {"penny stock": 1},
    "off_step_midpoint": {"penny stock": 1},
    "day_range_move": {"day range": 1},
    "closing_agency": {"closing book": 1},
    "first_mover": {"one pair is barred": 1},
    "principal_tier": {"contra is principal": 1, "contra tier": 0},
}


def pairs_of(rule: Rule) -> set[Pair]:
    return set(combinations([each for each in rule.readings if each != CATCH_ALL], 2))


def context_of(case: Case, topic: str) -> dict[str, str]:
    return {other: reading for other, reading in SCENES[topic][1].items() if case.is_open(other)}


def separating_books(venue: Rulebook, rule: Rule) -> Iterator[dict[str, int]]:
    """Values for the rule's scene: a few sets, which between them tell each two readings apart."""
    differences: dict[Pair, Truth] = {}
    wanted = pairs_of(rule)
    found: list[tuple[set[Pair], dict[str, int]]] = []

    def run(case: Case) -> None:
        case.readings, case.hints = context_of(case, rule.topic), HINTS.get(rule.topic, {})
        SCENES[rule.topic][0](case)
        inputs = [message for message, _ in case.steps]
        replies = {
            each: _replies(case, rule.topic, each, inputs)
            for each in rule.readings
            if each != CATCH_ALL
        }
        differences.clear()
        differences.update({(a, b): not_(alike(replies[a], replies[b])) for a, b in sorted(wanted)})

    with closing(explore(run, venue, realistic=True)) as cases:
        for _, case in zip(range(MAX_PATHS), cases, strict=False):
            if case.error is not None:
                raise case.error
            told, truth = _most_told_apart(case, differences)
            fresh = told - {pair for pairs, _ in found for pair in pairs}
            if fresh and (values := case.example(truth)) is not None:
                found = [(pairs, book) for pairs, book in found if not pairs <= told] + [
                    (told, values)
                ]
            if {pair for pairs, _ in found for pair in pairs} == wanted:
                break
    return (values for _, values in found)


def _replies(case: Case, topic: str, reading: str, inputs: list[Input]) -> list[list[Output]]:
    case.readings = {**case.readings, topic: reading}
    engine = Engine(case.composition())
    return [engine.handle(message) for message in inputs]


def _most_told_apart(case: Unknowns, differences: dict[Pair, Truth]) -> tuple[set[Pair], Truth]:
    told, truth = set(), True
    for pair, differs in differences.items():
        if case.is_possible(all_of(truth, differs)):
            told.add(pair)
            truth = all_of(truth, differs)
    return told, truth
