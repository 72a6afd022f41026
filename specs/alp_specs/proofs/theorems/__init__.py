"""Every theorem. One applies to each venue whose catalogue has a rule on its topics."""

from alp_specs.proofs.case import Theorem
from alp_specs.proofs.steps import STEPS
from alp_specs.proofs.theorems import (
    allocation,
    eligibility,
    neighbours,
    other_books,
    pricing,
    pro_rata_book,
    quantities,
    queues,
    ranking,
    ticks,
)

THEOREMS: tuple[Theorem, ...] = STEPS + tuple(
    theorem
    for module in (
        pricing,
        ticks,
        eligibility,
        quantities,
        ranking,
        queues,
        neighbours,
        allocation,
        pro_rata_book,
        other_books,
    )
    for theorem in module.THEOREMS
)
