"""One form for what any recording says, whichever kind of file it came from."""

from operator import attrgetter

from msgspec import Struct

from alp_reference.messages import Input, New, Output

Place = tuple[int, int]
"""A file, by its number in the audit, and a line."""

UNKNOWN_BUY, UNKNOWN_SELL, UNNAMED = "(unknown buy)", "(unknown sell)", "(no client)"


class _Record(Struct, frozen=True, omit_defaults=True, gc=False, tag_field="type", tag=True):
    pass


class Fill(_Record, frozen=True):
    """One side of a trade."""

    id: str
    buy: bool | None
    qty: int
    price: str
    match: str | None = None
    alert: str | None = None
    # The order's filled shares after this fill, which tell two like fills apart.
    cum: int | None = None


class Change(_Record, frozen=True):
    """A bust, or with a quantity and a price a correction, of the trade or fill so named."""

    of: str
    qty: int | None = None
    price: str | None = None


class Restated(_Record, frozen=True):
    """The pool has cut an order's total, unasked."""

    id: str
    qty: int
    reason: str | None = None


class Done(_Record, frozen=True):
    """The order is said to end filled, so any odd part of it went back unrecorded."""

    id: str


class TradeReport(_Record, frozen=True):
    """The trade so named was reported to the exchange."""

    of: str


class Feed(_Record, frozen=True):
    """FIX market data, which can be read only in order: an update gives just what changed."""

    pairs: list[tuple[int, str]]


class Gap(_Record, frozen=True):
    """A line was lost here, which may have been a quote, or about an order."""

    quotes: bool
    orders: bool
    # Whether it may have lifted a halt.
    states: bool = False


class Unsure(_Record, frozen=True):
    """The order was amended or cancelled, and the recording does not say when."""

    id: str


class LastTerms(_Record, frozen=True):
    """The order's row has the terms that it had from this time on, and perhaps not before."""

    id: str
    since: int
    # Whether the row says that it was then filled, whatever its size suggests.
    filled: bool = False


class Closure(_Record, frozen=True):
    """The exchange shuts for a part of the day, as in a typhoon, or opens again."""

    closed: bool


class Claim(_Record, frozen=True):
    """Says which stock an id belongs to, for the events that name no stock."""

    id: str
    symbol: str
    rejected: bool = False


class Used(_Record, frozen=True):
    """The next order with this id repeats one from another stock."""

    id: str


Message = (
    Input | Output | Fill | Change | Restated | TradeReport | Feed | Gap | Unsure | Claim | Used
    | LastTerms | Closure | Done
)  # fmt: skip


class Event(Struct, array_like=True, omit_defaults=True, gc=False):
    """The first four fields order events: at one time, quotes come before orders before trades."""

    time: int
    rank: int
    file: int
    sequence: int
    line: int
    message: Message | None
    # From a trace: the step's outputs with their lines, and the time of the step before.
    outputs: list[Output] | None = None
    lines: list[int] | None = None
    before: int = 0
    # Whose order it is, and for a trade whose sell order. Ids need be unique only for one owner.
    owner: str = ""
    seller: str = ""
    session: str = ""
    # The order's other names: the id of this request, and the pool's own id.
    request: str = ""
    pool_id: str = ""
    # The id of this very record, by which a resend is known and a bust names a trade.
    record: str = ""
    resent: bool = False
    # The order as a report describes it, for when the request is not in the recording.
    terms: New | None = None
    # When a trade was reported to the exchange; -1 if the export shows that it never was.
    reported: int = 0
    # Whether a principal order is so marked only by FIX's capacity tag.
    tagged: bool = False
    # Its MsgSeqNum, or its cell in a column of sequence numbers; 0 if it has none.
    number: int = 0
    # How long after its time a FIX message was sent.
    sent: int = 0
    # The fields of an order whose cells are blank, where a blank is not itself a value.
    blank: tuple[str, ...] = ()
    # Whether it comes from the cells of another event's row, and so has no line of its own.
    derived: bool = False
    # How far its time has been moved from its stamp.
    shift: int = 0

    @property
    def place(self) -> Place:
        return self.file, self.line


position = attrgetter("time", "rank", "file", "sequence")
