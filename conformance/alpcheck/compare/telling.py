"""A small book on which two rulebooks' reference engines part ways."""

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from itertools import chain, islice

from msgspec.structs import replace

from alp_reference.messages import Input, Output
from alp_reference.venues import build
from alp_reference.wire import encode
from alp_specs.catalogue import Rulebook
from alp_specs.judge import Judge
from alpcheck.certify.simplify import simpler
from alpcheck.generate import Days
from alpcheck.session import Clocks, Step

_DAYS = 400
# The first few books found are all shrunk, and the smallest is kept.
_FINDS = 3


def telling_day(
    one: Rulebook, other: Rulebook, topics: Collection[str], known: Iterable[list[Input]] = ()
) -> list[Input] | None:
    """Among the known days, or else on new ones about these topics. None if there is none."""
    players = player(one), player(other)

    def parting(inputs: list[Input]) -> list[Input] | None:
        """The inputs up to the first that the two answer differently."""
        sent = _with_clocks(inputs, one, other)
        for count, steps in enumerate(zip(*(play(sent) for play in players), strict=True), 1):
            if _substance(steps[0].outputs) != _substance(steps[1].outputs):
                return sent[:count]
        return None

    if found := next(filter(None, map(parting, known)), None):
        return _shrunk(found, parting)
    days = chain.from_iterable(zip(_days(one, topics), _days(other, topics), strict=False))
    finds = islice(filter(None, map(parting, islice(days, _DAYS))), _FINDS)
    return min((_shrunk(day, parting) for day in finds), key=len, default=None)


def player(book: Rulebook) -> Callable[[Iterable[Input]], Iterator[Step]]:
    """Plays days to the rulebook's reference engine."""
    engine = build(book)
    return lambda inputs: (Step(message, engine.handle(message)) for message in inputs)


def _with_clocks(inputs: list[Input], *books: Rulebook) -> list[Input]:
    return list(Clocks({time for book in books for time in _boundaries(book)}).add(inputs))


@cache
def _boundaries(book: Rulebook) -> tuple[int, ...]:
    return tuple(Judge(book).boundaries)


def _substance(outputs: Iterable[Output]) -> list[Output]:
    return [replace(output, reason=None) for output in outputs]


def _days(book: Rulebook, topics: Collection[str]) -> Iterator[list[Input]]:
    days = Days(book, seed=1)
    days.steer({rule.id: 100 for rule in book.testable() if rule.topic not in topics})
    return iter(days)


def _shrunk(day: list[Input], parting: Callable[[list[Input]], list[Input] | None]) -> list[Input]:
    def size(inputs: list[Input]) -> tuple[int, int]:
        return len(inputs), len(encode(inputs))

    while True:
        fewer = (day[:at] + day[at + 1 :] for at in reversed(range(1, len(day))))
        found = filter(None, map(parting, chain(fewer, simpler(day, retime=True))))
        smaller = next((each for each in found if size(each) < size(day)), None)
        if smaller is None:
            return day
        day = smaller
