"""Play one rung of a ladder: large days, a little at a time, until something stops them."""

import time
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from alp_reference.messages import Accepted, Amend, Cancelled, Input, New, Refused, Rejected
from alpcheck.certify.budget import Patience
from alpcheck.engines import Connection
from alpcheck.engines.hello import parts_lacking
from alpcheck.engines.sizes import SIZES, Gauge, past_limits
from alpcheck.engines.without import leave_out
from alpcheck.generate.day import Offer
from alpcheck.generate.growth import Ladder
from alpcheck.session import Session, Step
from alpcheck.text import printable

# Inputs are sent ahead only as far as the engine answers in about this many seconds.
_AHEAD = 0.25
_MOST_AHEAD = 1000
# So many findings of rules that were already broken end a day too.
_STORM = 50
# Without the replies these can only be overestimated, so each ladder keeps within them itself.
_IN_THE_BOOK = ("resting_orders", "sweep", "price_levels")


class Refusal(NamedTuple):
    name: str
    size: int
    words: str


@dataclass
class Rung:
    """How the days of one size went."""

    most: dict[str, int] = field(default_factory=dict)
    broken: bool = False
    refused: Refusal | None = None
    # By the engine's speed, and by one of its limits.
    unfinished: bool = False
    cut: bool = False


@dataclass(frozen=True)
class Climb:
    ladder: Ladder
    offer: Offer
    seed: str

    def words(self, size: int) -> str:
        return SIZES[self.ladder.size].words.format(size)

    def days(
        self, size: int, connection: Connection, limits: Mapping[str, int], rung: Rung
    ) -> Iterator[list[Input]]:
        """The days of this size, as far as they can be sent."""
        firm = {
            n: most
            for n, most in limits.items()
            if n not in _IN_THE_BOOK or most < SIZES[n].ordinary
        }
        for whole in self.ladder.days(self.offer, self.seed, size):
            day = leave_out(whole, parts_lacking(connection.hello))
            end = next((position for position, _ in past_limits(day, firm)), len(day))
            rung.cut |= end < len(day) and bool(self.ladder.cost)
            if day := connection.fit(day[:end]) if end else []:
                yield day


@dataclass(frozen=True)
class Grown:
    """Where on which ladder a failure was seen."""

    climb: Climb
    size: int
    # The largest size that had passed.
    passed: int
    limits: Mapping[str, int]


def play(
    session: Session, day: Sequence[Input], patience: Patience, known: Collection[str], rung: Rung
) -> tuple[list[Step], Gauge]:
    """The steps up to the first that breaks a rule not yet `known`, and their sizes."""
    steps: list[Step] = []
    gauge, position, count, findings = Gauge(), 0, 64, 0
    stopped = False
    while position < len(day) and not stopped:
        if patience.left() <= 0:
            rung.unfinished = True
            break
        started = time.monotonic()
        with patience.counting(session):
            played = session.send(day[position : position + count])
        position += count
        count = min(_MOST_AHEAD, 2 * count, 1 + int(count * _AHEAD / (time.monotonic() - started)))
        for step in played:
            steps.append(step)
            gauge.add(step.input, step.outputs)
            if step.findings:
                findings += 1
                new = any(finding.rule not in known for finding in step.findings)
                if stopped := new or findings > _STORM or _refusal(step) is not None:
                    rung.broken = True
                    break
    rung.most = {name: max(size, rung.most.get(name, 0)) for name, size in gauge.most.items()}
    return steps, gauge


def is_limit(
    climb: Climb, steps: Sequence[Step], gauge: Gauge, declared: Mapping[str, int]
) -> Refusal | None:
    """Whether the last step is a clean refusal, past an ordinary size and any that was claimed."""
    words = _refusal(steps[-1]) if steps and steps[-1].findings else None
    name = "orders_in_a_day" if climb.ladder.size == "events" else climb.ladder.size
    if name == "sweep":
        # It may be the queue that is too long, before anything has swept it.
        size = gauge.now.get("resting_orders", 0) - 1
    else:
        size = gauge.now.get(name, gauge.most[name])
    if words is None or size <= max(SIZES[name].ordinary, declared.get(name, 0)):
        return None
    # An engine that has taken an id of this length has no limit on it: it has confused two.
    took = any(isinstance(each, Accepted) for step in steps[:-1] for each in step.outputs)
    return None if name == "id_length" and took else Refusal(name, size, words)


def _refusal(step: Step) -> str | None:
    """What the engine did, if all that it did was to turn a request away."""
    message, outputs = step.input, step.outputs
    if not isinstance(message, New | Amend) or any(
        getattr(o, "id", "") != message.id for o in outputs
    ):
        return None
    kinds = [type(output) for output in outputs]
    whole = kinds == [Accepted, Cancelled] and getattr(outputs[1], "qty", 0) == message.qty
    if kinds not in ([Rejected], [Refused]) and not (
        whole and getattr(message, "tif", "") == "day"
    ):
        return None
    reason = f' ("{printable(outputs[-1].reason, limit=80)}")' if outputs[-1].reason else ""
    return f"refused {'an order' if isinstance(message, New) else 'an amendment'}{reason}"
