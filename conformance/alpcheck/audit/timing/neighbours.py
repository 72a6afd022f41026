"""The steps around a finding whose order the stamps leave open, and what is known of that order."""

from collections.abc import Callable, Container, Iterator, Sequence

from msgspec.structs import replace

from alp_reference import messages as kit
from alpcheck.audit.step import Step
from alpcheck.audit.timing.occurrences import Evidence, Occurrence, orders_named

HOPS = 3
"""How far overlapping stamps are followed from a finding."""


def around(
    focus: Step, steps: Sequence[Step], evidence: Evidence, latency: int
) -> tuple[Sequence[Step], set[Step]]:
    """The steps whose times overlap its own, or theirs; and those that are not at the edge."""
    spans = [_span(evidence.occurrences(step)) for step in steps]
    first = last = steps.index(focus)
    inner: Sequence[Step] = [focus]
    for _ in range(HOPS):
        inner = steps[first : last + 1]
        # Quotes keep their own order, so one that overlaps leads no further.
        leading = [
            spans[at]
            for at, step in enumerate(inner, first)
            if step is focus or step.outputs or type(step.message) is not kit.Quote
        ]
        start = min(span[0] for span in leading) - latency
        end = max(span[1] for span in leading) + latency
        near = [at for at, span in enumerate(spans) if span[0] <= end and span[1] >= start]
        first, last = min(first, near[0]), max(last, near[-1])
    return steps[first : last + 1], set(inner)


def with_hidden_causes(
    steps: Sequence[Step], hidden: Container[str], may_hide: Callable[[Step], bool]
) -> Iterator[Step]:
    """A `clock` for a cause that no file shows. Before a trade it is an amendment of a `hidden`
    order, or whatever its step may hide. Before a cancel that came amid trades and gives a reason,
    it is the operator's decision.
    """
    for step in steps:
        for output, reports in zip(step.outputs, step.reports, strict=True):
            unseen = type(output) is kit.Trade and (
                output.buy in hidden or output.sell in hidden or may_hide(step)
            )
            if unseen or (reports and _may_be_the_operators(output, step)):
                event = replace(reports[0], derived=True)
                yield Step(
                    kit.Clock(step.message.time), step.time, step.place, event=event, turn=step.turn
                )
                break
        yield step


def may_follow_a_timer(step: Step) -> bool:
    """Whether a request's step has a trade that the request did not bring about."""
    request = step.message
    if not isinstance(request, kit.New | kit.Amend | kit.Cancel):
        return False
    trades = (each for each in step.outputs if type(each) is kit.Trade)
    return any(type(request) is not kit.New or request.id not in (t.buy, t.sell) for t in trades)


def _may_be_the_operators(output: kit.Output, step: Step) -> bool:
    unasked = type(output) is kit.Cancelled and orders_named(step.message) != (output.id,)
    return unasked and bool(output.reason) and kit.Trade in map(type, step.outputs)


def constraints(items: Sequence[Occurrence], evidence: Evidence) -> list[int]:
    """For each item, a bit for each that must precede it."""
    before = [
        sum(
            1 << at
            for at, one in enumerate(items)
            if at != to and (evidence.precedes(one, other) or (at < to and _leads_to(one, other)))
        )
        for to, other in enumerate(items)
    ]
    # Where the files contradict each other, neither is taken as a fact.
    return [
        sum(1 << at for at in range(len(items)) if mask >> at & 1 and not before[at] >> to & 1)
        for to, mask in enumerate(before)
    ]


def _span(parts: list[Occurrence]) -> tuple[int, int]:
    return min(part.earliest for part in parts), max(part.latest for part in parts)


def _leads_to(one: Occurrence, other: Occurrence) -> bool:
    """Of two things that happened to one order, whether only this order of them makes sense."""
    if set(one.orders).isdisjoint(other.orders):
        # The order of a reply's cancels is of no account.
        return one.step is other.step and type(one.message) is type(other.message) is kit.Cancelled
    if type(one.message) is kit.New or (one.is_input and other.is_input):
        return True
    return not other.is_input and type(other.message) is not kit.Trade and not one.is_input
