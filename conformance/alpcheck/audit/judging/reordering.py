"""A finding is a violation only if it holds in every order of events that the evidence allows.

The book's judge sees the likeliest order. Where it finds something, the events around that step
are put before new judges in each other order, starting from the book as it then stood.
"""

from collections.abc import Callable, Collection, Container, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import groupby
from typing import Literal

from alp_reference import messages as kit
from alp_reference.prices import units
from alp_reference.times import midnight
from alp_specs.catalogue import Rule
from alp_specs.judge import Finding, Judge
from alpcheck.audit.judging.history import History
from alpcheck.audit.judging.readings import Readings, common
from alpcheck.audit.rebuild.crossable import price_of
from alpcheck.audit.rebuild.window import WINDOW
from alpcheck.audit.step import Step
from alpcheck.audit.timing.neighbours import HOPS, around, constraints, with_hidden_causes
from alpcheck.audit.timing.occurrences import Evidence, Occurrence
from alpcheck.audit.timing.replay import Replay, orders_in
from alpcheck.audit.timing.resting import Resting
from alpcheck.audit.timing.search import (
    Best,
    Found,
    Reply,
    Run,
    fewest_findings,
    lasting_precedence,
)
from alpcheck.audit.timing.ties import starts

TIMELESS = frozenset(
    """odd_lot decimals short_sale principal qualified opt_out counterparty exclusion self_match
    no_cross order_types max_lots fix_reports trade_report invitation_private""".split()  # noqa: SIM905
)
"""Topics on which the order of events has no bearing."""

# A book may spend so many tries at first, and earns more with each step, so its cost stays linear.
_FIRST_TRIES, _TRIES_A_STEP = 1000, 1
_FEWEST_TRIES, _MOST_TRIES = 80, 400
_MOST_EVENTS = 150


@dataclass(frozen=True)
class Decision:
    result: Literal["stands", "explained", "undecided"]
    # The steps whose findings it settles, and the findings that stand in place of theirs.
    steps: set[Step]
    findings: Found = ()
    # Open rules of which these events fit only another reading than the book's earlier ones did.
    split: set[str] = field(default_factory=set)


