"""What a job found, in a size that does not grow much with the number of violations."""

import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import msgspec

from alp_reference.times import iso
from alp_specs.catalogue import Rule, rulebook
from alp_specs.fairness import Draw
from alp_specs.judge import Finding
from alpcheck.audit.events import Place
from alpcheck.audit.results.spreadsheet import rows_of
from alpcheck.audit.results.timeline import timeline
from alpcheck.audit.skips import Skips
from alpcheck.audit.step import Step
from alpcheck.report.model import ShownStep, Violation

LISTED = 1000
"""How many violations of one rule, and rows of one table, report.json holds."""

_PACK = 500
# Of a long reply, an extract has those that lead up to the one at fault.
_OUTPUTS_SHOWN = 20
_COUNTERS = (
    "exercised", "undecided", "broken", "unchecked", "notes", "table_rows", "invited", "firmed",
    "causes", "discretion",
)  # fmt: skip


@dataclass
class Trading:
    """A trade, as far as its report to the exchange is concerned."""

    record: str
    symbol: str
    time: int
    closing: bool
    place: Place


@dataclass
class Outcome:
    venue: str
    files: Sequence[str]
    books: int = 0
    # The readings that its job began with, and those that are still possible.
    given: dict[str, tuple[str, ...]] = field(default_factory=dict)
    readings: dict[str, tuple[str, ...]] = field(default_factory=dict)
    exercised: Counter[str] = field(default_factory=Counter)
    # What the job's earlier books have exercised.
    counted: Counter[str] = field(default_factory=Counter)
    undecided: Counter[str] = field(default_factory=Counter)
    broken: Counter[str] = field(default_factory=Counter)
    # Violations by cause, and by each "rule", "day", "stock" and "client".
    causes: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    # The open rules on which it has evidence, and those on which that contradicts itself.
    narrowed: set[str] = field(default_factory=set)
    split: set[str] = field(default_factory=set)
    draws: list[Draw] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # The operator's own rejections and cancels, by reason, client and what was done.
    discretion: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    first_discretion: dict[tuple[str, str, str], Place] = field(default_factory=dict)
    # Stocks with no quotes; and the time and stock at which a book first went without them.
    unquoted: set[str] = field(default_factory=set)
    without_quotes: list[tuple[str, str]] = field(default_factory=list)
    # Books by rule and reason: where the data could not decide it, and where it was inferred.
    unchecked: Counter[tuple[str, str]] = field(default_factory=Counter)
    inferred: dict[str, str] = field(default_factory=dict)
    notes: Counter[str] = field(default_factory=Counter)
    skips: Skips = field(default_factory=Skips)
    tables: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    table_rows: Counter[str] = field(default_factory=Counter)
    # By date and client.
    invited: Counter[tuple[str, str]] = field(default_factory=Counter)
    firmed: Counter[tuple[str, str]] = field(default_factory=Counter)
    unreported: list[Trading] = field(default_factory=list)
    # The busts and corrections seen, and those whose trade was found.
    changes: set[Place] = field(default_factory=set)
    applied: set[Place] = field(default_factory=set)
    _earlier: Counter[str] = field(default_factory=Counter)
    _waiting: list[Violation] = field(default_factory=list)
    _listed: list[bytes] = field(default_factory=list)
    _rows: list[bytes] = field(default_factory=list)

    def rule(self, topic: str) -> Rule | None:
        rules = rulebook(self.venue).rules
        return next((r for r in rules if topic in (r.topic, r.audited)), None)

    def where(self, place: Place, time: int, symbol: str | None) -> dict[str, Any]:
        return {"file": self.files[place[0]], "line": place[1], "time": iso(time), "symbol": symbol}

    def row(self, table: str, where: dict[str, Any], **cells: object) -> None:
        self.table_rows[table] += 1
        if self.table_rows[table] <= LISTED:
            self.tables.setdefault(table, []).append(where | cells)

    def note_discretion(self, done: str, reason: str, client: str, place: Place) -> None:
        self.discretion[reason, client, done] += 1
        self.first_discretion.setdefault((reason, client, done), place)

    def wants_steps(self, rule: str) -> bool:
        return self._earlier[rule] + self.broken[rule] < LISTED

    def violation(
        self,
        rule: Rule,
        finding: Finding,
        steps: Sequence[Step],
        where: dict[str, Any],
        cause: str = "",
        clients: Sequence[str] = (),
    ) -> None:
        shown = [ShownStep(input=s.message, outputs=s.outputs[:_OUTPUTS_SHOWN]) for s in steps]
        if shown:
            end = max((finding.output or 0) + 1, _OUTPUTS_SHOWN)
            shown[-1].outputs = steps[-1].outputs[end - _OUTPUTS_SHOWN : end]
            shown[-1].book = finding.book
        self.broken[rule.id] += 1
        cause = cause or f"{rule.title}."
        parts = [
            ("rule", rule.id),
            ("day", where.get("time", "")[:10]),
            ("stock", where.get("symbol")),
        ]
        parts += [("client", client) for client in clients]
        self.causes.update((cause, column, value) for column, value in parts if value)
        section, source = rulebook(self.venue).blamed(rule, finding.detail)
        self._waiting.append(
            Violation(
                rule=rule.id,
                message=finding.message,
                permitted=finding.permitted,
                section=section,
                source=source,
                steps=shown,
                cause=cause,
                clients=list(clients),
                timeline=timeline(finding, steps, self.files),
                **where,
            )
        )
        if len(self._waiting) >= _PACK:
            self.pack()

    def own_finding(
        self, topic: str, message: str, permitted: str, step: Step, symbol: str | None
    ) -> None:
        """A fault that the audit finds itself, because no one book's judge can see it."""
        if rule := self.rule(topic):
            self.exercised[rule.id] += 1
            steps = [step] if self.wants_steps(rule.id) else []
            where = self.where(step.place, step.time, symbol)
            self.violation(rule, Finding(rule.id, message, permitted), steps, where)

    def continued(self) -> "Outcome":
        """An outcome for one more book, which `absorb` takes in unless it is thrown away."""
        return Outcome(
            self.venue,
            self.files,
            given=self.given,
            readings=self.readings,
            counted=self.exercised,
            _earlier=self.broken,
        )

    def absorb(self, book: "Outcome") -> None:
        self.add_counts(book)
        self.readings = book.readings
        self.unreported += book.unreported
        if book._rows:
            self.pack()
        self._listed += book._listed
        self._rows += book._rows
        self._waiting += book._waiting
        if len(self._waiting) >= _PACK:
            self.pack()

    def add_counts(self, other: "Outcome") -> None:
        self.books += other.books
        for name in _COUNTERS:
            getattr(self, name).update(getattr(other, name))
        self.narrowed |= other.narrowed
        self.split |= other.split
        self.draws += other.draws
        self.warnings += other.warnings
        self.first_discretion = other.first_discretion | self.first_discretion
        self.unquoted |= other.unquoted
        self.without_quotes = sorted(self.without_quotes + other.without_quotes)[:LISTED]
        self.inferred |= other.inferred
        self.changes |= other.changes
        self.applied |= other.applied
        self.skips.update(other.skips)
        for title, rows in other.tables.items():
            table = self.tables.setdefault(title, [])
            table += rows[: LISTED - len(table)]

    def pack(self) -> None:
        if self._waiting:
            listed = [
                violation for violation in self._waiting if violation.steps or not violation.file
            ]
            self._listed.append(zlib.compress(msgspec.msgpack.encode(listed), 1))
            self._rows.append(zlib.compress(rows_of(self._waiting), 1))
            self._waiting = []

    def listed(self) -> Iterator[Violation]:
        for data in self._listed:
            yield from msgspec.msgpack.decode(zlib.decompress(data), type=list[Violation])

    def spreadsheet_rows(self) -> Iterator[bytes]:
        return map(zlib.decompress, self._rows)
