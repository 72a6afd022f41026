"""Climb each ladder of sizes, as far as the engine's limits and the time allow."""

from collections.abc import Sequence
from math import log

from alpcheck.certify.budget import Patience
from alpcheck.certify.growth.rungs import Climb, Grown, Rung, is_limit, play
from alpcheck.certify.growth.threshold import largest_passing
from alpcheck.certify.search import Search
from alpcheck.engines.hello import limits_of
from alpcheck.engines.sizes import SIZES
from alpcheck.errors import EngineError, TooSlowError
from alpcheck.generate.growth import LADDERS, Ladder
from alpcheck.report.progress import progress

# A reply to a large input may take this many times the usual timeout.
_LONGER = 3
# By a ladder's cost: how much of the remaining patience it may use.
_SHARES = (0.1, 0.4, 0.6)
# What a shared gateway is sent. Its stocks, clients and ids are not the kit's to multiply.
_OVER_A_SESSION = ("resting_orders", "sweep", "quantity", "value")


def grow(search: Search) -> None:
    _Growth(search).run()


def _expected(timings: Sequence[tuple[int, float]], size: int, cost: int) -> float:
    """Seconds for a rung, if the time goes on rising as it did, but no faster than `cost` says."""
    if not timings:
        return 0
    (last, seconds), power = timings[-1], float(min(cost, 1))
    if cost > 1 and len(timings) > 1 and min(seconds, timings[-2][1]) > 0:
        power = min(max(log(seconds / timings[-2][1], last / timings[-2][0]), 1), cost)
    return seconds * float((size / last) ** power)


class _Growth:
    def __init__(self, search: Search) -> None:
        self._search = search
        self._offer = search.offer()
        self._declared = limits_of(search.connection.hello)
        # Those declared, and those found so far.
        self._limits = dict(self._declared)
        self._patience = search.budget.growth()
        # The sizes that the engine's speed kept below their ladder's top.
        self._slow: dict[str, int] = {}
        # The last rung that the present ladder passed.
        self._passed = 0

    def run(self) -> None:
        search = self._search
        ladders = list(filter(self._suits, LADDERS))
        with progress("Growing days", len(ladders)) as advance:
            for ladder in ladders:
                if search.stopped() or not self._climb(ladder):
                    break
                advance(1)
        if slow := [name for name, top in self._slow.items() if search.reach.get(name, 0) < top]:
            names = ", ".join(name.replace("_", " ") for name in slow)
            search.notes.append(
                f"The engine's speed ended the growth of: {names}. --minutes gives it longer."
            )

    def _suits(self, ladder: Ladder) -> bool:
        gateway = self._search.connection.event_budget is not None
        held = self._offer.topics.issuperset(ladder.topics.split())
        return held and (not gateway or ladder.size in _OVER_A_SESSION)

    def _sizes(self, ladder: Ladder) -> list[int]:
        """Its rungs below the limits, and the limit itself. A short run has shorter ladders."""
        share, top = self._search.budget.share, ladder.rungs[-1]
        if ladder.spare and ladder.size not in self._slow:
            return []
        if share < 1 and ladder.cost:
            top = int(top * share)
        elif share < 1 and share * len(ladder.rungs) < 1:
            return [min(top, self._limits.get(ladder.size, top))]
        # A contra or two may come on top of a ladder's own orders.
        others = (self._limits[name] - 2 for name in ladder.raises if name in self._limits)
        top = min(top, self._limits.get(ladder.size, top), *others)
        worth = top >= min(ladder.rungs[0], SIZES[ladder.size].ordinary) or share >= 1
        return [*(size for size in ladder.rungs if size < top), top] if top > 0 and worth else []

    def _climb(self, ladder: Ladder) -> bool:
        """False if the engine can be sent nothing more."""
        climb = Climb(ladder, self._offer, f"{self._search.name} {self._search.plan.seed}")
        patience = self._patience.part(_SHARES[ladder.cost])
        sizes, passed = self._sizes(ladder), 0
        timings: list[tuple[int, float]] = []
        for size in sizes:
            self._passed = passed
            expected = _expected(timings, size, ladder.cost)
            before = patience.left()
            try:
                rung = self._try(climb, size, patience) if expected < before else None
            except TooSlowError:
                return self._recover(climb, size)
            except EngineError as error:
                raise type(error)(f"on a day with up to {climb.words(size)}, {error}") from None
            if rung is None or rung.unfinished:
                self._slow[ladder.size] = max(sizes[-1], self._slow.get(ladder.size, 0))
                break
            if rung.refused:
                self._limit_found(climb, passed, size, rung, patience)
            if rung.refused or rung.broken or rung.cut:
                break
            passed = size
            timings.append((size, before - patience.left()))
        return True

    def _try(self, climb: Climb, size: int, patience: Patience) -> Rung:
        search, evidence = self._search, self._search.evidence
        rung, known = Rung(), set(evidence.first)
        with (
            search.connection.waiting_longer(_LONGER),
            evidence.session(search.venue, search.connection, count=False) as session,
        ):
            for day in climb.days(size, search.connection, self._limits, rung):
                shown = session.judge.readings()
                steps, gauge = play(session, day, patience, known, rung)
                if limit := is_limit(climb, steps, gauge, self._declared):
                    rung.refused, rung.broken, steps = limit, False, steps[:-1]
                if any(step.findings for step in steps):
                    found_by = f"a day with up to {climb.words(size)}"
                    grown = Grown(climb, size, self._passed, dict(self._limits))
                    evidence.add_day(steps, shown, found_by, session.events, grown)
                if rung.refused or rung.broken or rung.unfinished:
                    break
        # A deep book that was left unprobed shows nothing. A long day is probed all along.
        probed = not rung.unfinished or climb.ladder.size == "events"
        if probed and not (rung.refused or rung.broken):
            search.reached(rung.most)
        return rung

    def _limit_found(
        self, climb: Climb, passed: int, size: int, rung: Rung, patience: Patience
    ) -> None:
        assert rung.refused is not None
        name, at, refusal = rung.refused
        most, counted = at - 1, name in ("resting_orders", "orders_in_a_day", "price_levels")

        def takes(size: int) -> bool:
            rung = self._try(climb, size, patience)
            return not (rung.refused or rung.unfinished)

        if not counted:
            most = largest_passing(passed, size, takes, 50)
        self._limits[name] = most
        # The rules must hold right up to the limit. Whole lots may fall just short of it.
        reached = self._try(climb, most if name == climb.ladder.size else size, patience).most
        if name in ("quantity", "value"):
            most = self._limits[name] = reached.get(name) or most
        self._search.shortfalls.append(
            f"Limit found: the engine took {SIZES[name].words.format(most)}, and past that it "
            f'{refusal}. If that is meant, add "limits":{{"{name}":{most}}} to its hello.'
        )

    def _recover(self, climb: Climb, size: int) -> bool:
        """An engine that is only slow is neither failed nor left incomplete."""
        search = self._search
        search.shortfalls.append(
            f"The engine stopped answering in time on a day with up to {climb.words(size)}. "
            f"Raise --timeout, or declare its limit on {climb.ladder.size} in its hello."
        )
        return search.restart()
