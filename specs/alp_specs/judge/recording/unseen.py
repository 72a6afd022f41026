"""What can be said of a trade between orders that came before the recording began."""

from alp_reference.messages import Trade
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import CONTINUOUS, Order
from alp_specs.judge.crossing.allowed import (
    against,
    exact,
    not_whole_lots,
    outside_the_quote,
    while_closed,
)
from alp_specs.judge.crossing.hours import closed
from alp_specs.judge.facts import Facts
from alp_specs.judge.readings import Breach


def wrong_in_itself(facts: Facts, trade: Trade, stock: Stock, known: Order | None) -> Breach | None:
    """`known` is the one of its two orders that the recording holds, if it holds either."""
    price = exact(trade.price)
    if breach := not_whole_lots(trade, stock.lot):
        return breach
    if known and trade.qty > known.open:
        return against(trade, "quantities", f", when {known.id} had {known.open:,} open")
    if price is None or trade.alert or (known and known.book != CONTINUOUS):
        return None
    if known and known.sign * price > known.bound:
        return against(trade, "limit", f", beyond the limit of {known.id}")
    if topic := closed(facts, stock):
        return while_closed(facts.day, trade, topic, stock.market)
    return outside_the_quote(trade, price, stock.market)
