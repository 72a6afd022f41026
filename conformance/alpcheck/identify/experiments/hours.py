"""When the engine takes, crosses and cancels orders."""

from bisect import bisect_left
from itertools import pairwise

from alp_reference.market import SESSIONS
from alp_reference.messages import Amend, Amended, Clock, DayKind, Quote
from alp_reference.prices import decimal
from alp_reference.times import MINUTE, SECOND, at, iso
from alpcheck.identify.probe import ASK, BID, LOT, SYMBOL, Probe

_TICK = 500


def full_day(probe: Probe) -> list[tuple[str, ...]]:
    return [spans for spans in _hours(probe, "full") if spans]


def half_day(probe: Probe) -> list[tuple[str, ...]]:
    return _hours(probe, "half")


def _hours(probe: Probe, kind: DayKind) -> list[tuple[str, ...]]:
    """Try each minute, and then find the second at which each change falls."""
    opens, closes = SESSIONS[kind][0][0], SESSIONS[kind][-1][1]

    def crosses(time: int) -> bool:
        return opens <= time < closes and bool(
            probe.day(time=time, day=kind).pair().play().traded()
        )

    minutes = sorted({*range(opens - MINUTE, closes + 1, MINUTE), closes - SECOND})
    edges = []
    for (before, was), (after, now) in pairwise((time, crosses(time)) for time in minutes):
        if was != now:
            seconds = range(before + SECOND, after + 1, SECOND)
            edges.append(seconds[bisect_left(seconds, True, key=lambda t: crosses(t) == now)])
            if crosses(edges[-1] - 1000) == now:
                return []  # It changes between two seconds, which no setting can say.
    spans = zip(edges[::2], edges[1::2], strict=True)
    return [tuple(f"{_clock(start)}-{_clock(end)}" for start, end in spans)]


def _clock(time: int) -> str:
    return iso(time)[11:19].removesuffix(":00")


def accepts_orders(probe: Probe) -> list[str]:
    days = (probe.day(time=time).order("b1", "A").play() for time in (at(9, 15), at(12, 30)))
    return ["in_hours"] if any(day.refused() for day in days) else ["until_close", "in_hours"]


def cancel_by(probe: Probe) -> list[str]:
    if "closing" in probe.known.features:
        return ["evening"]  # The closing book is open until then.
    day = probe.day().order("b1", "A").wait(at(16) - probe.open_time).send(Clock).play()
    return ["close", "evening"] if day.cancelled() else ["evening"]


def timer(probe: Probe) -> list[bool]:
    """A cross that a larger size makes possible may be left for the next quote."""
    day = probe.day().order("b1", "A", 5, min_qty=5 * LOT).order("s1", "B", 1)
    day.send(Amend, "s1", 5 * LOT).play()
    if day.traded() or not day.outputs(Amended):
        return [False, True]
    wider = decimal(BID - _TICK), decimal(ASK + _TICK)
    day.send(Quote, SYMBOL, *wider, decimal(ASK), decimal(BID)).play()
    return [True] * bool(day.traded())
