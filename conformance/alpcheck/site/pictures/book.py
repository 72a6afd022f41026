"""The book against the quote: the prices that each order will take, and where it traded."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from alp_reference.messages import Cancelled, Filled, New, Quote, Trade
from alp_reference.prices import decimal, units
from alpcheck.session import Step
from alpcheck.site.pictures.svg import QUIET, WASH, WIDTH, Canvas, colour, name

_LEFT, _RIGHT, _MARGIN, _TOP, _ROW = 190, WIDTH - 10, 55, 44, 42


@dataclass
class _Spell:
    """The time during which one quote held."""

    bid: int
    ask: int
    # Each order, with the shares that it then had open.
    orders: list[tuple[New, int]]
    trades: list[Trade] = field(default_factory=list)
    arrivals: int = 0


def books_against_quotes(steps: Sequence[Step]) -> list[tuple[str, str]]:
    """One picture for each quote under which an order came or traded."""
    return [_draw(spell) for spell in _spells(steps) if spell.arrivals or spell.trades]


def _spells(steps: Sequence[Step]) -> list[_Spell]:
    spells: list[_Spell] = []
    open_shares: dict[New, int] = {}
    for step in steps:
        message = step.input
        if isinstance(message, Quote) and message.bid and message.ask:
            resting = [(order, shares) for order, shares in open_shares.items() if shares]
            spells.append(_Spell(units(message.bid), units(message.ask), resting))
        elif isinstance(message, New):
            open_shares[message] = message.qty
            for spell in spells[-1:]:
                spell.orders.append((message, message.qty))
                spell.arrivals += 1
        for spell in spells[-1:]:
            spell.trades += [output for output in step.outputs if isinstance(output, Trade)]
        for order in open_shares:
            open_shares[order] -= _taken_from(order, step)
    return spells


def _taken_from(order: New, step: Step) -> int:
    return sum(
        output.qty
        for output in step.outputs
        if (isinstance(output, Trade) and order.id in (output.buy, output.sell))
        or (isinstance(output, Cancelled | Filled) and output.id == order.id)
    )


def _worst_price(order: New, spell: _Spell) -> int:
    buy = order.side == "buy"
    near, far = (spell.bid, spell.ask) if buy else (spell.ask, spell.bid)
    pegged = {"near": near, "mid": (near + far) // 2, "far": far, None: None}[order.peg]
    prices = [price for price in (pegged, order.limit and units(order.limit)) if price]
    return (min if buy else max)(prices, default=far)


def _draw(spell: _Spell) -> tuple[str, str]:
    told = ", ".join(f"{trade.qty:,} trade at {trade.price}" for trade in spell.trades)
    quote = f"{decimal(spell.bid)} to {decimal(spell.ask)}"
    canvas = Canvas(f"The orders against a quote of {quote}: {told or 'nothing trades'}")
    marks = {(spell.bid + spell.ask) // 2: "mid", spell.bid: "bid", spell.ask: "offer"}
    prices = sorted({*marks, *(_worst_price(order, spell) for order, _ in spell.orders)})
    scale = (_RIGHT - _LEFT - 2 * _MARGIN) / max(1, prices[-1] - prices[0])

    def x(price: int) -> float:
        return _LEFT + _MARGIN + (price - prices[0]) * scale

    bottom = _TOP + len(spell.orders) * _ROW
    canvas.box(x(spell.bid), _TOP - 6, x(spell.ask) - x(spell.bid), bottom - _TOP + 6, fill=WASH)
    for price in prices:
        canvas.line(x(price), _TOP - 6, x(price), bottom, stroke_dasharray="3 3")
        canvas.label(x(price), 10, marks.get(price, ""), "middle", font_weight="bold")
        canvas.label(x(price), 27, decimal(price), "middle")
    rows = sorted(spell.orders, key=lambda each: each[0].side != "buy")
    for row, (order, shares) in enumerate(rows):
        _row(canvas, spell, order, shares, x, _TOP + row * _ROW + 24)
    key = "Bar: the prices that the order's peg and limit allow. Dot: a trade in the pool."
    canvas.label(_RIGHT, bottom + 14, key, "end", fill=QUIET, font_size=12)
    return canvas.description, canvas.svg(bottom + 28)


def _row(
    canvas: Canvas, spell: _Spell, order: New, shares: int, x: Callable[[int], float], y: int
) -> None:
    terms = (
        order.peg and f"{order.peg} peg",
        order.limit and f"limit {order.limit}",
        order.tif != "day" and order.tif.upper(),
    )
    left = f" ({shares:,} left)" * (shares < order.qty)
    canvas.label(4, y - 10, name(order) + left, fill=colour(order), font_weight="bold")
    canvas.label(4, y + 6, ", ".join(term for term in terms if term), fill=QUIET, font_size=12)
    edge = x(_worst_price(order, spell))
    start, end = (_LEFT, edge) if order.side == "buy" else (edge, _RIGHT)
    canvas.box(start, y - 4, end - start, 8, fill=colour(order), opacity=0.55)
    own = [trade for trade in spell.trades if order.id in (trade.buy, trade.sell)]
    for price in sorted({units(trade.price) for trade in own}):
        traded = sum(trade.qty for trade in own if units(trade.price) == price)
        canvas.dot(x(price), y)
        canvas.label(x(price) + 6, y - 13, f"{traded:,}")
