"""The steps of the induction, by which the four invariants hold for books of any size.

A function that has a step of its own stands in its callers' steps as what that step proved of it.
"""

from alp_specs.proofs.case import Theorem
from alp_specs.proofs.steps import allocation, choosing, crosses, inputs, pairs, trading

STEPS: tuple[Theorem, ...] = tuple(
    each
    for module in (pairs, choosing, trading, inputs, allocation, crosses)
    for each in module.STEPS
)
