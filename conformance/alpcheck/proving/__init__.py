"""A run of the prover, as `alpcheck prove` makes it. Z3 is loaded only when one starts."""

from collections.abc import Collection, Sequence
from concurrent.futures import BrokenExecutor

from msgspec import Struct

from alp_specs.catalogue import rulebook
from alp_specs.proofs.results import Invariant, Result, Witness
from alpcheck.errors import AlpcheckError, InputError
from alpcheck.report.progress import progress


class Proofs(Struct, frozen=True):
    theorems: list[Result]
    witnesses: list[Witness]
    invariants: list[Invariant] = []

    @property
    def passed(self) -> bool:
        return all(each.passed for each in self.theorems) and all(
            each.passed for each in self.witnesses
        )


def prove(venues: Sequence[str], *, only: Collection[str] = (), jobs: int = 1) -> Proofs:
    """Every theorem and witness of these venues, or `only` the theorems so named."""
    from alp_specs.proofs.runner import Task, run, theorems
    from alp_specs.proofs.whole import LINK, invariants

    tasks: list[Task] = [
        (venue, name) for venue in venues for name in (LINK, *(t.name for t in theorems(venue)))
    ]
    names = dict.fromkeys(str(name) for _, name in tasks)
    for name in only:
        if name not in names:
            raise InputError(
                f"no theorem {name!r} for {', '.join(venues)}; choose from {', '.join(names)}"
            )
    searches: list[Task] = [(venue, None) for venue in venues]
    tasks = [task for task in tasks if task[1] in only] if only else searches + tasks
    found: list[Result | Witness] = []
    try:
        with progress("Proving", len(tasks)) as advance:
            for results in run(tasks, jobs):
                found += results
                advance(1)
    except BrokenExecutor:
        raise AlpcheckError("one of the prover's processes died") from None
    proved = [each for each in found if isinstance(each, Result)]
    table = (
        each
        for book in map(rulebook, venues)
        for each in invariants(book, [result for result in proved if result.venue == book.venue])
    )
    return Proofs(proved, [each for each in found if isinstance(each, Witness)], list(table))
