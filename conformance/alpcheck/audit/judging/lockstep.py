"""A trace's steps for one book, as they stand."""

from collections.abc import Iterable, Iterator

from alp_reference.messages import (
    Accepted,
    Amend,
    Cancel,
    Cancelled,
    Clock,
    New,
    Rejected,
)
from alp_reference.times import instant, iso
from alpcheck.audit.events import Claim, Event, Used
from alpcheck.audit.plan import Book
from alpcheck.audit.read.batch import CUT
from alpcheck.audit.results.outcome import Outcome
from alpcheck.audit.step import Step


def lockstep(
    book: Book, events: Iterable[Event], outcome: Outcome, *, cut_off: bool
) -> Iterator[Step]:
    """A book of some stocks gets a `clock` wherever another stock's input moved the time for it."""
    day = book.day
    assert day.reset is not None
    now = instant(day.reset.time)
    may_be_cut = day.ends_file and not day.saved_failure
    used: set[str] = set()
    for step, before in _joined(events, used):
        message = step.message
        if step.place == day.place:
            step.message = day.reset
        elif may_be_cut and step.place == day.contents.end and (cut_off or _is_unanswered(step)):
            if not isinstance(message, Clock):
                outcome.skips.add(step.place, CUT, "its reply may not be whole", lost=True)
            return
        elif before > now and not book.whole_day and Cancelled in map(type, step.outputs):
            yield Step(Clock(iso(before)), before, step.place)
        if used and isinstance(message, New) and message.id in used:
            used.remove(message.id)
            _judge_used_id(step, message, outcome)
        now = step.time
        yield step
    if now < day.contents.last and not book.whole_day and not cut_off:
        yield Step(Clock(iso(day.contents.last)), day.contents.last, day.contents.end)


def _joined(events: Iterable[Event], used: set[str]) -> Iterator[tuple[Step, int]]:
    """Each step, put together from its pieces, with the time of the input before it."""
    step: Step | None = None
    before = 0
    for event in events:
        message = event.message
        if type(message) is Claim:
            continue
        if message is None and step is not None and event.place == step.place:
            step.outputs += event.outputs or ()
            step.places += [(event.file, line) for line in event.lines or ()]
            continue
        if step is not None:
            yield step, before
            step = None
        if type(message) is Used:
            used.add(message.id)
            continue
        file, before = event.file, event.before
        step = Step(
            message or Clock(iso(event.time)),  # type: ignore[arg-type]
            event.time,
            (file, event.line),
            event.outputs or [],
            [(file, line) for line in event.lines or ()],
        )
    if step is not None:
        yield step, before


def _is_unanswered(step: Step) -> bool:
    return not step.outputs and isinstance(step.message, New | Amend | Cancel)


def _judge_used_id(step: Step, new: New, outcome: Outcome) -> None:
    """This book's judge never saw the id's first use, so the refusal is checked here."""
    own = [output for output in step.outputs if getattr(output, "id", None) == new.id]
    kinds = [type(output) for output in own]
    if kinds not in ([Rejected], [Accepted, Cancelled]):
        message = f"{new.id} was accepted, although its id has been used."
        outcome.own_finding("ids", message, "It is refused.", step, new.symbol)
        return
    kept = [at for at, output in enumerate(step.outputs) if output not in own]
    step.message = Clock(new.time)
    step.outputs, step.places = [step.outputs[at] for at in kept], [step.places[at] for at in kept]
