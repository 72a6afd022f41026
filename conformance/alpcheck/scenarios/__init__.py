"""Gherkin scenarios: read them, run them on any engine, and write a trace as one."""

from alpcheck.scenarios.examples import WorkedExample, worked_examples
from alpcheck.scenarios.files import load, scenarios
from alpcheck.scenarios.model import Printed, Result, Scenario
from alpcheck.scenarios.render import excerpt, render
from alpcheck.scenarios.runner import run, skip_reason
from alpcheck.scenarios.steps import StepDoc, step_reference
from alpcheck.scenarios.terms import term_reference

__all__ = [
    "Printed", "Result", "Scenario", "StepDoc", "WorkedExample", "excerpt", "load", "render", "run",
    "scenarios", "skip_reason", "step_reference", "term_reference", "worked_examples",
]  # fmt: skip
