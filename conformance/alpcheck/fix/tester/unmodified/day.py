"""One day at an unmodified gateway, with a judge of its own that gives no verdict.

Such a gateway never says that a reply is whole, nor in what order its sessions were told. This
judge tells the kit when to wait for more, and which order of the reports to believe.
"""

from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice

from alp_reference import messages as m
from alp_reference.venues import build
from alp_specs.judge import Judge
from alpcheck.engines.base import Order
from alpcheck.fix.tester.names import Names
from alpcheck.fix.tester.unmodified.interleaving import Rank, by_id, interleavings, is_fill
from alpcheck.fix_messages import Dialect, Fields
from alpcheck.fix_messages.blotter import OWN_ORDER, SAME_TRADE, Blotter, Problem
from alpcheck.fix_messages.requests import Request

_MOST_INTERLEAVINGS = 120

REPORTS = "the execution reports"
"""Stands among a step's doubts for the rule on reports."""


@dataclass(frozen=True)
class Step:
    """`input` and `outputs` have the kit's own names, and the rest the gateway's."""

    input: m.Input
    request: Request
    reports: list[Fields]
    outputs: list[m.Output]
    problems: list[Problem]
    names: Names
    order: Order
    # The rules that the reply seems to break.
    doubts: frozenset[str]

    @property
    def lone_fills(self) -> list[str]:
        """The orders that were filled with no other side in sight."""
        if any(problem.permitted == OWN_ORDER for problem in self.problems):
            return []
        return [problem.order for problem in self.problems if problem.permitted == SAME_TRADE]


class Numbering:
    """Whether the ids on a gateway's fills have only risen, whatever their session."""

    def __init__(self) -> None:
        self.rises = True
        self._last: list[str] = []

    def note(self, reports: Sequence[Fields]) -> None:
        if ids := [by_id(report) for report in reports if is_fill(report)]:
            self.rises &= min(ids) > self._last
            self._last = max(ids)


class Day:
    """`shown` has the readings that earlier days left possible."""

    def __init__(
        self,
        venue: str,
        dialect: Dialect,
        names: Names,
        shown: Mapping[str, Sequence[str]],
        numbering: Numbering,
    ) -> None:
        self.names = names
        self.steps: list[Step] = []
        # An order from before this day has traded, so the day was not the one that was judged.
        self.disturbed = False
        self.logged = 0
        self._venue, self._dialect, self._shown, self._numbering = venue, dialect, shown, numbering
        self._rewind()

    @property
    def doubts(self) -> frozenset[str]:
        """Those of the first step that has any. What follows it may be only its effect."""
        return next((step.doubts for step in self.steps if step.doubts), frozenset())

    def add(self, message: m.Input, request: Request, reports: list[Fields]) -> Step:
        """Take the first order of the reports that breaks no rule, or else the likeliest."""
        name = request.id or getattr(request.input, "id", "")
        first, *others = islice(interleavings(reports, name, by_id), 2)
        if not others or sum(map(is_fill, reports)) <= 2:
            step = self._read(message, request, first, "known")
        else:
            step = self._search(message, request, first, name)
        self.steps.append(step)
        return step

    def _search(self, message: m.Input, request: Request, by_ids: list[Fields], name: str) -> Step:
        numbered = self._numbering.rises
        if numbered:
            step = self._read(message, request, by_ids, "known")
            if not step.doubts or self.doubts:
                return step
            self._rewind()
        guesses = interleavings(by_ids, name, self._as_the_reference(request, by_ids))
        tried = list(islice(guesses, 1 if self.doubts else _MOST_INTERLEAVINGS))
        for guess in tried:
            step = self._read(message, request, guess, "guessed")
            if not step.doubts:
                return step
            self._rewind()
        if numbered:
            return self._read(message, request, by_ids, "known")
        tried_all = next(guesses, None) is None
        return self._read(message, request, tried[0], "guessed" if tried_all else "unknown")

    def extend(self, more: list[Fields]) -> Step:
        """Read the last reply again, with reports that came later."""
        last = self.steps.pop()
        self._rewind()
        return self.add(last.input, last.request, [*last.reports, *more])

    def _rewind(self) -> None:
        self.blotter, self.judge = Blotter(self._dialect), Judge(self._venue, shown=self._shown)
        for step in self.steps:
            outputs, _ = self.blotter.read(step.request, step.reports)
            self.judge.step(step.request.input, outputs, teaches=step.order == "known")

    def _read(
        self, message: m.Input, request: Request, reports: list[Fields], order: Order
    ) -> Step:
        outputs, problems = self.blotter.read(request, reports)
        findings = self.judge.step(request.input, outputs, teaches=order == "known")
        doubts = {finding.rule for finding in findings if order != "unknown"}
        own = [self.names.output(output) for output in outputs]
        doubts |= {REPORTS} if problems else set()
        return Step(message, request, reports, own, problems, self.names, order, frozenset(doubts))

    def _as_the_reference(self, request: Request, reports: list[Fields]) -> Rank:
        """The order in which one right engine would make the fills. It is only a first guess."""
        readings = {rule: left[0] for rule, left in self.judge.readings().items()}
        engine = build(self._venue, readings)
        for step in self.steps:
            engine.handle(step.request.input)
        trades = [o for o in engine.handle(request.input) if isinstance(o, m.Trade)]
        turns: dict[str, deque[int]] = defaultdict(deque)
        for turn, trade in enumerate(trades):
            turns[trade.buy].append(turn)
            turns[trade.sell].append(turn)
        ranks = {}
        for fill in filter(is_fill, reports):
            order = self.blotter.orders.get(fill.get(11, ""))
            due = turns[order.terms.id if order else ""]
            ranks[id(fill)] = due.popleft() if due else len(trades)
        return lambda fill: ranks[id(fill)]
