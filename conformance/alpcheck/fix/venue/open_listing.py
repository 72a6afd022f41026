"""A listing that takes in any stock when it is first named, though only a reset can list one.

The engine is reset with blank stocks, and each new symbol is given one. It starts with a few, so
that a short run is quick. While the day is still short it is reset with all that it will ever have
and the day is played again, so that no later message has to wait for that.
"""

from typing import TypeVar

from msgspec.structs import replace

from alp_reference import messages as m
from alpcheck.engines.reference import LocalEngine
from alpcheck.fix.session.listings import DEFAULT_LOT

MAX_STOCKS = 4_000

_FIRST_STOCKS = 16
_SHORT_DAY = 1_000

_Message = TypeVar("_Message", bound=m.Input | m.Output)


class OpenListing:
    """Stands before an engine, and takes the same inputs."""

    def __init__(self, engine: LocalEngine) -> None:
        self._engine = engine
        self._blanks: dict[str, str] = {}
        self._symbols: dict[str, str] = {}
        self._size = _FIRST_STOCKS
        self._day: list[m.Input] = []

    def add(self, symbol: str, *, quoted: bool) -> bool:
        """Orders alone can fill half the listing, so that a client cannot shut out the quotes."""
        if len(self._blanks) >= (MAX_STOCKS if quoted else MAX_STOCKS // 2):
            return False
        if len(self._blanks) == self._size:
            self._widen()
        blank = _blank(len(self._blanks))
        self._blanks[symbol], self._symbols[blank] = blank, symbol
        return True

    def handle(self, message: m.Input) -> list[m.Output]:
        if len(self._day) > _SHORT_DAY:
            self._widen()
        message = _renamed(message, self._blanks)
        outputs = self._put(message)
        if isinstance(message, m.Reset):
            self._day = []
        if self._size < MAX_STOCKS and (outputs or not isinstance(message, m.Clock)):
            self._day.append(message)
        return [_renamed(output, self._symbols) for output in outputs]

    def _put(self, message: m.Input) -> list[m.Output]:
        if isinstance(message, m.Reset):
            blanks = (m.Instrument(_blank(n), DEFAULT_LOT) for n in range(self._size))
            message = replace(message, instruments=tuple(blanks))
        return self._engine.handle(message)

    def _widen(self) -> None:
        day, self._day, self._size = self._day, [], MAX_STOCKS
        for message in day:
            self._put(message)


def _blank(number: int) -> str:
    """It holds FIX's separator, so no client can name it."""
    return f"\x01{number}"


def _renamed(message: _Message, names: dict[str, str]) -> _Message:
    name = names.get(getattr(message, "symbol", None) or "")
    return replace(message, symbol=name) if name else message
