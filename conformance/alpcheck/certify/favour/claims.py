"""A claim that one kind of order does better than another: the bet on it, its rule, its words."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from alp_specs import fairness
from alp_specs.catalogue import Rule, Rulebook
from alp_specs.judge import Finding
from alp_specs.rules.pro_rata import stake_after
from alpcheck.certify.favour.bouts import Bout, Seat, Steps, bouts_in
from alpcheck.generate.contests.contest import HOUSE, OF_A_DRAW
from alpcheck.generate.contests.scenes import Scene

MOST_BETS = 10_000
"""A run opens no more bets, and each has an equal part of `fairness.FALSE_ALARMS`."""

_STAKES = (0.2, 0.5, 0.99)
_WHO = {
    "arrival": "the {} of two like orders",
    "id": "the order with the {} id",
    "client": "client {}",
    "tier": "tier {}",
    "capacity": "{} capacity",
}


class Claim(NamedTuple):
    trait: str
    better: str
    worse: str
    # None where the rulebook promises no equal treatment.
    rule: str | None


def rule_for(book: Rulebook, trait: str, scene: Scene) -> Rule | None:
    draw, equal = _rules_on_favour(book)
    if trait in OF_A_DRAW or scene.drawn:
        return draw
    return equal or (draw if scene.alike and scene.topic != "cross" else None)


@lru_cache(maxsize=8)
def _rules_on_favour(book: Rulebook) -> tuple[Rule | None, Rule | None]:
    rules = book.by_topic()
    return rules.get("random_order"), rules.get("equal_treatment")


def claims_of(book: Rulebook, bout: Bout) -> Iterator[tuple[Claim, bool]]:
    """The claim that the bout supports and its opposite, but for what the guideline permits."""
    rule = rule_for(book, bout.trait, bout.scene)
    if rule is None and bout.trait in OF_A_DRAW:
        return
    for better, worse in ((bout.better, bout.worse), (bout.worse, bout.better)):
        if not _granted(book, bout.trait, better, worse):
            yield Claim(bout.trait, better, worse, rule.id if rule else None), better == bout.better


def _granted(book: Rulebook, trait: str, better: str, worse: str) -> bool:
    """Clients may come before the house. Who goes first by the rulebook is the judge's matter.

    Where size ranks too, the order served first may end up with less, so that holds both ways.
    """
    priority = book.settings.priority
    if trait in ("tier", "capacity") and HOUSE in (better, worse):
        after_size = "size" in priority and "agency" in priority[priority.index("size") :]
        if worse == HOUSE or after_size:
            return True
    return trait == "tier" and not {better, worse}.isdisjoint(book.settings.tier_priority)


@dataclass(eq=False)
class Bet:
    """A purse of 1, bet on a claim at even odds. With no favour it is a martingale."""

    claim: Claim
    purses: tuple[float, ...] = (1.0,) * len(_STAKES)
    wins: list[Bout] = field(default_factory=list)
    losses: int = 0
    days: list[Steps] = field(default_factory=list)

    def settle(self, bout: Bout, days: Sequence[Steps] = ()) -> None:
        won = bout.better == self.claim.better
        self.purses = tuple(
            purse * stake_after(stake, won, 0.5)
            for purse, stake in zip(self.purses, _STAKES, strict=True)
        )
        self.wins += [bout] * won
        self.losses += not won
        self.days += days

    def proves(self, bets: int = MOST_BETS) -> bool:
        """Ville's inequality bounds the chance that the purse ever grows so far."""
        return sum(self.purses) / len(self.purses) * fairness.FALSE_ALARMS >= bets

    def finding(self) -> Finding:
        trait, better, worse, rule = self.claim
        bout, who = self.wins[-1], _WHO[trait].format
        tried = (
            "books in which they fared differently"
            if bout.won.position != bout.lost.position
            else "pairs of books in which swapping the two, and nothing else, changed the outcome"
        )
        other = f"the {worse}" if trait in OF_A_DRAW else who(worse)
        refused = bout.lost.lost == bout.lost.order.qty and not bout.won.shares
        where = "" if refused else f"where {bout.scene.words}, "
        message = (
            f"The engine favours {who(better)} over {other}: it did better in {len(self.wins)} of "
            f"{len(self.wins) + self.losses} {tried}, where chance gives about half. For example, "
            f"{where}{_order(bout.won)} {_fate(bout.won)} as {who(better)}, "
            f"and {_fate(bout.lost)} as {other}."
        )
        return Finding(rule or "", message, "Like orders have the same chance, whoever sends them.")


def proved_by(book: Rulebook, days: Sequence[Steps]) -> list[Finding] | None:
    """The favour that a saved trace shows. None if it holds no contest that had a winner."""
    bets: dict[Claim, Bet] = {}
    bouts = list(bouts_in(days))
    for bout in bouts:
        for claim, _ in claims_of(book, bout):
            bets.setdefault(claim, Bet(claim)).settle(bout)
    proved = [bet.finding() for bet in bets.values() if bet.proves(len(bets))]
    return proved if bouts else None


def _order(seat: Seat) -> str:
    new = seat.order
    kind = "an Alert" if new.alert else "a conditional" if new.conditional else "a"
    closing = " on close" if new.tif == "close" else ""
    return f"{kind} {new.side} of {new.qty:,}{closing} at {new.time[11:16]}"


def _fate(seat: Seat) -> str:
    said = f"traded {seat.shares:,}" if seat.shares else "traded nothing"
    if seat.order.conditional:
        said = "was invited" if seat.shares else "was not invited"
    if seat.prices:
        said += f" at {' and '.join(sorted(seat.prices))}"
    return said + (f" with {seat.lost:,} sent back" if seat.lost else "")
