"""Keeps who got the better of the midpoint, in crosses that could have gone either way."""

from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.prorata.draws import Draw
from alp_specs.judge.queued.pairs import Pairing


def keep_spread(case: Case, pairing: Pairing, price: int, buy: Order, sell: Order) -> None:
    """As a draw between the buy and the sell, whose setting has what a policy might go by."""
    (low, high), mid = pairing.prices(buy, sell), buy.stock.market.mid
    if not low < mid < high:
        return
    case.tally.count("equal_treatment")
    if price == mid:
        return
    # Positive where the buy has more of it.
    leads = {
        "side": 1,
        "arrival": buy.entered - sell.entered,
        "size": buy.open - sell.open,
        "haste": buy.immediate - sell.immediate,
        "peg": (buy.peg is None) - (sell.peg is None),
        "boldness": (high - mid) - (mid - low),
    }
    case.tally.draws.append(
        Draw(
            None,
            "price",
            (buy.id, sell.id),
            (buy.client.id, sell.client.id),
            (int(price < mid), int(price > mid)),
            tuple("principal" if order.principal else order.client.tier for order in (buy, sell)),
            tuple(f"{'+' if lead > 0 else '-'}{name}" for name, lead in leads.items() if lead),
        )
    )
