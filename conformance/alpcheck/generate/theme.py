"""A theme: something that a day may switch on, and the topics that it puts to the test."""

from dataclasses import dataclass

from alpcheck.generate.day import Flavour, Move, Offer


@dataclass(frozen=True)
class Theme:
    # Catalogue topics. The theme is sent only where the engine is held to the first.
    topics: str
    # Changes the day before its reset is sent.
    prepare: Move | None = None
    # Adds terms to some of the day's orders.
    flavour: Flavour | None = None
    # How many of them, at most.
    rate: float = 0.6
    episodes: tuple[Move, ...] = ()
    twists: tuple[Move, ...] = ()
    # Ends the day.
    finish: Move | None = None
    weight: int = 2
    needs_clock: bool = False

    def suits(self, offer: Offer) -> bool:
        timely = offer.sets_clock or not self.needs_clock
        return timely and self.topics.split()[0] in offer.topics
