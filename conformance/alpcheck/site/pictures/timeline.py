"""A firm-up as a timeline: a lane for each client, and time running down."""

from collections.abc import Sequence

from alp_reference.messages import Clock, Input, Invited, New, Output, Trade
from alpcheck.report.words import time_of_day
from alpcheck.session import Step
from alpcheck.site.pictures.svg import INK, QUIET, WIDTH, Canvas, colour, name

_LEFT, _TOP, _ROW = 120, 44, 38


def firm_up_timeline(steps: Sequence[Step]) -> tuple[str, str]:
    orders = {step.input.id: step.input for step in steps if isinstance(step.input, New)}
    clients = list(dict.fromkeys(order.client for order in orders.values()))
    width = (WIDTH - _LEFT) / len(clients)
    lanes = {order.id: _LEFT + clients.index(order.client) * width for order in orders.values()}
    rows = [(step.input.time, events) for step in steps for events in _rows(step)]
    canvas = Canvas("A timeline of the conditional orders, their invitations and what followed")
    bottom = _TOP + len(rows) * _ROW - 14
    for number, client in enumerate(clients):
        x = _LEFT + number * width
        canvas.label(x - 6, 12, f"Client {client}", font_weight="bold")
        canvas.line(x, 26, x, bottom, stroke_width=2)
    for number, (time, events) in enumerate(rows):
        y = _TOP + number * _ROW
        if not number or time != rows[number - 1][0]:
            canvas.label(4, y, time_of_day(time), fill=QUIET)
        for event in events:
            _draw(canvas, event, lanes, y)
    return canvas.description, canvas.svg(bottom + 4)


def _rows(step: Step) -> list[Sequence[Input | Output]]:
    rows: list[Sequence[Input | Output]] = [
        [step.input] * isinstance(step.input, New | Clock),
        [output for output in step.outputs if isinstance(output, Invited)],
        *([output] for output in step.outputs if isinstance(output, Trade)),
    ]
    return [row for row in rows if row]


def _draw(canvas: Canvas, event: Input | Output, lanes: dict[str, float], y: int) -> None:
    if isinstance(event, New):
        x = lanes[event.id]
        kind = f"firms up {event.firm_up}" if event.firm_up else "firm"
        canvas.dot(x, y, colour(event))
        canvas.label(x + 12, y - 6, name(event), fill=colour(event), font_weight="bold")
        canvas.label(x + 12, y + 9, "conditional" if event.conditional else kind, fill=QUIET)
    elif isinstance(event, Invited):
        canvas.dot(lanes[event.id], y, QUIET)
        canvas.label(lanes[event.id] + 12, y, f"{event.id} is invited to firm up")
    elif isinstance(event, Trade):
        left, right = sorted((lanes[event.buy], lanes[event.sell]))
        canvas.line(left, y + 6, right, y + 6, stroke=INK, stroke_width=2)
        canvas.dot(left, y + 6)
        canvas.dot(right, y + 6)
        words = f"{event.qty:,} trade at {event.price}"
        canvas.label(left + 12, y - 7, words, font_weight="bold")
    else:
        canvas.label(_LEFT + 12, y, "time passes", fill=QUIET)
