"""The quote, the orders and the trade of a violation, each with its own line's stamp."""

from collections.abc import Iterator, Sequence

from alp_reference.messages import Accepted, Clock, Input, Output
from alp_reference.times import iso
from alp_specs.judge import Finding
from alpcheck.audit.events import Event
from alpcheck.audit.step import Step
from alpcheck.audit.timing.occurrences import orders_named
from alpcheck.report.model import Moment
from alpcheck.report.words import describe

_OUTPUTS_SHOWN = 8


def timeline(finding: Finding, steps: Sequence[Step], files: Sequence[str]) -> list[Moment]:
    return [
        moment
        for step in steps
        for moment in _moments(step, finding, files, last=step is steps[-1])
    ]


def _moments(step: Step, finding: Finding, files: Sequence[str], *, last: bool) -> Iterator[Moment]:
    def moment(message: Input | Output, event: Event | None, *, at_fault: bool) -> Moment:
        time = iso(event.time - event.shift) if event else step.message.time
        return Moment(time=time, event=describe(message), at_fault=at_fault)

    undone = last and finding.output is None
    if type(step.message) is not Clock or undone:
        cause = moment(step.message, step.event, at_fault=undone)
        if type(step.message) is not Clock:
            cause.file, cause.line = files[step.place[0]], step.place[1]
        yield cause
    shown = [
        at
        for at, output in enumerate(step.outputs)
        if (last and at == finding.output)
        or (type(output) is not Accepted and set(orders_named(output)) & set(finding.orders))
    ]
    if last and finding.output is not None:
        shown = [at for at in shown if at <= finding.output]
    for at in shown[-_OUTPUTS_SHOWN:]:
        # A trace has a line for every output, and no report of it.
        reports = step.reports[at] if at < len(step.reports) else None
        event = reports[0] if reports else None
        effect = moment(step.outputs[at], event, at_fault=last and at == finding.output)
        if reports != () and at < len(step.places):
            effect.file, effect.line = files[step.places[at][0]], step.places[at][1]
        yield effect
