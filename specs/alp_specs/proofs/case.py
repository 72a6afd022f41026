"""What a theorem is: a function that asks a `Case` for values, runs code, and makes claims.

The same function serves three ways. The prover gives it unknowns, a replay gives it the numbers
of a counterexample, and Hypothesis gives it large books.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, TypeVar

from msgspec.structs import asdict

from alp_reference.books.venue import Venue
from alp_reference.messages import Input, Output
from alp_reference.rulebooks import Named
from alp_reference.rulebooks.topics import holds
from alp_reference.venues import compose
from alp_specs.catalogue import Rulebook, rulebook
from alp_specs.proofs.logic import Number, Truth, implies
from alp_specs.proofs.symbolic.paths import Impossible

T = TypeVar("T")

_SELF_MATCH = {"never": "always", "with_broker_priority": "unless_broker"}


@dataclass(frozen=True)
class Claim:
    topic: str
    text: str
    holds: Truth
    given: Truth = True
    # Set where the rule itself requires that `given` can come about.
    must_occur: bool = False

    def truth(self) -> Truth:
        return implies(self.given, self.holds)


class Case(ABC):
    """One run of a theorem for one venue."""

    # Set when the inputs must be ones that the kit may send to any engine.
    realistic = False
    # Set by Hypothesis, for books larger than the prover can cover.
    large = False
    # Unset to keep to the first reading of each open point.
    all_readings = True
    seed = 1

    def __init__(self, venue: Named) -> None:
        self.venue = rulebook(venue)
        self.settings = self.venue.settings
        self.rules = self.venue.by_topic()
        self.readings: dict[str, str] = {}
        self.steps: list[tuple[Input, list[Output]]] = []
        self.claims: list[Claim] = []
        self.notes: dict[str, Any] = {}
        # In a search for an example, choices that are made beforehand: the place of each by name.
        self.hints: dict[str, int] = {}

    @abstractmethod
    def integer(self, name: str, low: int = 0, high: int | None = None) -> Number:
        """Any whole number from `low` to `high`."""

    @abstractmethod
    def choose(self, name: str, options: Sequence[T]) -> T:
        """Any one of the options."""

    def assume(self, truth: Truth) -> None:
        """A premise of the theorem."""
        if not truth:
            raise Impossible

    def prefer(self, truth: Truth) -> None:  # noqa: B027
        """What makes an example easy to read. It has no part in a proof."""

    def opaque(self, function: Callable[..., Number], *args: Number) -> Number:
        """The function's value, of which a proof knows only what lemmas then say.

        The function must be linear in its first argument once the others are known.
        """
        return function(*args)

    def substitute(self, parts: T, method: str, lemma: Callable[..., Number]) -> T:
        """In a proof, a copy in which a lemma answers for one method. Otherwise no change."""
        return parts

    def lemma(self, truth: Truth) -> None:
        """A fact about an opaque value, which another theorem proves."""
        self.assume(truth)

    def usually(self, truth: Truth) -> None:
        """What a realistic input must meet, and a proof does not assume."""
        if self.realistic:
            self.assume(truth)
        else:
            self.prefer(truth)

    def claim(self, topic: str, text: str, holds: Truth, *, given: Truth = True) -> None:
        """What the rule on this topic requires, of a venue that has such a rule."""
        if topic in self.rules:
            self.claims.append(Claim(topic, text, holds, given))

    def possible(self, topic: str, text: str, truth: Truth) -> None:
        """What the rule requires to be true on at least one path."""
        self.claims.append(Claim(topic, text, True, truth, must_occur=True))

    def show(self, **values: Any) -> None:
        """Add to what a counterexample prints, where there are no messages to tell it."""
        self.notes.update(values)

    def distinguish(self, *truths: Truth) -> None:
        """Derive a test for each way that these go. A proof covers them all in one path."""
        for truth in truths if self.realistic else ():
            bool(truth)

    def either(self, name: str) -> bool:
        return self.choose(name, (False, True))

    def count(self, proved: int, tested: int) -> int:
        """How many orders to use: few for the prover, and up to many for Hypothesis."""
        return int(self.integer("orders", proved, tested)) if self.large else proved

    def has(self, topic: str) -> bool:
        return topic in self.rules

    def is_open(self, topic: str) -> bool:
        return self.has(topic) and self.rules[topic].kind == "open"

    def reading(self, topic: str) -> str:
        """The reading in force: the chosen one, or the settled one, or else the first."""
        if self.is_open(topic):
            return self.readings.get(topic) or next(iter(self.rules[topic].readings))
        if topic == "self_match_default" and self.settings.self_match in _SELF_MATCH:
            return _SELF_MATCH[self.settings.self_match]
        return self.venue.settled[topic]

    def vary(self, *topics: str) -> None:
        """Cover every combination of the readings of these open points."""
        for topic in topics:
            if self.is_open(topic) and self.all_readings:
                self.readings[topic] = self.choose(topic, list(self.rules[topic].readings))

    def vary_singly(self, *topics: str) -> bool:
        """Cover each reading of these open points, the rest at their first. True if all are."""
        others = [
            {topic: reading}
            for topic in topics
            if self.is_open(topic) and self.all_readings
            for reading in list(self.rules[topic].readings)[1:]
        ]
        chosen = self.choose("reading", [{}, *others])
        self.readings.update(chosen)
        return not chosen

    def choices(self) -> dict[str, str]:
        return {self.rules[topic].id: reading for topic, reading in self.readings.items()}

    def composition(self, *, lemmas: bool = True) -> Venue:
        """The reference's own parts for this venue, under the readings in force."""
        return compose(self.venue, self.choices())


