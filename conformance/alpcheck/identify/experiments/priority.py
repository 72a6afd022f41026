"""Who is served first: two orders rest, and a contra comes that can fill only one."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import pairwise, permutations
from typing import Any, NamedTuple

from alp_reference.messages import Client, Trade
from alp_specs.catalogue import rulebook, venues
from alp_specs.rules.counterparties import OTHER_FIRMS
from alpcheck.identify.probe import LOT, MID, NoAnswerError, Probe

_CRITERIA = ("price", "agency", "broker", "tier", "size")
_TICK = 500


class _Rival(NamedTuple):
    """What an order has in its favour, and its client's tier."""

    merits: frozenset[str]
    tier: str | None = None
    principal: bool = False


def _later_wins(probe: Probe, earlier: _Rival, later: _Rival) -> bool | None:
    """None if buys and sells differ, or if neither order is served alone."""
    first, second = (_winner(probe, side, earlier, later) for side in "bs")
    return first == "2" if first == second and first else None


def _winner(probe: Probe, side: str, earlier: _Rival, later: _Rival) -> str | None:
    at_stake = earlier.merits | later.merits
    # The contra is C's, and so is an order that has its broker in its favour.
    names = [
        "C" if "broker" in each.merits else name
        for name, each in zip("AB", (earlier, later), strict=True)
    ]
    clients = [
        Client(name, each.tier, broker_priority=name == "C")
        for name, each in zip(names, (earlier, later), strict=True)
    ]
    day = probe.day(*clients)
    for number, (name, rival) in enumerate(zip(names, (earlier, later), strict=True), 1):
        terms: dict[str, Any] = {}
        if "price" in at_stake:
            terms = probe.limited(
                MID + _TICK * ("price" in rival.merits) * (1 if side == "b" else -1)
            )
        if rival.principal or "agency" in at_stake - rival.merits:
            terms["capacity"] = "principal"
        day.order(f"{side}{number}", name, 8 if "size" in rival.merits else 5, **terms)
    contra = probe.limited(MID) if "price" in at_stake else {}
    day.order("s9" if side == "b" else "b9", "C", 5, **contra).play()
    if day.refused(f"{side}1") or day.refused(f"{side}2") or len(day.outputs(Trade)) != 1:
        return None
    return "1" if day.traded(f"{side}1") else "2"


def _tiers(probe: Probe) -> list[str]:
    """The rulebook's own, and then those that other venues have."""
    usual = (tier for venue in venues() for tier in rulebook(venue).tiers)
    return list(dict.fromkeys((*probe.known.tiers, *usual)))


def _beats(probe: Probe, tiers: Iterable[str]) -> Iterator[tuple[str, str]]:
    for better, worse in permutations(tiers, 2):
        with suppress(NoAnswerError):
            if _later_wins(probe, _Rival(frozenset(), worse), _Rival(frozenset(), better)):
                yield better, worse


def tier_priority(probe: Probe) -> list[tuple[str, ...]]:
    if _is_pro_rata(probe) or _later_wins(probe, *[_Rival(frozenset())] * 2) is not False:
        return [()]
    # Where agency counts, the principal tier may lose on that alone.
    by_agency = _later_wins(probe, _Rival(frozenset()), _Rival(frozenset({"agency"})))
    beats = list(_beats(probe, _tiers(probe)))
    if hidden := by_agency and "principal" not in dict(beats):
        beats = [pair for pair in beats if "principal" not in pair]
    winners = [better for better, _ in beats]
    ranked = sorted(dict.fromkeys(winners), key=winners.count, reverse=True)
    in_line = all(pair in beats for pair in pairwise(ranked))
    return [_with_the_house(probe, ranked) if hidden else tuple(ranked)] * in_line


def _with_the_house(probe: Probe, ranked: list[str]) -> tuple[str, ...]:
    """The principal tier's place shows only among orders that are all principal."""
    house = _Rival(frozenset(), "principal", principal=True)
    unranked = [tier for tier in _tiers(probe) if tier not in (*ranked, "principal")]
    for place, tier in enumerate((*ranked, *unranked)):
        with suppress(NoAnswerError):
            if _later_wins(probe, house._replace(tier=tier), house):
                return *ranked[:place], "principal", *ranked[place:]
    return tuple(ranked)


def _is_pro_rata(probe: Probe) -> bool:
    day = probe.day().order("b1", "A", 10).order("b2", "B", 30).order("s1", "C", 20).play()
    return (day.traded("b1"), day.traded("b2")) == (5 * LOT, 15 * LOT)


def priority(probe: Probe) -> list[tuple[str, ...]]:
    if _is_pro_rata(probe):
        return [("pro_rata",)]

    def outweighs(one: str | None, other: str | None) -> bool | None:
        """Whether a later order that is better by one test beats an earlier, better by another."""
        best, worse = _two_tiers(probe) if "tier" in (one, other) else (None, None)
        earlier, later = (
            _Rival(frozenset(filter(None, [test])), best if test == "tier" else worse)
            for test in (other, one)
        )
        return _later_wins(probe, earlier, later)

    if outweighs(None, None) is not False:
        return []
    counting = {test: outweighs(test, None) for test in _CRITERIA if _can_arise(probe, test)}
    if None in counting.values():
        return []
    tests = [test for test, counts in counting.items() if counts]
    wins = {
        one: sum(bool(outweighs(one, other)) for other in tests if other != one) for one in tests
    }
    order = (*sorted(tests, key=wins.__getitem__, reverse=True), "time")
    # Where every order that can trade is at one price, no book shows whether price counts.
    return [order] if "price" in tests or not _one_price(probe) else [("price", *order), order]


def _two_tiers(probe: Probe) -> tuple[str, str]:
    """A better and a worse. The better is no other firm, whose principal order may be agency."""
    ranked = probe.known.tier_priority
    best = min(ranked, key=lambda tier: (tier == "principal", tier in OTHER_FIRMS))
    above = (*ranked[: ranked.index(best) + 1], "principal")
    return best, next(tier for tier in (*ranked, *_tiers(probe)) if tier not in above)


def _can_arise(probe: Probe, test: str) -> bool:
    known = probe.known
    return {
        "agency": known.principal_orders == "taken",
        "broker": known.self_match == "with_broker_priority",
        "tier": bool(known.tier_priority),
    }.get(test, True)


def _one_price(probe: Probe) -> bool:
    return "far" not in probe.known.pegs and not probe.known.unpegged
