"""The engine loop: one input in, its outputs out."""

from typing import ClassVar

from alp_reference.books.pool import Pool
from alp_reference.books.venue import Venue
from alp_reference.messages import (
    PROTOCOL,
    Bust,
    Correct,
    ExchangeFill,
    ForceCancel,
    Hello,
    Input,
    Output,
    Refused,
    Reset,
)
from alp_reference.times import instant

# Until the first reset there are no stocks and no clients, so every order is refused.
_NOTHING = Reset("1970-01-01T00:00:00", instruments=(), clients=(), day="closed")


class Engine:
    pool_class: ClassVar[type[Pool]] = Pool

    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self.pool = self.pool_class(venue, _NOTHING)

    def hello(self) -> Hello:
        return Hello(
            PROTOCOL,
            name=f"alpcheck reference for {self.venue.name}",
            version="1",
            features=self.venue.features,
            choices=dict(self.venue.choices),
        )

    def handle(self, message: Input) -> list[Output]:
        """What has fallen due by the input's time, and then the answer to the input."""
        if type(message) is Reset:
            self.pool = self.pool_class(self.venue, message)
            return []
        pool = self.pool
        blotter = pool.blotter
        outputs = blotter.outputs = []
        blotter.advance(instant(message.time) - pool.midnight)
        pool.handlers.get(type(message), self.decline)(message)
        return outputs

    def decline(self, message: Input) -> None:
        """An input of a feature that the venue lacks is refused if it needs an answer."""
        outputs, reason = self.pool.blotter.outputs, "the venue does not offer this"
        if isinstance(message, Bust | Correct):
            outputs.append(Refused(message.buy, reason=reason))
        elif isinstance(message, ForceCancel | ExchangeFill):
            outputs.append(Refused(message.id, reason=reason))
