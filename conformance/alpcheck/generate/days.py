"""Choose a day's themes and play it out."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import count
from math import isqrt
from statistics import median_low

from alp_reference.messages import Input
from alp_specs.catalogue import Named, rulebook
from alpcheck.generate import moves
from alpcheck.generate.day import Day, Offer
from alpcheck.generate.dice import Dice, SeededDice
from alpcheck.generate.opening import begin, blank_day
from alpcheck.generate.profile import profile_of
from alpcheck.generate.theme import Theme
from alpcheck.generate.themes import THEMES

# The most by which steering multiplies a theme's weight, so that no theme is starved.
_MOST_LEAN = 4

_LENGTHS = (6, 8, 8, 12, 12, 16, 16, 24, 32, 48)
_LONG_DAY = 300


def offer_for(
    venue: Named,
    features: Collection[str] | None = None,
    sets_clock: bool = True,
    lacking: Collection[str] = (),
) -> Offer:
    """What may be sent to an engine with these features, which lacks these topics."""
    book = rulebook(venue)
    listed = {"core", *(book.features if features is None else features)}
    topics = {topic for topic, rule in book.by_topic().items() if rule.feature in listed}
    return Offer(
        profile=profile_of(venue),
        tiers=book.tiers,
        topics=frozenset(topics.difference(lacking)),
        sets_clock=sets_clock,
    )


class Days:
    """The generated days of one venue and seed, for an engine with these features."""

    def __init__(
        self,
        venue: Named,
        seed: int,
        features: Collection[str] | None = None,
        sets_clock: bool = True,
    ) -> None:
        self._offer = offer_for(venue, features, sets_clock)
        rules = rulebook(venue).by_topic()
        self._rules = {topic: rules[topic].id for topic in self._offer.topics}
        self._name = f"{rulebook(venue).venue} {seed}"
        self._themes = [theme for theme in THEMES if theme.suits(self._offer)]
        self.steer({})

    def day(self, number: int) -> list[Input]:
        """The same inputs for the same number, until the days are steered."""
        return self.play(SeededDice(f"{self._name} {number}"))

    def __iter__(self) -> Iterator[list[Input]]:
        return map(self.day, count())

    def steer(self, exercised: Mapping[str, int]) -> None:
        """Lean toward the themes whose rarest rule has decided the fewest outcomes so far."""
        counts = {topic: exercised.get(rule, 0) for topic, rule in self._rules.items()}
        usual = median_low(counts.values())
        self._urn: list[Theme] = []
        for theme in self._themes:
            rarest = min(counts[topic] for topic in theme.topics.split() if topic in counts)
            lean = min(max(isqrt(usual // (rarest + 1)), 1), _MOST_LEAN)
            self._urn += [theme] * (theme.weight * lean)

    def play(self, dice: Dice, longest: int = _LONG_DAY) -> list[Input]:
        """A day of about `longest` inputs at most, made from any source of choices."""
        drawn = [dice.pick(self._urn) for _ in range(dice.pick((1, 2, 2, 3, 3, 4, 6)))]
        themes = list({theme.topics: theme for theme in drawn}.values())
        return themed_day(dice, self._offer, themes, longest)


def themed_day(dice: Dice, offer: Offer, themes: Sequence[Theme], longest: int) -> list[Input]:
    """A day of about `longest` inputs at most, which the first of these themes leads."""
    day = blank_day(dice, offer)
    day.ordinary = True
    _switch_on(day, themes)
    begin(day)
    _run(day, themes, min(longest, _LONG_DAY if dice.chance(0.004) else dice.pick(_LENGTHS)))
    for theme in themes:
        if theme.finish:
            theme.finish(day)
    return day.inputs


def _switch_on(day: Day, themes: Sequence[Theme]) -> None:
    day.twists = [moves.move_quote, moves.amend, moves.cancel, moves.lone_order]
    # The first theme leads, so it has the last word.
    for theme in reversed(themes):
        if theme.prepare:
            theme.prepare(day)
        if theme.flavour:
            day.flavours.append((theme.rate * day.dice.pick((0.5, 1.0)), theme.flavour))
        day.twists += theme.twists * 3


def _run(day: Day, themes: Sequence[Theme], length: int) -> None:
    dice = day.dice
    usual = (moves.queue, moves.queue, moves.crowd)
    episodes = [*usual, *(episode for theme in themes for episode in theme.episodes * 3)]
    # The leading theme has the empty book, where its aim is truest.
    dice.pick(themes[0].episodes or usual)(day)
    while len(day.inputs) < length and not day.over:
        if dice.chance(0.2):
            moves.clear(day)
        day.stock = dice.pick(day.stocks)
        dice.pick(episodes)(day)
    if dice.chance(0.5) and not day.over:
        moves.sweep(day)
    elif dice.chance(0.2):
        moves.clear(day)
