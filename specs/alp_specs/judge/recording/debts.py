"""A recording has its latency in which to show what is due, and may act on a quote that stale."""

from collections import deque
from functools import partial

from alp_specs.judge.book.day import Stock
from alp_specs.judge.facts import Facts
from alp_specs.judge.readings import Breach, Check
from alp_specs.judge.tally import Tally
from alp_specs.judge.verdict import Verdict
from alp_specs.rules.quote import Market

_Owed = set[tuple[str, ...]]
"""A debt is known by the orders that its breach names, under each reading that has one."""


class Debts(Verdict):
    def __init__(self, facts: Facts, tally: Tally) -> None:
        super().__init__(facts, tally)
        self._latency = facts.evidence.latency
        self._debts: deque[tuple[int, Check, _Owed]] = deque()

    def owe(self, check: Check, stock: Stock | None = None) -> Breach | None:
        outcomes = self.facts.guideline.outcomes(check)
        if owed := {breach.orders for _, breach in outcomes if breach}:
            self._debts.append((self.facts.day.now + self._latency, check, owed))
        return None

    def collect(self, now: int | None) -> bool:
        """Report what is overdue before the next input applies, and say whether anything was.

        At the end of the day, what is still within its latency may yet have come.
        """
        if not self._debts:
            return False
        step, day = self.facts.step, self.facts.day
        step.begin(step.message, ())
        day.touched.clear()
        until = day.now + (not self._latency) if now is None else now
        while self._debts and self._debts[0][0] < until:
            _, check, owed = self._debts.popleft()
            earlier, self.found = self.found, []
            super().owe(partial(_still_owed, check, owed))
            self.found = earlier + self.found
        return bool(self.found)

    def earlier_markets(self, stock: Stock) -> list[Market]:
        if not self._latency:
            return super().earlier_markets(stock)
        return [market for end, market in stock.former if end + self._latency >= self.facts.day.now]

    def _passed_on_earlier_market(self, check: Check) -> None:
        if not self._latency or self.facts.step.index is None:
            return
        if breach := self.facts.guideline.certain(check):
            self.tally.tolerated.append(self._finding(breach))


def _still_owed(check: Check, owed: _Owed) -> Breach | None:
    breach = check()
    return breach if breach and breach.orders in owed else None
