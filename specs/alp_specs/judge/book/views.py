"""The judge's book, made ready to show."""

from collections.abc import Iterable, Mapping
from itertools import islice

from alp_reference.prices import decimal
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import CONTINUOUS, Order
from alp_specs.judge.findings import BookRow, BookView
from alp_specs.rules.quote import UNBOUNDED, Market

_WHOLE = 24  # a book of more orders is shown by its best
_BEST = 6

Before = Mapping[Order, tuple[int, int | None]]


def view(stock: Stock, market: Market, before: Before, named: Iterable[str] = ()) -> BookView:
    """`before` gives the open shares and limit of orders that have changed since."""
    changed = [order for order in before if order.stock is stock]
    if len(stock.orders) <= _WHOLE:
        chosen = list(stock.orders.values())
    else:
        chosen = [stock.orders[name] for name in named if name in stock.orders] + _best(stock)
    states = {o: before.get(o, (o.open, o.limit)) for o in (*chosen, *changed[:_WHOLE])}
    orders = sorted((o for o in states if states[o][0]), key=_shown_order)
    total = len(stock.orders) + sum(bool(before[o][0]) - bool(o.open) for o in changed)
    return BookView(
        stock.symbol,
        decimal(market.bid) if market.bid else None,
        decimal(market.ask) if market.ask else None,
        market.state,
        tuple(_row(order, *states[order]) for order in orders),
        total - len(orders),
    )


def _best(stock: Stock) -> list[Order]:
    return [
        lane.orders[0]
        for buy, side in enumerate(stock.continuous)
        for lane in islice(side.lanes(stock.market.pegs[buy]), _BEST)
    ]


def _shown_order(order: Order) -> tuple[bool, int, int]:
    market = order.stock.market
    peg = market.pegs[order.buy][order.peg] if market.two_sided else UNBOUNDED
    return (not order.buy, -min(order.bound, peg), order.entered)


def _row(order: Order, shares: int, limit: int | None) -> BookRow:
    new = order.new
    notes = (
        order.book != CONTINUOUS and order.book,
        order.principal and "principal",
        new.crossing is not None and f"indicator {new.crossing}",
        new.peg_offset and f"offset {new.peg_offset}",
        new.display_qty and f"displays {new.display_qty:,}",
        new.min_qty_per_contra and "minimum per contra",
        new.cancel_below_min and "cancel below minimum",
        new.meets_conditional and "meets conditionals",
        new.expire and f"expires {new.expire}",
    )
    return BookRow(
        order.id,
        order.client.id,
        new.side,
        shares,
        None if limit is None else decimal(limit),
        order.peg,
        order.min_qty or None,
        ", ".join(note for note in notes if note),
    )
