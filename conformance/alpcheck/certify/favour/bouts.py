"""Read from the engine's replies which of two seats did better, and what set them apart."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from alp_reference.messages import Cancel, Cancelled, Invited, New, Rejected, Reset, Trade
from alpcheck.generate.contests import LABEL
from alpcheck.generate.contests.scenes import SCENES, Scene
from alpcheck.generate.contests.staging import TRAITS
from alpcheck.session import Step

Steps = Sequence[Step]
Score = tuple[int | Decimal, ...]


@dataclass
class Seat:
    """One client's part in one round, with its first order."""

    order: New
    tier: str
    position: int
    # Shares traded or invited; the value of sales less purchases; shares refused or cancelled.
    shares: int = 0
    cash: Decimal = Decimal(0)
    lost: int = 0
    prices: set[str] = field(default_factory=set)

    def fared(self) -> Score:
        return self.shares, self.cash, -self.lost


class Round(NamedTuple):
    trait: str
    scene: Scene
    x: Seat
    y: Seat

    def traits(self) -> tuple[str, str]:
        """Seat `x`'s value of the trait, and `y`'s."""
        x, y = self.x, self.y
        if self.trait == "arrival":
            return ("earlier", "later") if x.position < y.position else ("later", "earlier")
        if self.trait == "id":
            return ("lower", "higher") if x.order.id < y.order.id else ("higher", "lower")
        if self.trait == "tier":
            return x.tier, y.tier
        return getattr(x.order, self.trait), getattr(y.order, self.trait)


class Bout(NamedTuple):
    """One value of a trait did better than another. With no favour, either is as likely to."""

    trait: str
    better: str
    worse: str
    scene: Scene
    # An order with the better value, and its like with the worse.
    won: Seat
    lost: Seat


def days_in(steps: Iterable[Step]) -> list[list[Step]]:
    days: list[list[Step]] = []
    for step in steps:
        if type(step.input) is Reset or not days:
            days.append([])
        days[-1].append(step)
    return days


def bouts_in(days: Iterable[Steps]) -> Iterator[Bout]:
    """Ties give none, and nor does a day on which a rule was broken."""
    waiting: Round | None = None
    for day in days:
        before, waiting = waiting, None
        for this in () if any(step.findings for step in day) else _rounds(day):
            if this.trait == "arrival":
                fared = this.x.fared(), this.y.fared(), this.x, this.y
                yield from _compare(this, *fared)
                # Which client comes first is drawn too, so neither may do better.
                yield from _compare(this._replace(trait="client"), *fared)
            elif before is None or not _twins(before, this):
                waiting = this
            else:
                # The example is the seat that gained by the swap.
                first, second = _lead(before), _lead(this)
                gained = (before.x.fared() > this.x.fared()) == (first > second)
                moved = before.x.fared() != this.x.fared()
                like = (before.x, this.x) if moved and gained else (this.y, before.y)
                yield from _compare(before, first, second, *like)


def _twins(one: Round, other: Round) -> bool:
    ours, theirs = one.traits()
    same = one.trait == other.trait and one.x.order.time == other.x.order.time
    return same and ours != theirs and other.traits() == (theirs, ours)


def _lead(of: Round) -> Score:
    return tuple(x - y for x, y in zip(of.x.fared(), of.y.fared(), strict=True))


def _compare(of: Round, first: Score, second: Score, one: Seat, other: Seat) -> Iterator[Bout]:
    ours, theirs = of.traits()
    if first > second:
        yield Bout(of.trait, ours, theirs, of.scene, one, other)
    elif first < second:
        yield Bout(of.trait, theirs, ours, of.scene, other, one)


def _rounds(day: Steps) -> Iterator[Round]:
    reset = day[0].input
    tiers = {c.id: c.tier or "" for c in reset.clients} if type(reset) is Reset else {}
    rounds: dict[tuple[str, ...], dict[str, Seat]] = defaultdict(dict)
    seats: dict[str, tuple[Seat, New]] = {}
    for position, step in enumerate(day):
        new = step.input
        if type(new) is New and (label := LABEL.fullmatch(new.id)):
            seat = Seat(new, tiers.get(new.client, ""), position)
            own = rounds[label.group("trait", "scene", "round")]
            seats[new.id] = own.setdefault(label["seat"], seat), new
        if type(new) is not Cancel:
            _score(step, seats)
    for (trait, scene, _), own in rounds.items():
        if len(own) == 2 and scene in SCENES:
            yield Round(TRAITS[trait], SCENES[scene], own["x"], own["y"])


def _score(step: Step, seats: dict[str, tuple[Seat, New]]) -> None:
    for out in step.outputs:
        if type(out) is Trade:
            for name, sign in ((out.buy, -1), (out.sell, 1)):
                if name in seats:
                    seat = seats[name][0]
                    seat.shares += out.qty
                    seat.cash += sign * out.qty * Decimal(out.price)
                    seat.prices.add(out.price)
        elif isinstance(out, Invited | Cancelled | Rejected) and out.id in seats:
            seat, new = seats[out.id]
            if isinstance(out, Invited):
                seat.shares += out.qty
            else:
                seat.lost += out.qty if isinstance(out, Cancelled) else new.qty