@dataclass
class Reordering:
    history: History
    evidence: Evidence
    reset: kit.Reset
    rules: dict[str, Rule]
    latency: int
    new_judge: Callable[[Readings], Judge]
    # Whether a finding turns on the order of events, and the recording could support it.
    supports: Callable[[Finding, Step], bool]
    # Orders whose amendments the recording does not show.
    hidden: Container[str]
    # Whether a step's trades may be due to a quote or a timer that the recording does not show.
    may_hide: Callable[[Step], bool]
    # Once the judge has been misled, what it finds has to be confirmed by a new one.
    misled: bool = False
    _spent: int = 0

    @property
    def reach(self) -> int:
        """How long before and after a finding the events may be that bear on it."""
        return WINDOW + HOPS * (self.evidence.reach + self.latency)

    @property
    def _caps_limits(self) -> bool:
        return any(rule.topic == "cap_basis" for rule in self.rules.values())

    def decide(self, waiting: Found, first: Readings, shown: Readings) -> Decision:
        """Settle the first finding, with any around it. The job began with `first` readings."""
        focus = waiting[0][1]
        start, end = focus.time - self.reach, focus.last_stamp + self.reach
        near = [step for step in self.history.recent if start <= step.time <= end]
        near = [step for step in near if step.turn or step is focus]
        steps, inner = around(focus, near, self.evidence, self.latency)
        found = tuple((finding, step) for finding, step in waiting if step in inner)
        stands = Decision("stands", inner, found)
        book = self.history.book_before(steps[0])
        inputs = [step.message for step in (*book.market.values(), *steps)]
        undone = all(finding.output is None for finding, _ in found)
        if (undone or _fits_an_awaited_quote(focus, steps)) and self._may_be_from_before_a_break(
            book, first
        ):
            return Decision("undecided", inner)
        if all(self._outside_every_quote(*each, inputs) for each in found):
            return stands
        steps = list(with_hidden_causes(steps, self.hidden, self.may_hide))
        items = [item for step in steps for item in self.evidence.occurrences(step)]
        if len(items) > _MOST_EVENTS:
            alone = len(steps) == 1 and not (self.misled or self.evidence.clocks.order_width)
            return stands if alone else Decision("undecided", inner)
        involved = orders_in(found)
        involved |= {id for item in items if type(item.message) is kit.Trade for id in item.orders}
        books_for = partial(
            starts, self.reset, book, steps, evidence=self.evidence, caps_limits=self._caps_limits
        )
        books, all_books = books_for(involved)
        before = constraints(items, self.evidence)
        in_turn = all(mask >> at - 1 & 1 for at, mask in enumerate(before) if at)
        if in_turn and len(books) == 1 and not self.misled:
            return stands

        def replay(readings: Readings) -> Replay:
            judge = partial(self.new_judge, readings)
            return Replay(judge, books, book.shares, items, self.evidence, self.latency)

        # Without every book the finding cannot stand, so a long search would gain little.
        most = _MOST_TRIES if all_books else _FEWEST_TRIES
        decision = self._search(tried := replay(shown), before, stands, most)
        if decision.result == "stands" and all_books and not tried.named <= involved:
            # In another order of events other orders are wronged, whose places may be in doubt too.
            fewer = len(books)
            books, all_books = books_for(involved | tried.named)
            if all_books and len(books) > fewer:
                decision = self._search(replay(shown), before, stands, most)
        if decision.result == "stands" and not all_books:
            return Decision("undecided", inner)
        if decision.result == "stands" and first != shown:
            return self._afresh(replay(first), before, decision, shown)
        return decision

    def _afresh(
        self, replay: Replay, before: list[int], stands: Decision, shown: Readings
    ) -> Decision:
        """An earlier mistake may have struck off the very reading that the pool has."""
        best = self._fewest(replay, before, self._run(replay, stands.steps), _MOST_TRIES, enough=1)
        if not best.clean:
            return stands if best.certain else Decision("undecided", stands.steps)
        split = {rule for rule, left in common(shown, replay.readings()).items() if not left}
        return replace(stands, split=split) if split else Decision("undecided", stands.steps)

    def _search(self, replay: Replay, before: list[int], stands: Decision, most: int) -> Decision:
        inner, found = stands.steps, stands.findings
        recorded = _as_recorded(replay.items)
        run = self._run(replay, inner)
        again = {
            finding.rule
            for length in range(1, len(recorded) + 1)
            for finding, _ in run(0, recorded[:length], length == len(recorded))
        }
        rules = {finding.rule for finding, _ in found}
        if rules.isdisjoint(again):
            # It came of an earlier mistake in the order, or the new judge knows too little.
            return Decision("explained" if self.misled and not again else "undecided", inner)
        # What only the new judge finds comes of what it has not been told, such as an invitation.
        run = self._run(replay, inner, ignored=again - rules)
        best = self._fewest(replay, before, run, most, enough=len(found))
        if best.clean:
            if len(inner) == len(recorded):
                self.history.put_in_order(replay.steps())
            return Decision("explained", inner)
        if not best.certain:
            return Decision("undecided", inner)
        if best.no_fewer:
            return stands
        fewer = found[:1] if best.findings is None else best.findings
        return replace(stands, findings=fewer) if len(fewer) < len(found) else stands

    def _fewest(
        self, replay: Replay, before: list[int], run: Run, most: int, *, enough: int
    ) -> Best:
        earned = _FIRST_TRIES + _TRIES_A_STEP * replay.items[0].step.turn
        tries = min(max(earned - self._spent, _FEWEST_TRIES), most)
        items, books = replay.items, len(replay.starts)
        lasting = lasting_precedence(items, caps_limits=self._caps_limits)
        best = fewest_findings(items, before, lasting, books, run, tries, enough)
        self._spent = min(self._spent + tries - best.tries_left, earned)
        return best

    def _run(self, replay: Replay, inner: set[Step], ignored: Collection[str] = ()) -> Run:
        turns = {step.turn for step in inner}

        def run(start: int, replies: tuple[Reply, ...], ends: bool) -> Found:
            return tuple(
                (finding, step)
                for finding, step in replay.run(start, replies, ends)
                if (step.turn in turns or self.latency)
                and finding.rule not in ignored
                and self.supports(finding, step)
            )

        return run

    def _may_be_from_before_a_break(self, book: Resting, readings: Readings) -> bool:
        """A pool may wait for a fresh quote, and the one in force came just as trading began."""
        quote = book.market.get((kit.Quote, self.reset.instruments[0].symbol))
        if quote is None or not any(rule.topic == "old_quote" for rule in self.rules.values()):
            return False
        when, slack = self.evidence.occurrences(quote)[0], self.evidence.clocks.engine_slack
        edges = [midnight(quote.time) + time for time in self.new_judge(readings).boundaries]
        return any(when.earliest - slack < time <= quote.time for time in edges)

    def _outside_every_quote(self, finding: Finding, step: Step, inputs: list[kit.Input]) -> bool:
        if self.rules[finding.rule].topic != "bbo" or finding.output is None:
            return False
        trade = step.outputs[finding.output]
        return type(trade) is kit.Trade and not any(
            units(quote.bid) <= price_of(trade) <= units(quote.ask)
            for quote in inputs
            if type(quote) is kit.Quote and quote.bid and quote.ask
        )


def _fits_an_awaited_quote(focus: Step, steps: Sequence[Step]) -> bool:
    """Whether its trades may be due to the first quote around it, which is stamped just after."""
    step = next((step for step in steps if type(step.message) is kit.Quote), None)
    if step is None or step.turn <= focus.turn:
        return False
    quote = step.message
    assert isinstance(quote, kit.Quote)
    prices = [price_of(each) for each in focus.outputs if type(each) is kit.Trade]
    bid, ask = units(quote.bid or "0"), units(quote.ask or "0")
    return bool(prices) and all(bid <= price <= ask for price in prices)


def _as_recorded(items: Sequence[Occurrence]) -> tuple[Reply, ...]:
    steps = (tuple(parts) for _, parts in groupby(items, lambda item: item.step))
    return tuple((parts[0], parts[1:]) for parts in steps)
