"""A step is a theorem whose code runs with its loops cut and its lists of unknown length."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass, replace
from functools import lru_cache, partial
from itertools import product
from typing import Any

from msgspec import structs

from alp_reference import prices, times
from alp_reference.books.venue import Venue
from alp_reference.venues import unindexed
from alp_specs.catalogue import Rulebook
from alp_specs.proofs.adapter import raised
from alp_specs.proofs.case import Case, Claim, Theorem, theorem
from alp_specs.proofs.induction import source
from alp_specs.proofs.induction.hooks import Hooks
from alp_specs.proofs.induction.link import link
from alp_specs.proofs.induction.records import replaced
from alp_specs.proofs.induction.rewriting import PACKAGES, prepared, rewritten
from alp_specs.proofs.induction.run import Finished, Run
from alp_specs.proofs.symbolic.solver import Undecided

BBO, LOTS, AGENCY, SHARES = "bbo", "odd_lot", "agency_priority", "quantities"

# The functions that some step runs from any state, with any arguments.
FROM_ANY_STATE: set[str] = set()

Part = Callable[[Run], None]


def step(
    *topics: str, bound: str, where: str = "", runs: str = "", readings: str = ""
) -> Callable[[Part], Theorem]:
    """`topics` are the invariants that rest on it, and `runs` what the link may leave to it."""
    FROM_ANY_STATE.update(runs.split())

    def make(body: Part) -> Theorem:
        def perform(case: Case) -> None:
            prepared()
            found = link(frozenset(FROM_ANY_STATE))
            run = Run(case, found.guarded, found.stored)
            try:
                with run.undo, suppress(Finished):
                    body(run)
            except Exception as error:
                why = f"the induction cannot follow the code: {raised(error)}"
                raise Undecided(f"{why}. docs/proofs.md says what to do") from None

        perform.__name__, perform.__doc__ = body.__name__, body.__doc__
        made = theorem(*topics, bound=bound, where=where, readings=readings, sends=False)(perform)
        return replace(made, any_size=True)

    return make


def one_of(run: Run, *parts: Callable[[], object]) -> None:
    """Each on paths of its own. One that never comes to its end makes the step vacuous."""
    chosen = run.choose(range(len(parts)))
    texts = [f"part {number} of the step comes to its end" for number in range(1, len(parts) + 1)]
    run.case.claims += [Claim("", text, True, given=False) for text in texts]
    parts[chosen]()
    run.case.claims.append(Claim("", texts[chosen], True))


@contextmanager
def running(run: Run) -> Iterator[None]:
    """Within this, the reference's code is run by induction. Prices and times stay numbers."""
    run.stub(prices.units, lambda price: 0 if isinstance(price, str) else price)
    run.stub(prices.decimal, lambda price: price)
    run.stub(times.instant, lambda time: run.hidden())
    run.stub(structs.replace, replaced)
    with rewritten(Hooks(run)):
        yield


def venue_with(run: Run, *parts: str) -> Venue:
    """The venue under each mix of the readings that change any of these parts."""
    texts = tuple(map(source.text, source.modules(*PACKAGES, "venues")))
    choices, venue = run.choose(_variants(run.case.venue, parts, texts))
    run.case.readings = {run.case.venue.rule(rule).topic: each for rule, each in choices.items()}
    return venue


@lru_cache(256)
def _variants(
    book: Rulebook, parts: tuple[str, ...], texts: object
) -> list[tuple[dict[str, str], Venue]]:
    def shape(choices: dict[str, str]) -> Any:
        found = []
        for path in parts:
            part: Any = unindexed(book, choices)
            for name in path.split("."):
                part = getattr(part, name, None)
            found.append(_shape(part))
        return tuple(found)

    usual = shape({})
    rules = [r for r in book.open_rules() if any(shape({r.id: x}) != usual for x in r.readings)]
    mixes = product(*([(rule.id, each) for each in rule.readings] for rule in rules))
    distinct = {shape(choices): choices for choices in map(dict, mixes)}
    return [(choices, unindexed(book, choices)) for choices in distinct.values()]


def _shape(part: Any) -> Any:
    """Equal for two parts that are put together alike."""
    if isinstance(part, partial):
        return _shape((part.func, part.args, tuple(part.keywords.items())))
    if isinstance(part, tuple | list):
        return tuple(map(_shape, part))
    if isinstance(part, dict):
        return _shape(tuple(part.items()))
    if is_dataclass(part) and not isinstance(part, type):
        return _shape([getattr(part, each.name) for each in fields(part)])
    if hasattr(part, "__code__"):
        return part.__code__, _shape([cell.cell_contents for cell in part.__closure__ or ()])
    return part
