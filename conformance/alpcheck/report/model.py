"""report.json, which `certify`, `replay` and `audit` all write. Fields are added, never changed."""

from typing import Any, Literal

from msgspec import Struct
from msgspec.structs import astuple, replace

from alp_reference.messages import Input, Output
from alp_specs.judge.findings import BookView

FORMAT = 1

Verdict = Literal["conforms", "conforms_in_part", "fails", "incomplete"]
RuleStatus = Literal["passed", "failed", "not checked", "not testable"]


class ShownStep(Struct, kw_only=True, omit_defaults=True):
    """One step on the way to a violation, with the book before it where that is known."""

    input: Input
    outputs: list[Output]
    book: BookView | None = None


class Moment(Struct, kw_only=True, omit_defaults=True):
    """One event on the way to a violation in a recording, with the stamp that its line has."""

    time: str
    event: str
    # None if no line gives it, and the audit inferred it.
    file: str | None = None
    line: int | None = None
    at_fault: bool = False


class Violation(Struct, kw_only=True, omit_defaults=True):
    rule: str
    message: str
    permitted: str = ""
    section: str = ""
    # Who makes the demand that was not met, in words.
    source: str = ""
    # The likely cause, in words. Violations that share one are shown together, the first leading.
    cause: str = ""
    # The last step is the one at fault.
    steps: list[ShownStep] = []
    # From certify: paths relative to the report's folder, and how the failure was found.
    trace: str | None = None
    scenario: str | None = None
    replay: str | None = None
    found_by: str | None = None
    found_after: int | None = None
    repeats: bool | None = None
    known: bool = False
    # The trace's inputs, without the reset and the clocks that the kit adds at boundaries.
    inputs: int | None = None
    # True once it is shown that no input can be removed.
    minimal: bool | None = None
    # A rule that is broken earlier in the same trace, of which this may be a consequence.
    follows: str | None = None
    # From audit: where the recording shows it.
    file: str | None = None
    line: int | None = None
    time: str | None = None
    symbol: str | None = None
    clients: list[str] = []
    timeline: list[Moment] = []


class RuleResult(Struct, kw_only=True):
    rule: str
    section: str
    title: str
    status: RuleStatus
    # How often the rule decided an outcome, was broken, and could not be decided.
    exercised: int = 0
    violations: int = 0
    undecided: int = 0
    # Why it was not checked.
    note: str = ""


class ReadingResult(Struct, kw_only=True):
    rule: str
    declared: str | None
    # The readings that fit every reply: all of them if nothing told them apart.
    shown: list[str]


class DutyResult(Struct, kw_only=True):
    """One of the operator's duties under the SFC's Code of Conduct."""

    duty: str
    paragraph: str
    # The rules that bear on it: none if no test can show it.
    rules: list[str]
    counts: dict[RuleStatus, int]


class Report(Struct, kw_only=True, eq=False):
    format: int = FORMAT
    kind: Literal["certify", "replay", "audit"]
    verdict: Verdict
    venue: str
    edition: str
    rulebook_hash: str
    # For a user's own rulebook: its path, and its rules as a file that stands by itself.
    rulebook_file: str | None = None
    rulebook_text: str | None = None
    kit_version: str
    command: str
    engine: str | None = None
    engine_version: str | None = None
    seed: int | None = None
    events: int = 0
    # When the run ended, in ISO 8601.
    finished: str | None = None
    # The largest of each size that was tested.
    reach: dict[str, int] = {}
    # What breaks no rule, but should be known before the verdict is relied on.
    warnings: list[str] = []
    # What the verdict leaves out, beyond the rules that were not checked.
    shortfalls: list[str] = []
    violations: list[Violation] = []
    rules: list[RuleResult] = []
    readings: list[ReadingResult] = []
    duties: list[DutyResult] = []
    # Why the run could not finish.
    error: str | None = None
    # Known failures that no longer fail, and so must leave the list.
    fixed: list[str] = []
    notes: list[str] = []
    # Further results by title, each a list of like rows: skipped lines, firm-up rates.
    tables: dict[str, list[dict[str, Any]]] = {}

    def __eq__(self, other: object) -> bool:
        """A run that repeats another gives an equal report, although it ends at another time."""
        if not isinstance(other, Report):
            return NotImplemented
        return astuple(replace(self, finished=None)) == astuple(replace(other, finished=None))