class Replay(Case):
    """A run on plain numbers. `values` has each integer, and the place of each chosen option."""

    def __init__(
        self, venue: Named, values: Mapping[str, int], *, seed: int = 1, realistic: bool = False
    ) -> None:
        super().__init__(venue)
        self._values, self.seed, self.realistic = values, seed, realistic
        self.all_readings = not realistic

    def integer(self, name: str, low: int = 0, high: int | None = None) -> Number:
        return self._values.get(name, low)

    def choose(self, name: str, options: Sequence[T]) -> T:
        return options[self._values.get(name, 0)]


class Sample(Case):
    """A run on small numbers drawn from a seed. Seed 0 takes the least of each."""

    def __init__(self, venue: Named, seed: int) -> None:
        super().__init__(venue)
        self.seed, self._random = seed, Random(seed)
        self._reach = (0, 2, 5, 12)[seed % 4]

    def integer(self, name: str, low: int = 0, high: int | None = None) -> Number:
        value = low + self._random.randint(0, self._reach)
        return value if high is None else min(value, high)

    def choose(self, name: str, options: Sequence[T]) -> T:
        return self._random.choice(options) if self.seed else options[0]


@dataclass(frozen=True)
class Theorem:
    name: str
    run: Callable[[Case], None]
    statement: str
    bound: str
    # Catalogue topics that its claims cover, and open points whose readings it goes through.
    topics: tuple[str, ...]
    readings: tuple[str, ...] = ()
    # It applies to a venue that has a rule on any of these topics.
    where: tuple[str, ...] = ()
    # And whose settings meet this condition, written as in `_topics.toml`.
    needs: str = ""
    # Whether `Case.count` lets Hypothesis carry it to more orders.
    scales: bool = False
    # Whether it drives the whole engine with messages, and does not call its functions directly.
    sends: bool = True
    control: bool = False
    # Whether it is a step of the induction, on which the invariants of its topics rest.
    any_size: bool = False

    def applies(self, venue: Named) -> bool:
        book = rulebook(venue)
        ruled = not book.by_topic().keys().isdisjoint(self.where or self.topics)
        return ruled and holds(self.needs, asdict(book.settings) | book.settled)

    def rule_ids(self, book: Rulebook) -> tuple[str, ...]:
        rules = book.by_topic()
        return tuple(rules[topic].id for topic in self.topics + self.readings if topic in rules)


def theorem(
    *topics: str,
    bound: str,
    readings: str = "",
    where: str = "",
    needs: str = "",
    scales: bool = False,
    sends: bool = True,
) -> Callable[[Callable[[Case], None]], Theorem]:
    """Make a theorem of a function. Its docstring's first paragraph is the statement."""

    def make(run: Callable[[Case], None]) -> Theorem:
        statement = " ".join((run.__doc__ or "").split("\n\n")[0].split())
        name = run.__name__.replace("_", "-")
        lists = tuple(readings.split()), tuple(where.split())
        return Theorem(name, run, statement, bound, topics, *lists, needs, scales, sends)

    return make
