"""A finding is a violation only if it holds in every order of events that the evidence allows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal

from alp_reference import messages as kit
from alp_reference.prices import units
from alp_specs.catalogue import Rule
from alp_specs.judge import Finding, Judge
from alpcheck.audit.judging.history import History
from alpcheck.audit.rebuild.crossable import price_of
from alpcheck.audit.rebuild.window import WINDOW
from alpcheck.audit.step import Step
from alpcheck.audit.timing.occurrences import Evidence, Occurrence
from alpcheck.audit.timing.replay import Replay
from alpcheck.audit.timing.search import Found, Reply, fewest_findings
from alpcheck.audit.timing.ties import starts

TIMELESS = frozenset(
    """odd_lot decimals short_sale principal qualified opt_out counterparty exclusion self_match
    no_cross order_types max_lots fix_reports trade_report invitation_private""".split()  # noqa: SIM905
)
"""Topics on which the order of events has no bearing."""

HOPS = 3
"""How far overlapping stamps are followed from a finding."""

_TRIES = 400
_MOST_EVENTS = 150


@dataclass
class Decision:
    result: Literal["stands", "explained", "undecided"]
    # The steps whose findings it settles, and the findings that stand in place of theirs.
    steps: set[Step]
    findings: Found = ()


@dataclass
class Reordering:
    history: History
    evidence: Evidence
    reset: kit.Reset
    rules: dict[str, Rule]
    latency: int
    new_judge: Callable[[], Judge]
    # Whether the recording could support a finding, time aside.
    supports: Callable[[Finding, Step], bool]
    # Once the judge has been misled, what it finds has to be confirmed by a new one.
    misled: bool = False
    _parts: dict[Step, list[Occurrence]] = field(default_factory=dict)

    def decide(self, waiting: Sequence[tuple[Finding, Step]]) -> Decision:
        """Settle the first of these findings, with any others among the events around it."""
        self._parts = {}
        steps, inner = self._around(waiting[0][1])
        found = tuple((finding, step) for finding, step in waiting if step in inner)
        items = [item for step in steps for item in self._occurrences(step)]
        book = self.history.book_before(steps[0])
        quotes = [step.message for step in (*book.market.values(), *steps)]
        if all(self._outside_every_quote(*each, quotes) for each in found):
            return Decision("stands", inner, found)
        if len(items) > _MOST_EVENTS:
            return Decision("undecided", inner)
        involved = {id for finding, _ in found for id in finding.orders}
        involved |= {id for item in items if type(item.message) is kit.Trade for id in item.orders}
        books, all_books = starts(self.reset, book, steps, involved, self.evidence)
        before = self._constraints(items)
        in_turn = all(mask >> at - 1 & 1 for at, mask in enumerate(before) if at)
        if in_turn and len(books) == 1 and not self.misled:
            return Decision("stands", inner, found)
        replay = Replay(self.new_judge, books, book.shares, items, self.evidence, self.latency)
        result, findings = self._search(replay, items, before, len(books), inner, found)
        return Decision(result if all_books or result != "stands" else "undecided", inner, findings)

    def _search(
        self,
        replay: Replay,
        items: list[Occurrence],
        before: list[int],
        books: int,
        inner: set[Step],
        found: Found,
    ) -> tuple[Literal["stands", "explained", "undecided"], Found]:
        numbers = {step.turn for step in inner}
        ignored: set[str] = set()

        def run(start: int, replies: tuple[Reply, ...], ends: bool) -> Found:
            return tuple(
                (finding, step)
                for finding, step in replay.run(start, replies, ends)
                if (step.turn in numbers or self.latency)
                and finding.rule not in ignored
                and self.rules[finding.rule].topic not in TIMELESS
                and self.supports(finding, step)
            )

        own = [self._occurrences(item.step) for item in items if item.is_input]
        replies = tuple((each[0], tuple(each[1:])) for each in own)
        again = [
            f for at in range(len(own)) for f, _ in run(0, replies[: at + 1], at + 1 == len(own))
        ]
        rules = {finding.rule for finding, _ in found}
        if rules.isdisjoint(finding.rule for finding in again):
            # It came of an earlier mistake in the order, or the new judge knows too little.
            return "explained" if self.misled and not again else "undecided", ()
        # What only the new judge finds comes of what it has not been told, such as an invitation.
        ignored |= {finding.rule for finding in again} - rules
        best = fewest_findings(items, before, books, run, _TRIES)
        if best.findings == ():
            return "explained", ()
        if not best.certain:
            return "undecided", ()
        if best.findings is None:
            return "stands", found[:1]
        return "stands", found if len(best.findings) >= len(found) else best.findings

    def _occurrences(self, step: Step) -> list[Occurrence]:
        if step not in self._parts:
            self._parts[step] = self.evidence.occurrences(step)
        return self._parts[step]

    def _around(self, focus: Step) -> tuple[list[Step], set[Step]]:
        """The steps whose times overlap its own, or theirs; and those that are not at the edge."""
        reach = WINDOW + HOPS * (self.evidence.reach + self.latency)
        recent = [
            step
            for step in self.history.recent
            if step is focus or (step.turn and abs(step.time - focus.time) <= reach)
        ]
        spans = [self._span(step) for step in recent]
        first = last = recent.index(focus)
        inner = [focus]
        for _ in range(HOPS):
            inner = recent[first : last + 1]
            # Quotes keep their own order, so one that overlaps leads no further.
            leading = [
                spans[at]
                for at, step in enumerate(inner, first)
                if step is focus or step.outputs or type(step.message) is not kit.Quote
            ]
            start = min(span[0] for span in leading) - self.latency
            end = max(span[1] for span in leading) + self.latency
            near = [at for at, span in enumerate(spans) if span[0] <= end and span[1] >= start]
            first, last = min(first, near[0]), max(last, near[-1])
        return recent[first : last + 1], set(inner)

    def _span(self, step: Step) -> tuple[int, int]:
        parts = self._occurrences(step)
        return min(part.earliest for part in parts), max(part.latest for part in parts)

    def _constraints(self, items: list[Occurrence]) -> list[int]:
        """For each item, a bit for each that must precede it."""
        before = [
            sum(
                1 << at
                for at, one in enumerate(items)
                if at != to
                and (self.evidence.precedes(one, other) or (at < to and _leads_to(one, other)))
            )
            for to, other in enumerate(items)
        ]
        # Where the files contradict each other, neither is taken as a fact.
        return [
            sum(1 << at for at in range(len(items)) if mask >> at & 1 and not before[at] >> to & 1)
            for to, mask in enumerate(before)
        ]

    def _outside_every_quote(self, finding: Finding, step: Step, inputs: list[kit.Input]) -> bool:
        if self.rules[finding.rule].topic != "bbo" or finding.output is None:
            return False
        trade = step.outputs[finding.output]
        return type(trade) is kit.Trade and not any(
            units(quote.bid) <= price_of(trade) <= units(quote.ask)
            for quote in inputs
            if type(quote) is kit.Quote and quote.bid and quote.ask
        )


def _leads_to(one: Occurrence, other: Occurrence) -> bool:
    """Of two things that happened to one order, whether only this order of them makes sense."""
    if set(one.orders).isdisjoint(other.orders):
        return False
    if type(one.message) is kit.New or (one.is_input and other.is_input):
        return True
    return not other.is_input and type(other.message) is not kit.Trade and not one.is_input
