"""The four things that a dark pool must never get wrong.

With the quote at 60.00 / 60.10, a board lot of 400, and a sell that meets two buys at one price:

    bbo            a trade at 60.05 is right, and one at 60.11 is not
    lots           800 shares may trade, and 500 may not
    agency         a client's buy is served before the house's, although the house came first
    conservation   of 2,000 ordered, 800 filled and 400 cancelled leave 800 open

Prices are integers of 0.0001 HKD, and quantities are shares.
"""

from alp_specs.rules.topics import rule


@rule("bbo")
def within_bbo(price: int, bid: int, ask: int) -> bool:
    """Every cross is priced at or inside the exchange's best bid and offer."""
    return bid <= price <= ask


@rule("odd_lot")
def whole_lots(qty: int, lot: int) -> bool:
    """Every trade is a whole number of the stock's board lots."""
    return qty % lot == 0


@rule("agency_priority")
def agency_first(served_is_principal: bool, waiting_is_principal: bool) -> bool:
    """A principal order is not served while an agency order that otherwise ranks with it waits."""
    return waiting_is_principal or not served_is_principal


@rule("quantities")
def still_open(ordered: int, filled: int, cancelled: int) -> int:
    """Ordered equals filled plus cancelled plus open."""
    return ordered - filled - cancelled


@rule("quantities")
def conserves(taken: int, open_before: int) -> bool:
    """A fill or a cancel takes some shares, and no more than are open.

    A trade has one size, so whatever one side buys the other sells.
    """
    return 0 < taken <= open_before
