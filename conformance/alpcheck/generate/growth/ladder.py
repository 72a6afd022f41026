"""What a ladder is, and the plain day that most start from."""

from collections.abc import Callable
from dataclasses import dataclass

from alp_reference.messages import Client, Input
from alp_reference.prices import units
from alp_reference.times import SECOND
from alpcheck.generate.day import Day, Offer
from alpcheck.generate.dice import Dice, SeededDice
from alpcheck.generate.opening import blank_day, open_range

Make = Callable[[Offer, Dice, int], list[list[Input]]]


@dataclass(frozen=True)
class Ladder:
    # One of `engines.sizes.SIZES`.
    size: str
    make: Make
    rungs: tuple[int, ...]
    # The catalogue topics that the engine must be held to.
    topics: str = ""
    # Other sizes that are about as large, so that their limits bound this one.
    raises: tuple[str, ...] = ()
    # How its number of inputs goes: not with the size (0), in step with it (1), or in step and
    # in one book, where a plain engine's work on each input grows too (2).
    cost: int = 0
    # If so, its days are worth sending only where no earlier ladder reached its top.
    spare: bool = False

    def days(self, offer: Offer, seed: str, size: int) -> list[list[Input]]:
        """The same seed makes days that differ in little but their size."""
        return self.make(offer, SeededDice(f"{seed} {self.size}"), size)


def plain_day(dice: Dice, offer: Offer, price: str = "8.2", ticks: int = 4) -> Day:
    """One stock, quoted so many ticks either side of a price, and clients of one tier."""
    day = blank_day(dice, offer)
    day.now, day.pace = offer.profile.starts[0], min(day.pace, SECOND // 10)
    day.stocks, day.stock.lot, day.sizes = [day.stock], 100, (1, 2, 3, 4, 5)
    day.stock.centre(units(price), ticks, ticks)
    tier = usual_tier(offer)
    day.clients = {name: Client(name, tier) for name in day.clients}
    names = tuple(day.clients)
    day.traders = {"buy": names[:3], "sell": names[3:]}
    open_range(day)
    return day


def usual_tier(offer: Offer) -> str:
    return next((tier for tier in offer.tiers if tier != "principal"), offer.tiers[0])
