"""Any list of pro-rata claims, and what the steps of the allocation share."""

from collections.abc import Callable
from functools import partial
from typing import Any

from alp_reference.matching.allocation import Claim, Stakes
from alp_specs.proofs.induction.lists import Layout, Row, Rows
from alp_specs.proofs.induction.loops import Moment, Name
from alp_specs.proofs.induction.run import Run, Unfollowed, with_parts
from alp_specs.proofs.induction.step import LOTS, SHARES, step, venue_with
from alp_specs.proofs.logic import Number

loop_step = partial(
    step, LOTS, SHARES, where="pro_rata", bound="any number of orders, any board lot"
)

FITS = "no order holds more than its size"
KEPT = "no share is made or lost"


def any_claims(run: Run, noun: str = "order") -> Rows:
    def claim(row: Row) -> Claim:
        size, minimum = run.lots(f"size of {row}", 1), run.lots(f"minimum of {row}")
        return Claim(size, minimum, run.hidden(), run.truth())

    return Rows(Layout.of_any(run, noun), claim).freeze()


class Sizes:
    """The total size of each list of claims. Any sum that the code takes must be one."""

    def __init__(self, run: Run, *lists: Rows) -> None:
        self.run, self._lists = run, {each.layout.family: each for each in lists}
        self.totals: dict[Layout, Number] = {}
        self.stakes = Stakes(run.lot, run.hidden(1), run.hidden(1))
        run.sum_of = self.summed

    def of(self, layout: Layout) -> Number:
        if layout not in self.totals:
            self.totals[layout] = self.run.lots(f"total size of the {layout.family.noun}s")
        return self.totals[layout]

    def size(self, layout: Layout, row: Row) -> Number:
        return self._lists[layout.family].of(row).size

    def summed(self, rows: Rows, *, or_more: bool = False) -> Number:
        for row in rows.layout.watched():
            value, size = rows.of(row), self.size(rows.layout, row)
            if value < size or (value > size and not or_more):
                raise Unfollowed("it adds up something other than the orders' sizes")
        return self.of(rows.layout) + (self.run.hidden() if or_more else 0)

    def held(self, at: Moment, name: Name, layout: Layout) -> Rows:
        return at.column(name, layout, FITS, lambda row, has: has <= self.size(layout, row))

    def given(self, function: str, claims: Any, stakes: Any, **values: Any) -> Moment:
        """What a caller must hand over: some of the claims as they are, and the stakes."""
        at = Moment(self.run, f"given to `{function}`", {"claims": claims, **values})
        at.part_of("claims", self._lists[claims.layout.family])
        lot = stakes.lot if isinstance(stakes, Stakes) else stakes
        at.fact("the board lot is the stock's", lot == self.run.lot, topic=LOTS)
        return at


def require_result(run: Run, function: str, result: Any, post: Callable[[Moment], Any]) -> None:
    post(Moment(run, f"that `{function}` gives", result))


def stand_in(run: Run, function: str, post: Callable[[Moment], Any]) -> dict[str, Any]:
    at = Moment(run, f"that `{function}` gives")
    post(at)
    return at.values


def rules_with(run: Run, *parts: str, **stand_ins: Any) -> Any:
    venue = venue_with(run, *(f"allocation.{part}" for part in parts))
    return with_parts(venue.allocation, **stand_ins)
