"""A picture of a run, drawn from its inputs and the engine's replies."""

from collections.abc import Sequence

from alp_reference.messages import Invited, New
from alpcheck.session import Step
from alpcheck.site.pictures.bars import allocation_bars
from alpcheck.site.pictures.book import books_against_quotes
from alpcheck.site.pictures.timeline import firm_up_timeline


def pictures(steps: Sequence[Step]) -> list[tuple[str, str]]:
    """Descriptions and SVG of the kind that suits what decides the run: time, price or size."""
    if any(isinstance(output, Invited) for step in steps for output in step.outputs):
        return [firm_up_timeline(steps)]
    orders = [step.input for step in steps if isinstance(step.input, New)]
    if len({(order.peg, order.limit) for order in orders}) > 1:
        return books_against_quotes(steps)
    return [allocation_bars(steps)] if orders else []
