"""Runs checks under the readings that are still possible, and keeps what they find in a reply."""

from alp_specs.judge.blame import added_detail, nearest_topic, refiled
from alp_specs.judge.book.day import Stock
from alp_specs.judge.facts import Facts
from alp_specs.judge.findings import Finding
from alp_specs.judge.readings import Breach, Check
from alp_specs.judge.tally import Tally
from alp_specs.rules.quote import Market


class Verdict:
    """For an engine under test. `recording.debts` allows for what a recording blurs."""

    def __init__(self, facts: Facts, tally: Tally) -> None:
        self.facts, self.tally = facts, tally
        self.found: list[tuple[Finding, Stock | None]] = []
        self._guideline = facts.guideline
        self._decided = tally.count if tally.counting else None

    def report(self, breach: Breach, stock: Stock | None = None) -> None:
        """Record a finding. An output gets one at most, and so does what a reply left undone."""
        index = self.facts.step.index
        if self._unchecked(breach) or any(finding.output == index for finding, _ in self.found):
            return
        self.found.append((self._finding(breach), stock))
        self.tally.count(nearest_topic(self._guideline, breach.topic))

    def require(self, check: Check, stock: Stock | None = None) -> bool:
        """Report unless the check passes under a reading that is still possible."""
        breach = self._guideline.decide(check, self._decided)
        if breach is not None:
            self.report(self._refiled(check, breach), stock)
        return breach is None

    def require_on_quote(self, check: Check, stock: Stock) -> bool:
        """`require`, where the engine may rightly have acted on a market just replaced."""
        current = stock.market
        for market in self.earlier_markets(stock) if stock.former else ():
            stock.market = market
            try:
                passes = self._guideline.passes(check)
            finally:
                stock.market = current
            if passes:
                # Either market may have been the one used, so this shows nothing about readings.
                self._passed_on_earlier_market(check)
                return True
        return self.require(check, stock)

    def owe(self, check: Check, stock: Stock | None = None) -> Breach | None:
        """Require something that the reply had to do.

        The order named last is owed nothing more, so that the same debt is not found again.
        """
        if self.found:
            # What follows from a fault in the same reply is no new finding, and shows no reading.
            breach = self._guideline.certain(check)
        else:
            breach = self._guideline.decide(check, self._decided)
        if breach is None:
            return None
        day = self.facts.day
        order = day.orders.get(breach.orders[-1]) if breach.orders else None
        if not self.found:
            self.report(self._refiled(check, breach), order.stock if order else stock)
        if order is not None and not self._unchecked(breach):
            day.set_aside(order)
            order.faulted, order.doomed = True, None
        return breach

    def earlier_markets(self, stock: Stock) -> list[Market]:
        """A cross that fell due since the last input comes first, on the old market."""
        step, market = self.facts.step, stock.former[-1][1]
        due = market is step.market_before and (
            self.facts.terms.settings.timer or step.past_boundary
        )
        return [market] if due else []

    def _passed_on_earlier_market(self, check: Check) -> None:
        pass

    def _unchecked(self, breach: Breach) -> bool:
        return self._guideline.has(breach.topic) and not self.facts.evidence.checks(breach.topic)

    def _refiled(self, check: Check, breach: Breach) -> Breach:
        return breach if self._unchecked(breach) else refiled(self.facts, check, breach)

    def _finding(self, breach: Breach) -> Finding:
        rule = self._guideline.rules[nearest_topic(self._guideline, breach.topic)]
        said = breach.message, breach.permitted, breach.orders
        detail = added_detail(self.facts, rule, breach)
        return Finding(
            rule.id, *said, self.facts.step.index, detail=detail, or_orders=breach.or_orders
        )
