"""The steps. Importing a module registers its steps."""

from alpcheck.scenarios.steps import (  # noqa: F401
    day,
    exchange,
    further,
    market,
    orders,
    results,
    tables,
)
from alpcheck.scenarios.steps.registry import StepDoc, apply, find, no_such_step, step_reference

__all__ = ["StepDoc", "apply", "find", "no_such_step", "step_reference"]
