"""Where in the permitted range a cross is priced."""

from alp_reference.messages import Trade
from alp_reference.prices import decimal
from alp_specs.judge.book.orders import Order
from alp_specs.judge.crossing.allowed import against
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.judge.readings import Breach
from alp_specs.rules.admission import may_be_held_back
from alp_specs.rules.trade_price import follows_policy, may_be_taker, policy_prices


def mispriced(pairing: Pairing, trade: Trade, price: int, buy: Order, sell: Order) -> Breach | None:
    if price == sell.stock.market.ask and may_be_held_back(pairing.guideline, sell):
        return None
    taker = pairing.facts.terms.settings.prices == "taker"
    return (_not_the_takers if taker else _against_policy)(pairing, trade, price, buy, sell)


def _against_policy(
    pairing: Pairing, trade: Trade, price: int, buy: Order, sell: Order
) -> Breach | None:
    """The guideline does not say, so this only tells which policy the engine follows."""
    targets = prices_by_policy(pairing, buy, sell)
    if not targets or price in targets:
        return None
    if any(follows_policy(price, target, pairing.step(target)) for target in targets):
        return None
    return against(
        trade,
        "trade_price",
        ", which is not the price that its reading of this point gives",
        _one_of(targets),
    )


def prices_by_policy(pairing: Pairing, buy: Order, sell: Order) -> list[int]:
    low, high = pairing.prices(buy, sell)
    return policy_prices(pairing.guideline, buy, sell, low, high, buy.stock.market.mid)


def _not_the_takers(
    pairing: Pairing, trade: Trade, price: int, buy: Order, sell: Order
) -> Breach | None:
    takers = [
        order
        for order, other in ((buy, sell), (sell, buy))
        if may_be_taker(pairing.guideline, order, other, (order.immediate, other.immediate))
    ]
    prices = pairing.prices(buy, sell)
    targets = [prices[order.buy] for order in takers]
    if price in targets:
        return None
    fault = f", which is not the price of the taker, {takers[0].id}"
    return against(trade, "taker_price", fault, _one_of(targets))


def _one_of(prices: list[int]) -> str:
    return f"A price of {' or '.join(map(decimal, prices))}."
