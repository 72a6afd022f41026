"""How far an engine's replies are those of a rulebook's reference, and of which of two."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import islice
from typing import Any, Literal

from msgspec.structs import asdict

from alp_reference.messages import Accepted, Cancelled, Input, Output, Rejected, Trade
from alp_specs.catalogue import Rulebook
from alp_specs.judge import Judge
from alpcheck.compare.telling import player
from alpcheck.engines.hello import features_of
from alpcheck.generate import Days
from alpcheck.identify.engine import Subject
from alpcheck.identify.probe import NoAnswerError
from alpcheck.session import Clocks, Step

Day = list[Step]
Side = Literal["one", "other", "neither"]

# Two rulebooks are compared on so many days for each side that the engine takes, out of so many.
_TELLING, _TRIED = 6, 50
_OFTEN = 100


def _substance(outputs: Sequence[Output]) -> list[str]:
    """What a reply does, however it is worded. Only its trades have an order."""

    def essence(output: Output) -> object:
        if isinstance(output, Rejected | Cancelled):
            return "gone", output.id
        fields: dict[str, Any] = asdict(output) | {"reason": None}
        if fields.get("price"):
            fields["price"] = Decimal(fields["price"]).normalize()
        return type(output).__name__, *fields.values()

    others = {repr(essence(each)) for each in outputs if not isinstance(each, Accepted | Trade)}
    return [repr(essence(each)) for each in outputs if isinstance(each, Trade)] + sorted(others)


def alike(one: Step, other: Step) -> bool:
    return one.outputs == other.outputs or _substance(one.outputs) == _substance(other.outputs)


def _parting(day: Iterable[Step], other: Iterable[Step]) -> int | None:
    pairs = enumerate(zip(day, other, strict=False))
    return next((at for at, steps in pairs if not alike(*steps)), None)


def partings(book: Rulebook, days: Iterable[Day]) -> dict[int, int]:
    """For each day that the reference answers otherwise, by its number, the first such step."""
    play = player(book)
    found = (_parting(day, play(step.input for step in day)) for day in days)
    return {number: at for number, at in enumerate(found) if at is not None}


def days_for(
    book: Rulebook, engine: Subject, seed: int, topics: Sequence[str] = ()
) -> Iterator[list[Input]]:
    """Generated days that the engine can be sent, leaning toward these topics. Some are empty."""
    connection = engine.connection
    days = Days(book, seed, features_of(connection.hello, book), connection.sets_clock)
    days.steer({rule.id: _OFTEN for rule in book.testable() if rule.topic not in topics})
    clocks = Clocks({*Judge(book).boundaries, *engine.boundaries})
    return (list(clocks.add(connection.adapt(day))) for day in days)


def sides_taken(
    one: Rulebook, other: Rulebook, engine: Subject, seed: int, topics: Sequence[str]
) -> tuple[Counter[Side], dict[Side, Day]]:
    """Where the two references part on days made for `one`, how often the engine goes with each.

    Also the shortest day for each side. A day on which it has left both before says nothing.
    """
    count: Counter[Side] = Counter()
    shortest: dict[Side, Day] = {}
    play_one, play_other = player(one), player(other)
    with suppress(NoAnswerError):
        for inputs in islice(days_for(one, engine, seed, topics), _TRIED):
            first: Day = []
            for mine, theirs in zip(play_one(inputs), play_other(inputs), strict=True):
                first.append(mine)
                if not alike(mine, theirs):
                    day = engine.exchange(inputs[: len(first)])
                    if _parting(day[:-1], first) is None:
                        side = _side(day[-1], mine, theirs)
                        count[side] += 1
                        shortest[side] = min(shortest.get(side, day), day, key=len)
                    break
            if count.total() >= _TELLING * len(count) > 0:
                break
    return count, shortest


def _side(step: Step, one: Step, other: Step) -> Side:
    return "one" if alike(step, one) else "other" if alike(step, other) else "neither"
