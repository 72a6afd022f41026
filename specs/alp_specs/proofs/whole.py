"""From the steps to the whole engine: the link, a day that shows a failed step, and the table."""

import ast
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from random import Random

from msgspec.structs import replace

from alp_reference.messages import Input
from alp_reference.prices import units
from alp_specs.catalogue import Rulebook
from alp_specs.judge import Finding
from alp_specs.proofs.adapter import watchdog
from alp_specs.proofs.case import Theorem
from alp_specs.proofs.induction import source
from alp_specs.proofs.induction.link import link
from alp_specs.proofs.induction.step import FROM_ANY_STATE
from alp_specs.proofs.large_books import Hints, first_break, large_day, rules_of, top_up_day
from alp_specs.proofs.results import (
    INVARIANTS,
    Counterexample,
    Exchange,
    Invariant,
    Result,
    Standing,
)
from alp_specs.proofs.stock import first_moment
from alp_specs.proofs.theorems import THEOREMS

LINK = "link"
_STATEMENT = (
    "No code outside the steps can make a trade, or change a quantity or a quote. The engine as "
    "it is built, with its index, keeps the four invariants on three days of deep books."
)
_ADVICE = (
    "Have the new code call Book.execute, Book.cancel or another function that a step runs, from "
    "within one; or give it a step in alp_specs/proofs/steps and name it in that step's `runs`."
)
_NO_DAY = (
    "This is one step from a state that keeps the invariants. No whole day was found that shows "
    "it. If none can, strengthen the step's invariant in alp_specs/proofs/steps."
)
_DEPTHS = (2, 3, 4, 40, 3, 6, 70)
_TRIES = 70


def _numbers_in_source() -> list[int]:
    """A fault that shows at one size or count has that number in it."""
    trees = (ast.parse(source.text(each)) for each in source.modules("matching", "books"))
    values = (getattr(node, "value", 0) for tree in trees for node in ast.walk(tree))
    return sorted({value for value in values if type(value) is int and 10 < value < 10**9})


def _hints(values: dict[str, str]) -> Hints:
    bid, ask = (units(values.get(f"{side} price", "0")) for side in ("bid", "offer"))
    usable = 0 < bid < ask < 10**8 and bid % 10 == ask % 10 == 0
    lot = int(values.get("board lot", 0))
    numbers = [int(each) for each in values.values() if each.isdigit() and lot < int(each) < 10**9]
    return Hints(lot or None, (bid, ask) if usable else None, numbers + _numbers_in_source())


def _days(book: Rulebook, hints: Hints) -> Iterator[list[Input]]:
    lot, start = hints.lot or 100, first_moment(book.settings)
    gifts = [each for each in dict.fromkeys(hints.numbers) if each % lot == 0]
    for gift in gifts if book.settings.pro_rata else ():
        yield from (top_up_day(lot, gift, seed, start) for seed in range(6))
    depths = (*_DEPTHS, *[each + 10 for each in hints.numbers if each < 300][-2:])
    for seed in range(_TRIES):
        given = hints if seed % 5 < 4 else Hints(hints.lot)
        yield large_day(book, Random(seed), depths[seed % len(depths)], given)


def _search(
    book: Rulebook, choices: dict[str, str], hints: Hints
) -> tuple[Finding, list[Exchange]] | None:
    for day in _days(book, hints):
        with suppress(Exception), watchdog():
            if found := first_break(book, choices, day, None):
                return found
    return None


def _of_a_day(finding: Finding, steps: list[Exchange]) -> Counterexample:
    return Counterexample(
        finding.rule, f"the judge finds nothing: {finding.message}", {}, steps, {}
    )


def with_a_day(result: Result, book: Rulebook) -> Result:
    """A failed step, with a day on which the judge faults the whole engine, if one is found."""
    example = result.counterexample
    found = _search(
        book, example.choices if example else {}, _hints(example.values if example else {})
    )
    if found is None:
        return replace(result, note=_NO_DAY) if example else result
    if example is None:
        return replace(result, result="refuted", counterexample=_of_a_day(*found))
    note = f"On the day below, the judge finds {found[0].rule} broken. {found[0].message}"
    return replace(result, note=note, counterexample=replace(example, steps=found[1]))


def linked(book: Rulebook) -> Result:
    started, found = time.process_time(), link(frozenset(FROM_ANY_STATE))
    rules, bound = rules_of(book, *INVARIANTS), "all of the reference's source"
    ids = tuple(rule.id for rule in book.rules if rule.id in rules)
    result = Result(LINK, _STATEMENT, ids, book.venue, bound, "proved", False, found.sites, 0)
    if found.gaps:
        note = f"{'; '.join(found.gaps[:3])}. {_ADVICE}"
        result = with_a_day(replace(result, result="unknown", note=note), book)
    for depth in () if found.gaps else (40, 60, 110):
        try:
            with watchdog():
                broken = first_break(book, {}, large_day(book, Random(depth), depth), rules)
        except Exception as error:
            result = replace(result, result="unknown", note=f"a day of deep books raised {error!r}")
            break
        if broken:
            result = replace(result, result="refuted", counterexample=_of_a_day(*broken))
            break
    return replace(result, any_size=True, cpu_seconds=round(time.process_time() - started, 2))


def invariants(book: Rulebook, results: Sequence[Result]) -> Iterator[Invariant]:
    """The steps lean on each other, so nothing holds for any size unless all of them are proved."""
    theorems = {each.name: each for each in THEOREMS if each.applies(book) and not each.control}
    needed = {LINK, *(name for name, each in theorems.items() if each.any_size)}
    whole = needed <= {each.theorem for each in results if each.passed}
    for name in INVARIANTS:
        standing = _standing(book, name, results, theorems, whole)
        yield Invariant(name, book.venue, standing, standing == "proved")


def _standing(
    book: Rulebook, name: str, results: Sequence[Result], theorems: dict[str, Theorem], whole: bool
) -> Standing:
    topic, rules = INVARIANTS[name][0], rules_of(book, name)
    if topic not in book.by_topic():
        return "not applicable"
    if any(r.counterexample and r.counterexample.rule in rules and not r.control for r in results):
        return "refuted"
    if whole:
        return "proved"
    about = {LINK, *(each.name for each in theorems.values() if topic in each.topics)}
    bearing = [each for each in results if each.theorem in about]
    held = all(each.passed for each in bearing) and any(not each.any_size for each in bearing)
    return "bounded" if held else "unknown"
