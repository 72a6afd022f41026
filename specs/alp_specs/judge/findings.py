"""What the judge is told about a recording, and what it says about a reply."""

from msgspec import Struct

from alp_specs.catalogue import Fact


class Recording(Struct, frozen=True, kw_only=True):
    """Tells the judge that its steps were pieced together from logs.

    An output may then come in a later step than its cause, such as a `clock`. What is due counts
    as left undone only once `latency` has passed, and a trade may use a quote up to that stale.
    """

    missing: frozenset[Fact] = frozenset()
    latency: int = 0  # microseconds


class BookRow(Struct, frozen=True, omit_defaults=True):
    """A resting order, ready to show."""

    id: str
    client: str
    side: str
    open: int
    limit: str | None = None
    peg: str | None = None
    min_qty: int | None = None
    notes: str = ""


class BookView(Struct, frozen=True, omit_defaults=True):
    """One stock's quote and orders. Of a deep book it holds those that matter most."""

    symbol: str
    bid: str | None
    ask: str | None
    state: str
    rows: tuple[BookRow, ...]
    omitted: int = 0


class Finding(Struct, frozen=True, omit_defaults=True):
    """One broken rule."""

    rule: str
    # What the engine did, and what it could have done: a sentence each.
    message: str
    permitted: str = ""
    orders: tuple[str, ...] = ()
    # Which of the reply's outputs is at fault; None when something was left undone.
    output: int | None = None
    # As it stood before the input.
    book: BookView | None = None
    # Where only a detail that the kit adds to the rule is broken: its name in `Rule.adds`.
    detail: str = ""
    # Under other readings that are still possible, the orders that it would name instead.
    or_orders: tuple[tuple[str, ...], ...] = ()
