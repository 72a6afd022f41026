"""The result of a run, and the forms in which it is written."""

from alpcheck.report.model import ReadingResult, Report, RuleResult, ShownStep, Violation
from alpcheck.report.read import read_report

__all__ = ["ReadingResult", "Report", "RuleResult", "ShownStep", "Violation", "read_report"]
