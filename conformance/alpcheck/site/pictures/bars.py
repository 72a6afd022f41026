"""An allocation as bars: each order's size, the part that traded, and its minimum."""

from collections.abc import Sequence

from alp_reference.messages import New, Reset, Trade
from alpcheck.session import Step
from alpcheck.site.pictures.svg import INK, QUIET, WIDTH, Canvas, colour, name

_LEFT, _RIGHT, _ROW = 130, WIDTH - 260, 28


def allocation_bars(steps: Sequence[Step]) -> tuple[str, str]:
    orders = [step.input for step in steps if isinstance(step.input, New)]
    trades = [output for step in steps for output in step.outputs if isinstance(output, Trade)]
    traded = {
        order.id: sum(trade.qty for trade in trades if order.id in (trade.buy, trade.sell))
        for order in orders
    }
    told = ", ".join(f"{order.id} trades {traded[order.id]:,} of {order.qty:,}" for order in orders)
    canvas = Canvas(f"The allocation: {told}")
    resets = (step.input for step in steps if isinstance(step.input, Reset))
    tiers = {client.id: client.tier for reset in resets for client in reset.clients}
    tiers_differ = len({tiers.get(order.client) for order in orders}) > 1
    right = _RIGHT - 40 * tiers_differ
    scale = (right - _LEFT) / max(order.qty for order in orders)
    for row, order in enumerate(sorted(orders, key=lambda order: order.side != "buy")):
        y, shares = 16 + row * _ROW, traded[order.id]
        canvas.label(_LEFT - 10, y, name(order), "end")
        canvas.box(_LEFT, y - 9, order.qty * scale, 18, fill=colour(order), opacity=0.18)
        canvas.box(_LEFT, y - 9, shares * scale, 18, fill=colour(order))
        words = f"trades {shares:,}"
        if order.min_qty:
            x = _LEFT + order.min_qty * scale
            canvas.line(x, y - 13, x, y + 13, stroke=INK, stroke_width=2)
            words += f", minimum {order.min_qty:,}" + " per contra" * order.min_qty_per_contra
        if tiers_differ:
            words += f" (client {order.client}, {tiers.get(order.client)})"
        canvas.label(_LEFT + order.qty * scale + 8, y, words)
    bottom = 16 + len(orders) * _ROW
    key = "Solid: traded. Pale: not traded."
    marked = any(order.min_qty for order in orders)
    canvas.label(_LEFT, bottom, key + " Upright mark: minimum." * marked, fill=QUIET, font_size=12)
    return canvas.description, canvas.svg(bottom + 14)
