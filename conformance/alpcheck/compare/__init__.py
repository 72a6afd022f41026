"""One trace through several venues' reference engines, to see how the same orders fare."""

from collections.abc import Sequence

from msgspec import Struct

from alp_reference.messages import (
    Accepted,
    Cancelled,
    Input,
    New,
    Output,
    Rejected,
    Reset,
    Trade,
)
from alp_specs.catalogue import rulebook
from alp_specs.judge import Judge
from alpcheck.compare.translate import Translator
from alpcheck.engines.reference import build_engine
from alpcheck.session import Clocks

FORMAT = 1


class Fill(Struct):
    # The position in the trace of the input whose reply held it, the first reset being 0.
    input: int
    trade: Trade


class Fate(Struct):
    """What became of one order. `input` is its position in the trace."""

    input: int
    id: str
    answer: str = "not sent"
    reason: str | None = None
    cancelled: int = 0
    fills: list[tuple[int, str]] = []


class VenueResult(Struct):
    venue: str
    translation: list[str]
    orders: list[Fate]
    fills: list[Fill]


class Comparison(Struct):
    format: int
    inputs: list[Input]
    venues: list[VenueResult]


def compare(inputs: Sequence[Input], venues: Sequence[str], source: str | None) -> Comparison:
    """The venue that the trace comes from, if it says, gets it as it stands."""
    results = [
        _through(venue, inputs, translate=rulebook(venue).venue != source) for venue in venues
    ]
    return Comparison(FORMAT, list(inputs), results)


def _through(venue: str, inputs: Sequence[Input], *, translate: bool) -> VenueResult:
    engine, translator = build_engine(venue), Translator(venue)
    clocks = Clocks(Judge(venue).boundaries)
    orders: list[Fate] = []
    fills: list[Fill] = []
    accepted: dict[str, Fate] = {}
    for position, message in enumerate(inputs):
        if isinstance(message, Reset):
            accepted = {}
        elif isinstance(message, New):
            orders.append(Fate(position, message.id))
        sent = clocks.add(translator.translate(message) if translate else [message])
        for output in (output for each in sent for output in engine.handle(each)):
            if isinstance(output, Accepted):
                accepted[output.id] = orders[-1]
                orders[-1].answer = "accepted"
            elif isinstance(output, Rejected):
                orders[-1].answer, orders[-1].reason = "rejected", output.reason
            elif isinstance(output, Trade):
                fills.append(Fill(position, output))
            _note(output, accepted)
    return VenueResult(venue, list(translator.changes), orders, fills)


def _note(output: Output, orders: dict[str, Fate]) -> None:
    if isinstance(output, Trade):
        for order in (output.buy, output.sell):
            orders[order].fills.append((output.qty, output.price))
    elif isinstance(output, Cancelled):
        orders[output.id].cancelled += output.qty
