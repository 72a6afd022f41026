"""The stages of a run, in order. To add one, write a function of the `Search` and list it here.

A stage judges its days in `search.evidence.session(...)`, sends only what `connection.adapt`
leaves or `connection.why_not` allows, and tells the reader through `search.notes` and its like.
"""

from collections.abc import Callable, Iterator

from alpcheck.certify.favour.pursuit import look_for_favour
from alpcheck.certify.growth.climbing import grow
from alpcheck.certify.histories import cover_histories
from alpcheck.certify.plan import Plan
from alpcheck.certify.search import Search

Stage = Callable[[Search], None]


def stages(plan: Plan) -> Iterator[Stage]:
    yield Search.run_scenarios
    if plan.generates:
        yield look_for_favour
        yield Search.hypothesis_days
    if plan.derives:
        yield Search.derived_days
    if plan.generates:
        yield Search.seeded_days
    if plan.covers_histories:
        yield cover_histories
    # Last, since a large day may be more than the engine survives.
    if plan.grows:
        yield grow
