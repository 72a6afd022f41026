"""One book's events, each once and each a single message."""

from collections.abc import Iterable, Iterator

from msgspec.structs import replace

from alp_reference.messages import Input, Trade
from alp_reference.times import iso
from alpcheck.audit.events import Event, Feed, Fill, Gap, Message
from alpcheck.audit.read.batch import UNREADABLE
from alpcheck.audit.skips import Skips
from alpcheck.fix_messages import BadField, Dialect, Market
from alpcheck.tables.symbols import stock_code

RESENT = "a resend or a second copy"

_REMEMBERED = 100_000


def single_messages(
    events: Iterable[Event], symbol: str, dialect: Dialect, skips: Skips, *, fills: bool
) -> Iterator[Event]:
    """`fills` is False where the trades are listed as well, and so would count twice."""
    market = Market(dialect)
    recent: set[tuple[object, ...]] = set()
    older: set[tuple[object, ...]] = set()
    for event in events:
        message = event.message
        if type(message) is Feed:
            yield from _quotes(event, message, market, symbol, skips)
        elif event.outputs is not None:
            yield from _flattened(event)
        elif type(message) is Fill and not fills:
            skips.add(event.place, "a fill that is also listed as a trade")
        elif not (event.record or event.session):
            yield event
        elif (key := _identity(event, message)) in recent or key in older:
            if event.record or event.resent:
                skips.add(event.place, RESENT)
            else:
                yield event
        else:
            recent.add(key)
            if len(recent) > _REMEMBERED:
                older, recent = recent, set()
            yield event


def without_copies(events: Iterable[Event], skips: Skips) -> Iterator[Event]:
    """Where two files cover the same orders, what both say at one time is taken from the first."""
    now = 0
    first: dict[tuple[object, ...], Event] = {}
    for event in events:
        if event.time != now:
            now, first = event.time, {}
        message = event.message
        id = getattr(message, "id", None) or (type(message) is Trade and message)
        earlier = first.setdefault((type(message), id), event) if id else event
        owners = {earlier.owner, event.owner} - {""}
        if earlier.file != event.file and len(owners) < 2:
            skips.add(event.place, RESENT)
        else:
            yield event


def _identity(event: Event, message: Message | None) -> tuple[object, ...]:
    """A resend may have a later time, and a drop copy another session."""
    if isinstance(message, Fill | Trade):
        return event.record, event.owner, message
    return type(message), event.record, event.request, event.owner, getattr(message, "id", message)


def _quotes(event: Event, feed: Feed, market: Market, symbol: str, skips: Skips) -> Iterator[Event]:
    try:
        for message in market.read(feed.pairs, dict(feed.pairs), iso(event.time)):
            if stock_code(getattr(message, "symbol", "")) == symbol:
                yield replace(event, message=message)
    except BadField as error:
        skips.add(event.place, UNREADABLE, str(error), lost=True)
        yield replace(event, message=Gap(quotes=True, orders=False))


def _flattened(event: Event) -> Iterator[Event]:
    """A trace that lacks its `reset` or its quotes is read as a log like any other."""
    if isinstance(event.message, Input):
        yield replace(event, outputs=None, lines=None)
    for output, line in zip(event.outputs or (), event.lines or (), strict=True):
        yield Event(event.time, event.rank, event.file, event.sequence, line, output)
