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
from alpcheck.scenarios.steps.registry import StepDoc, apply, find, step_reference

__all__ = ["StepDoc", "apply", "find", "step_reference"]
