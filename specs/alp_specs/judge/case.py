"""The step being judged, and the means by which a rule reports on it."""

from collections import Counter, deque
from collections.abc import Callable, Sequence
from typing import Any

from alp_reference.messages import Input, Output, Reset
from alp_reference.times import DAY
from alp_specs.catalogue import Fact, Rulebook
from alp_specs.judge.book.day import Day, Stock
from alp_specs.judge.book.market import Market
from alp_specs.judge.book.orders import CONTINUOUS, Order
from alp_specs.judge.findings import Finding, Recording
from alp_specs.judge.readings import Breach, Check, Readings
from alp_specs.judge.terms import Hooks, Part, Terms

_NO_DAY = Reset("1970-01-01", (), ())


class Case:
    """Lasts for a run. `day` and `parts` are new at each reset, and the rest at each step."""

    __slots__ = (
        "_checked",
        "_decided",
        "_unchecked",
        "answered",
        "asleep",
        "counting",
        "day",
        "dealt_with",
        "debts",
        "ended_by_amendment",
        "exercised",
        "findings",
        "hooks",
        "in_hours",
        "index",
        "kept",
        "latency",
        "market_before",
        "message",
        "missing",
        "now",
        "outputs",
        "parts",
        "past_boundary",
        "reading",
        "readings",
        "recording",
        "rules",
        "stirred",
        "subject",
        "terms",
        "tolerated",
        "undecided",
    )  # fmt: skip

    def __init__(
        self,
        rulebook: Rulebook,
        terms: Terms,
        readings: Readings,
        recording: Recording | None,
        *,
        counting: bool,
    ) -> None:
        self.terms = terms
        self.rules = rulebook.by_topic()
        self.readings = readings
        self.reading = readings.reading
        self.recording = recording
        self.missing: frozenset[Fact] = recording.missing if recording else frozenset()
        self.latency = recording.latency if recording else 0
        self.counting = counting
        self.exercised: Counter[str] = Counter()
        self.undecided: Counter[str] = Counter()
        self.tolerated: list[Finding] = []
        self.kept: dict[str, Any] = {}  # whatever a part must remember past a reset
        self._unchecked = {t for t, r in self.rules.items() if self.missing.intersection(r.needs)}
        self._checked = {t: r.id for t, r in self.rules.items() if t not in self._unchecked}
        self._decided = self.count if counting else None
        self.debts: deque[tuple[int, Check, set[tuple[str, ...]]]] = deque()

        self.day = Day(_NO_DAY, lambda order: order.place)
        self.parts: list[Part] = []
        self.hooks = Hooks(self.parts)
        self.asleep = False
        self.now = 0
        self.in_hours = False  # the crossing hours, which change only at a boundary
        self.begin(_NO_DAY, ())

    def new_day(self, day: Day) -> None:
        self.day = day
        self.parts = [make(self) for make in self.terms.parts]
        self.hooks = Hooks([part for part in self.parts if part.book == CONTINUOUS])
        self.asleep = True

    def wake(self) -> None:
        """The day uses a further feature, so every part has its say from now on."""
        if self.asleep:
            self.hooks, self.asleep = Hooks(self.parts), False

    def begin(self, message: Input, outputs: Sequence[Output]) -> None:
        self.message = message
        self.outputs = outputs
        self.index: int | None = None  # of the output being judged
        self.dealt_with: tuple[int, ...] = ()  # outputs that were judged out of their turn
        self.subject: Order | None = None  # the order that this input entered or amended
        self.answered = False
        self.ended_by_amendment: tuple[str, int] | None = None  # an id and what it had open
        self.stirred: list[Stock] = []  # stocks in which any resting pair may now cross
        self.market_before: Market | None = None  # if this input changed a stock's market
        self.past_boundary = False  # whether this input's time passed one
        self.findings: list[tuple[Finding, Stock | None]] = []
        self.day.touched.clear()

    @property
    def time_of_day(self) -> int:
        return self.now % DAY

    def checks(self, topic: str) -> bool:
        """Whether the venue has this rule and the data can decide it."""
        return topic in self._checked

    def count(self, topic: str) -> None:
        """The rule decided an outcome. Never call this inside a check, which may run many times."""
        if self.counting and topic in self._checked:
            self.exercised[self._checked[topic]] += 1

    def count_each(self, topics: set[str]) -> None:
        for topic in self._checked.keys() & topics if self.counting else ():
            self.exercised[self._checked[topic]] += 1

    def cannot_decide(self, topic: str) -> None:
        if self.checks(topic):
            self.undecided[self.rules[topic].id] += 1

    def report(self, breach: Breach, stock: Stock | None = None) -> None:
        """Record a finding. An output gets one at most, and so does what a reply left undone."""
        if breach.topic in self._unchecked:
            return
        if any(finding.output == self.index for finding, _ in self.findings):
            return
        self.findings.append((self._finding(breach), stock))
        self.count(breach.topic if breach.topic in self.rules else "reply")

    def require(self, check: Check, stock: Stock | None = None) -> bool:
        """Report unless the check passes under a reading that is still possible."""
        breach = self.readings.decide(check, self._decided)
        if breach is not None:
            self.report(breach, stock)
        return breach is None

    def passes(self, check: Check) -> bool:
        """Whether the check could pass. Reports nothing and strikes off no reading."""
        return any(breach is None for _, breach in self.readings.outcomes(check))

    def may_be(self, question: Callable[[], object]) -> bool:
        """Whether the answer is yes under some reading that is still possible."""
        return any(answer for _, answer in self.readings.outcomes(question))

    def require_on_quote(self, check: Check, stock: Stock) -> bool:
        """`require`, where the engine may rightly have acted on a market just replaced."""
        moved = self.latency or self.market_before
        if not (moved and stock.former and (earlier := self._earlier_markets(stock))):
            if breach := self.readings.decide(check, self._decided):
                self.report(breach, stock)
            return breach is None
        current = stock.market
        try:
            for stock.market in earlier:
                if self.passes(check):
                    break
            else:
                earlier = []
        finally:
            stock.market = current
        if not earlier:
            return self.require(check, stock)
        # Either market may have been the one used, so this shows nothing about readings.
        breaches = [breach for _, breach in self.readings.outcomes(check)]
        if self.latency and all(breaches) and breaches[0] and self.index is not None:
            self.tolerated.append(self._finding(breaches[0]))
        return True

    def owe(self, check: Check, stock: Stock | None = None) -> Breach | None:
        """Require something that the reply had to do. A recording has its latency to do it in."""
        if self.recording is None:
            return self._collect(check, stock)
        debts = {breach.orders for _, breach in self.readings.outcomes(check) if breach}
        if debts:
            self.debts.append((self.now + self.latency, check, debts))
        return None

    def collect_overdue(self, now: int) -> None:
        """Report what a recording still owes after its latency, before the next input applies."""
        while self.debts and self.debts[0][0] < now:
            _, check, debts = self.debts.popleft()

            def still_owed(
                check: Check = check, debts: set[tuple[str, ...]] = debts
            ) -> Breach | None:
                breach = check()
                return breach if breach and breach.orders in debts else None

            earlier, self.findings = self.findings, []
            self._collect(still_owed, None)
            self.findings = earlier + self.findings

    def _collect(self, check: Check, stock: Stock | None) -> Breach | None:
        """The order named last is owed nothing more, so that the same debt is not found again."""
        if self.findings:
            # What follows from a fault in the same reply is no new finding, and shows no reading.
            breaches = [breach for _, breach in self.readings.outcomes(check)]
            breach = breaches[0] if all(breaches) else None
        else:
            breach = self.readings.decide(check, self._decided)
        if breach is None:
            return None
        order = self.day.orders.get(breach.orders[-1]) if breach.orders else None
        if not self.findings:
            self.report(breach, order.stock if order else stock)
        if order is not None and breach.topic not in self._unchecked:
            self.day.set_aside(order)
            order.faulted, order.doomed = True, None
        return breach

    def _earlier_markets(self, stock: Stock) -> list[Market]:
        if self.latency:
            return [market for end, market in stock.former if end + self.latency >= self.now]
        # A cross that fell due since the last input comes first in the reply, on the old market.
        market = stock.former[-1][1]
        due = self.terms.timer or self.past_boundary
        return [market] if due and market is self.market_before else []

    def _finding(self, breach: Breach) -> Finding:
        rule = self.rules.get(breach.topic) or self.rules["reply"]
        return Finding(rule.id, breach.message, breach.permitted, breach.orders, self.index)
