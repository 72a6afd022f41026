"""Which orders the engine takes."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from alp_reference.messages import Clock, Peg
from alp_reference.prices import decimal
from alp_reference.times import SECOND, iso
from alpcheck.identify.probe import ASK, BID, LOT, NoAnswerError, Probe

_PEGS: tuple[Peg, ...] = ("near", "mid", "far")


def _offered(
    kinds: Iterable[Any], promised: Sequence[Any], works: Callable[[Any], bool | None]
) -> list[tuple[Any, ...]]:
    """A kind is struck off only if it is refused, and added only if it works."""

    def is_offered(kind: Any) -> bool:
        try:
            seen = works(kind)
        except NoAnswerError:
            seen = None
        return kind in promised if seen is None else seen

    return [tuple(filter(is_offered, kinds))]


def pegs(probe: Probe) -> list[tuple[Peg, ...]]:
    def works(peg: Peg) -> bool:
        if peg == "far" and "routing" in probe.known.features:
            return False
        return not probe.day().order("b1", "A", **probe.form(peg)).play().refused()

    return _offered(_PEGS, probe.known.pegs, works)


def unpegged(probe: Probe) -> list[tuple[str, ...]]:
    def works(kind: str) -> bool:
        limit = decimal(ASK) if kind == "limit" else None
        return not probe.day().order("b1", "A", **probe.form(None), limit=limit).play().refused()

    return _offered(("limit", "market"), probe.known.unpegged, works)


def time_in_force(probe: Probe) -> list[tuple[str, ...]]:
    def works(kind: str) -> bool | None:
        day = probe.day().order("s1", "B", 5)
        if kind == "expire":
            day.order("b1", "A", 8, expire=iso(day.now + SECOND)).wait(SECOND).send(Clock).play()
            return False if day.refused() else day.cancelled() or None
        if kind == "fok":
            # The first is too large to fill, and the second is not.
            day.order("b2", "A", 8, tif="fok").order("b1", "A", 5, tif="fok").play()
            return False if day.refused() else (day.refused("b2") and day.traded() > 0) or None
        day.order("b1", "A", 8, tif=kind).play()
        return False if day.refused() else (kind == "day" or day.cancelled()) or None

    return _offered(("day", "ioc", "fok", "expire"), probe.known.time_in_force, works)


def passive_ioc(probe: Probe) -> list[str]:
    """Only a trade shows that it was taken: with no contra it is cancelled either way."""
    if "near" not in probe.known.pegs or "ioc" not in probe.known.time_in_force:
        return ["taken"]
    # In a pool that crosses at the midpoint alone, it can trade only in a locked market.
    for quote in ((BID, ASK), (BID, BID)):
        day = probe.day(quote=quote).order("s1", "B", **probe.limited(BID))
        if day.order("b1", "A", **probe.form("near"), tif="ioc").play().traded():
            return ["taken"]
    return ["taken", "refused"] if day.accepted() else ["refused"]


def minimums(probe: Probe) -> list[bool]:
    if probe.day().pair(min_qty=LOT).play().refused():
        return [False]
    kept = not probe.day().order("s1", "B", 1).order("b1", "A", min_qty=2 * LOT).play().traded()
    return [True] * kept


def principal_orders(probe: Probe) -> list[str]:
    day = probe.day().pair(capacity="principal").play()
    return ["refused"] if day.refused() else ["taken"] * bool(day.traded())


def short_sales(probe: Probe) -> list[str]:
    day = probe.day().order("b1", "A").order("s1", "B", side="short_sell").play()
    if day.traded():
        return ["taken"]
    return ["refused", "never_cross"] if day.refused("s1") else ["never_cross"]


def mixed_lots(probe: Probe) -> list[str]:
    day = probe.day().order("s1", "B").order("b1", "A", 2.5).play()
    if day.refused():
        return ["open", "refused"]
    if day.traded() != 2 * LOT:
        return []
    return ["round_part", "open"] if day.cancelled() else ["open"]
