"""Where in the permitted range a cross is priced."""

from collections.abc import Callable

from alp_reference.messages import Trade
from alp_reference.prices import decimal
from alp_specs.judge.book.orders import Order
from alp_specs.judge.book.standing import earlier
from alp_specs.judge.crossing.allowed import against
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.judge.readings import Breach

PriceRule = Callable[[Pairing, Trade, int, Order, Order], Breach | None]


def open_price(
    pairing: Pairing, trade: Trade, price: int, buy: Order, sell: Order
) -> Breach | None:
    """The guideline does not say, so this only tells which policy the engine follows."""
    targets = policy_prices(pairing, buy, sell)
    if not targets or price in targets:
        return None
    if any(abs(price - target) < pairing.step(target) for target in targets):
        return None
    return against(trade, "trade_price", ", away from its pricing policy", _one_of(targets))


def policy_prices(pairing: Pairing, buy: Order, sell: Order) -> list[int]:
    """The prices that the engine's policy could give this pair; none if no policy decides."""
    low, high = pairing.prices(buy, sell)
    if low >= high or (policy := pairing.case.reading("trade_price")) == "any":
        return []
    if policy == "midpoint":
        mid = buy.stock.market.mid
        return [low if mid < low else high if mid > high else mid]
    if buy.restamped or sell.restamped:
        return [low, high]
    return [high if (buy.entered < sell.entered) == (policy == "earlier") else low]


def takers_price(
    pairing: Pairing, trade: Trade, price: int, buy: Order, sell: Order
) -> Breach | None:
    """The provider gets the improvement. An IOC always takes; otherwise the later order does."""
    takers = [order for order in (buy, sell) if order.immediate] or [
        order
        for order, other in ((buy, sell), (sell, buy))
        if not earlier(pairing.case, order, other)
    ]
    targets = [abs(pairing.reach(order)) for order in takers]
    if price in targets:
        return None
    fault = f", which is not the price of the taker, {takers[0].id}"
    return against(trade, "taker_price", fault, _one_of(targets))


def _one_of(prices: list[int]) -> str:
    return f"A price of {' or '.join(map(decimal, prices))}."
