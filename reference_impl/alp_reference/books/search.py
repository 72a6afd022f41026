"""Who trades next: the least by priority among the orders that can trade."""

from alp_reference.books.side import Side, Wanted
from alp_reference.matching.records import Market, Match, Order
from alp_reference.matching.rules import Rules


def best_for(
    rules: Rules, market: Market, side: Side, contra: Order, wanted: Wanted | None = None
) -> Match | None:
    """The first wanted order on `side` that can trade with `contra`."""
    if not (orders := side.contenders(rules, market, contra, wanted)):
        return None
    matches = [
        match
        for order in orders
        if (wanted is None or wanted(order)) and (match := rules.match(order, contra, market))
    ]
    return min(matches, key=lambda each: rules.priority(each.order, contra, market), default=None)


def best_mover(rules: Rules, market: Market, side: Side, contras: Side) -> Match | None:
    """The first order on `side` that can trade with any of `contras`, and the best of those."""
    if not (orders := side.movers(rules, market, contras)):
        return None
    matches = [
        Match(order, best.order, best.qty, best.price)
        for order in orders
        if (best := best_for(rules, market, contras, order))
    ]
    return min(matches, key=lambda each: rules.priority(each.order, None, market), default=None)
