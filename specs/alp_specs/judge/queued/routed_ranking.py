"""Ranking in a pool that routes: by limit, and with the rule for one client's neighbours."""

from collections.abc import Iterator

from alp_specs.judge.book.lanes import Lane
from alp_specs.judge.book.orders import Order, as_pair
from alp_specs.judge.queued.neighbours import among_neighbours, up_to_end_of_run
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.judge.queued.pricing import prices_by_policy
from alp_specs.judge.queued.ranking import Ranking
from alp_specs.judge.queued.search import contras, lanes_against
from alp_specs.rules.counterparties import blocked, is_house
from alp_specs.rules.priority import AHEAD, BEHIND, agency_outranks_price, ranking_limit
from alp_specs.rules.quote import UNBOUNDED


class RoutedRanking(Ranking):
    def price(self, order: Order) -> int:
        if self.tests[0] != "price":
            return -UNBOUNDED
        if self.facts.terms.steps:
            return super().price(order)
        return ranking_limit(self.guideline, order, order.stock.market, self.pairing.reach(order))

    def lowest_rival(self, order: Order, price: int | None) -> int:
        return -UNBOUNDED if order.principal else super().lowest_rival(order, price)

    def compare_lanes(
        self, rival: Order, order: Order, contra: Order, price: int | None, *, own_first: bool
    ) -> tuple[int, str]:
        lead, topic = super().compare_lanes(rival, order, contra, price, own_first=own_first)
        if topic != "price_priority":
            return lead, topic
        house = is_house(self.guideline, rival)
        if house == is_house(self.guideline, order) or (lead == AHEAD) != house:
            return lead, topic
        # The principal order has the better price.
        agency, principal = (order, rival) if house else (rival, order)
        if not agency_outranks_price(self.guideline):
            return lead, topic
        if price is None:
            return BEHIND, topic
        if house:
            ahead = not self._both_could_get(price, agency, principal, contra)
        else:
            # Among resting orders, each side's choice can depend on the other's in a circle.
            pair, topic = as_pair(agency, contra), "agency_priority"
            prices = prices_by_policy(self.pairing, *pair) or self.pairing.prices(*pair)
            ahead = contra is self.facts.step.subject and set(prices) == {price}
        # The question is between the best agency order and the best principal one.
        return (AHEAD if ahead and _leads_its_kind(self, rival, contra) else BEHIND), topic

    def has_one_order(self) -> bool:
        return not agency_outranks_price(self.guideline) and super().has_one_order()

    def depends_on_contra(self, rival: Order, order: Order) -> bool:
        return self._may_be_neighbours(rival, order)

    def breaks_tie(
        self, rival: Order, order: Order, contra: Order, *, own_first: bool = False
    ) -> str | None:
        if self._may_be_neighbours(rival, order):
            return among_neighbours(self, rival, order, contra)
        return super().breaks_tie(rival, order, contra, own_first=own_first)

    def contenders(self, lane: Lane, order: Order) -> Iterator[Order]:
        if self._may_be_neighbours(lane.orders[0], order):
            return up_to_end_of_run(self, lane, order)
        return super().contenders(lane, order)

    def _may_be_neighbours(self, rival: Order, order: Order) -> bool:
        return (
            (rival.routed or order.routed)
            and rival.client.id == order.client.id
            and not is_house(self.guideline, order)
        )

    def _both_could_get(self, price: int, agency: Order, principal: Order, contra: Order) -> bool:
        """A price that only the agency order's limit explains is not one that both would get."""
        pairing = self.pairing
        keenness = agency.sign * price
        ours, theirs = (_keenest(pairing, order, contra) for order in (agency, principal))
        if keenness > min(ours, theirs):
            return False
        low, high = pairing.prices(*as_pair(agency, contra))
        at_mid = abs(price - agency.stock.market.mid) < pairing.step(price)
        return keenness < ours or ours == theirs or low == high or at_mid


def _leads_its_kind(ranking: Ranking, head: Order, contra: Order) -> bool:
    """Whether the best principal order that can trade, or the best agency one, is in this lane."""
    pairing, own = ranking.pairing, head.lane
    best = next(contras(pairing, contra, [own] if own else []), None)
    if best is None:
        return False
    house = is_house(ranking.guideline, head)
    return not any(
        _may_trade(pairing, other, contra) and not ranking.outranks(best, other, contra)
        for lane in lanes_against(pairing, contra)
        if lane is not own and is_house(ranking.guideline, lane.orders[0]) == house
        if ranking.compare_lanes(best, lane.orders[0], contra, None, own_first=False)[0] != AHEAD
        for other in lane.orders
    )


def _may_trade(pairing: Pairing, order: Order, contra: Order) -> bool:
    """Some obstacles only excuse an engine from a cross, which it may still make."""
    return not blocked(pairing.guideline, order, contra) and pairing.minimums_permit(
        *as_pair(order, contra)
    )


def _keenest(pairing: Pairing, order: Order, contra: Order) -> int:
    low, high = pairing.prices(*as_pair(order, contra))
    return high if order.buy else -low
