"""Pairs at a venue with price steps of its own, peg offsets and a cap at the far touch."""

from alp_reference.messages import Trade
from alp_reference.prices import decimal
from alp_specs.judge.book.orders import Order
from alp_specs.judge.crossing.allowed import against
from alp_specs.judge.facts import Facts
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.judge.readings import Breach
from alp_specs.rules.prices import held_to_limit, may_trade_off_step, peg_on_steps, reach, step_at


class OnSteps(Pairing):
    def __init__(self, facts: Facts) -> None:
        super().__init__(facts)
        self._steps = facts.terms.steps

    def reach(self, order: Order) -> int:
        if not self._steps:
            return reach(order, order.stock.market)
        peg = peg_on_steps(self.guideline, order, order.stock.market, self._steps)
        return held_to_limit(self.guideline, order, peg)

    def step(self, price: int) -> int:
        return step_at(self._steps, abs(price)) if self._steps else 1

    def grid(self, midpoint: int) -> int:
        step = self.step(midpoint)
        rounded = midpoint % step and self.guideline.reading("off_step_midpoint") == "rounded"
        return step if rounded else 1

    def own_breach(self, trade: Trade, price: int, buy: Order, sell: Order) -> Breach | None:
        for order in (buy, sell) if self._steps else ():
            topic = (
                "peg_offset" if order.offset is not None else "tick" if order.peg else "far_touch"
            )
            if breach := self.beyond_reach(trade, price, order, topic):
                return breach._replace(detail="rounding") if _by_rounding(order, price) else breach
        market = buy.stock.market
        if price % self.step(price) == 0 or not market.known:
            return None
        if may_trade_off_step(self.guideline, price, market.mid, *Pairing.prices(self, buy, sell)):
            return None
        return against(
            trade,
            "tick",
            f", which is not on a price step of {(step := decimal(self.step(price)))}",
            f"A price that is a multiple of {step}.",
        )


def _by_rounding(order: Order, price: int) -> bool:
    """Whether the order's peg and offset admit the price until their sum is rounded."""
    peg = order.stock.market.pegs[order.buy][order.peg]
    return order.offset is not None and order.sign * price <= min(peg + order.offset, order.bound)
