"""Conditional orders: they never trade, and are invited to firm up when they could."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial

from alp_reference.messages import Invited, Output, Trade
from alp_reference.prices import decimal
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import CONDITIONAL, CONTINUOUS, Order, as_pair
from alp_specs.judge.case import Case, Part
from alp_specs.judge.crossing.allowed import against
from alp_specs.judge.crossing.hours import closed, must_cross
from alp_specs.judge.queued.coverage import ranks_that_decided
from alp_specs.judge.queued.pairs import EXCUSES
from alp_specs.judge.queued.ranking import WHY_AHEAD, Ranking
from alp_specs.judge.queued.search import (
    contras,
    crossable,
    first_contra,
    lanes_against,
    lanes_for,
    skipped,
)
from alp_specs.judge.readings import Breach
from alp_specs.rules.conditional import gives_away, is_binding, shows_own_terms
from alp_specs.rules.counterparties import blocked
from alp_specs.rules.minimums import available


class Conditionals(Part):
    book = CONDITIONAL

    def __init__(self, case: Case, ranking: Ranking) -> None:
        super().__init__(case)
        self.pairing, self.ranking = ranking.pairing, ranking
        self._priority = (
            "conditional_priority" if case.evidence.checks("conditional_priority") else "invitation"
        )

    def trade(self, trade: Trade, price: int, buy: Order, sell: Order) -> None:
        order = sell if is_binding(buy.new) else buy
        breach = against(trade, "conditional_firm", f", although {order.id} was only conditional")
        self.case.verdict.report(breach, buy.stock)

    def output(self, output: Output) -> bool:
        if type(output) is not Invited:
            return False
        case = self.case
        order = self._waiting(output)
        if order is None:
            if output.id not in case.day.lost and not case.evidence.lacks("orders"):
                message = f"{output.id} was invited, and is not a live conditional order."
                case.verdict.report(Breach("invitation", message, "No invitation.", (output.id,)))
            return True
        assert case.step.index is not None
        following = case.step.outputs[case.step.index + 1 : case.step.index + 2]
        partner = self._partner(order, following[0]) if following else None
        if case.evidence.checks("invitation") and not order.faulted:
            check = partial(self._wrongly_invited, order, partner)
            if case.verdict.require_on_quote(check, order.stock) and case.tally.counting:
                self._count(order, partner)
        self._take(order, output, partner)
        if partner is not None:
            case.step.index += 1
            case.step.dealt_with += (case.step.index,)
            assert isinstance(following[0], Invited)
            self._take(partner, following[0], order)
        return True

    def end(self) -> None:
        case = self.case
        stocks = case.step.stirred + [order.stock for order in case.day.touched]
        for stock in dict.fromkeys(stocks):
            if CONDITIONAL in stock.sides and case.evidence.checks("invitation"):
                while case.verdict.owe(partial(self._uninvited, stock), stock):
                    pass
        if (
            case.tally.counting
            and case.step.subject is not None
            and case.step.subject.book == CONDITIONAL
        ):
            self._count_arrival(case.step.subject)

    def invited(self, order: Order) -> None:
        """For a venue that keeps a record of invitations."""

    def _waiting(self, output: Output) -> Order | None:
        order = self.case.day.orders.get(output.id) if type(output) is Invited else None
        return order if order is not None and order.book == CONDITIONAL else None

    def _partner(self, order: Order, following: Output) -> Order | None:
        """The conditional order invited with this one, unless each has a firm contra instead."""
        other = self._waiting(following)
        if other is None or other.buy == order.buy or other.stock is not order.stock:
            return None
        paired = partial(self._wrongly_invited, order, other)
        alone = partial(self._wrongly_invited, order, None)
        return (
            other
            if self.case.guideline.passes(paired) or not self.case.guideline.passes(alone)
            else None
        )

    def _take(self, order: Order, output: Invited, partner: Order | None) -> None:
        case = self.case
        topic = "invitation_private" if case.guideline.has("invitation_private") else "invitation"
        own = (order.stock.symbol, order.new.side, order.open)
        case.tally.count(topic)
        if not shows_own_terms(output, order):
            more = f", and also the field {', '.join(output.extra)}" if output.extra else ""
            terms = f"{output.side} {output.qty:,} {output.symbol}"
            message = f"The invitation to {order.id} showed {terms}{more}."
            permitted = f"Only its own terms: {own[1]} {own[2]:,} {own[0]}."
            case.verdict.report(Breach(topic, message, permitted, (order.id,)), order.stock)
        elif output.reason and (word := self._leak(output.reason, order, partner)):
            message = f"The invitation to {order.id} gave away {word[:40]!r} of its contra."
            permitted = "Free text that tells nothing of the contra's name, size or price."
            case.verdict.report(Breach(topic, message, permitted, (order.id,)), order.stock)
        elif output.extra:
            message = f"The invitation to {order.id} had the field {', '.join(output.extra)}."
            permitted = "No further field, since the kit cannot tell what one gives away."
            case.verdict.report(Breach("reply", message, permitted, (order.id,)), order.stock)
        self.invited(order)
        case.day.take_off(order, order.open)

    def _leak(self, text: str, order: Order, partner: Order | None) -> str | None:
        lanes = () if partner else lanes_against(self.pairing, order, CONTINUOUS)
        others = [partner] if partner else [o for lane in lanes for o in lane.orders[:1]]
        market = order.stock.market
        names = {name for other in others for name in (other.id, other.client.id)}
        numbers = {number for other in others for number in _figures(other)}
        known = {Decimal(decimal(price)) for price in (market.bid, market.mid, market.ask)}
        own_names = {order.id, order.client.id, order.stock.symbol}
        known |= {Decimal(name) for name in own_names if name.isdecimal()}
        return gives_away(text, names - own_names, numbers - known - _figures(order))

    def _wrongly_invited(self, order: Order, partner: Order | None) -> Breach | None:
        if order.doomed or order.barred or closed(self.case, order.stock):
            return self._baseless(order, "at a time when it could not trade")
        if partner is not None:
            if (
                partner.doomed
                or partner.barred
                or (
                    self.pairing.obstacle(*as_pair(order, partner))
                    and not self._may_meet(order, partner)
                )
            ):
                return self._baseless(
                    order, f"together with {partner.id}, which it could not trade with"
                )
            return self._out_of_turn(order, partner) or self._out_of_turn(partner, order)
        if contra := first_contra(self.pairing, order):
            message = f"{order.id} was invited without {contra.id}, its conditional contra."
            return Breach(
                "invitation",
                message,
                f"{order.id} and {contra.id} are both invited.",
                (order.id, contra.id),
            )
        breach = None
        for firm in self._firm_contras(order):
            if (breach := self._out_of_turn(order, firm)) is None:
                return None
        return breach or self._without_firm_contra(order)

    def _without_firm_contra(self, order: Order) -> Breach | None:
        firm = [
            o for o in order.stock.orders.values() if o.book == CONTINUOUS and o.buy != order.buy
        ]
        if any(self._may_meet(order, other) for other in firm):
            return None
        if any(self.pairing.obstacle(*as_pair(order, other)) == "flagged" for other in firm):
            message = f"{order.id} was invited for a firm order that is not flagged to meet it."
            return Breach("flagged", message, "No invitation.", (order.id,))
        return self._baseless(order, "with no contra that it could trade with")

    def _may_meet(self, order: Order, other: Order) -> bool:
        """A contra that is owed nothing, or whose minimum is in doubt, can still be a reason."""
        buy, sell = as_pair(order, other)
        obstacle = other.barred or self.pairing.obstacle(buy, sell)
        if obstacle == "min_qty":
            return self.pairing.minimums_permit(buy, sell) and not self.pairing.own_obstacle(
                buy, sell
            )
        if obstacle in EXCUSES:
            return not blocked(self.case.guideline, buy, sell)
        return obstacle is None and available(other) > 0

    def _firm_contras(self, order: Order) -> Iterator[Order]:
        return contras(self.pairing, order, lanes_for(self.pairing, order, CONTINUOUS))

    def _baseless(self, order: Order, why: str) -> Breach:
        return Breach(
            "invitation", f"{order.id} was invited to firm up {why}.", "No invitation.", (order.id,)
        )

    def _out_of_turn(self, order: Order, contra: Order) -> Breach | None:
        found = skipped(self.ranking, order, contra, None)
        # Broker priority counts from the side that looks for a contra, which may be either.
        if found and contra.client.broker_priority and "broker" in self.ranking.tests:
            found = skipped(self.ranking, order, contra, None, own_first=True)
        if found is None:
            return None
        message = (
            f"{order.id} was invited to firm up, although {found[0].id} {WHY_AHEAD[found[1]]}."
        )
        return Breach(
            self._priority,
            message,
            f"{found[0].id} is invited before {order.id}.",
            (order.id, found[0].id),
            "order",
        )

    def _uninvited(self, stock: Stock) -> Breach | None:
        for buy, book in ((False, CONDITIONAL), (False, CONTINUOUS), (True, CONTINUOUS)):
            if not stock.sides[CONDITIONAL][buy].ladders:
                continue
            for order, contra in crossable(self.pairing, stock, CONDITIONAL, buy=buy, against=book):
                if not must_cross(self.case, stock):
                    return None
                message = (
                    f"{order.id} could trade with {contra.id} on {stock.market}, "
                    "and was not invited to firm up."
                )
                return Breach(
                    "invitation", message, f"An invitation to {order.id}.", (contra.id, order.id)
                )
        return None

    def _count(self, order: Order, partner: Order | None) -> None:
        case = self.case
        case.tally.count("invitation")
        case.tally.count("conditional_firm")
        contra = partner or next(self._firm_contras(order), None)
        if partner is None:
            case.tally.count("flagged")
        for one, other in ((order, contra), (partner, order)):
            if one and other and ranks_that_decided(self.ranking, one, other):
                case.tally.count("conditional_priority")

    def _count_arrival(self, order: Order) -> None:
        if order.new.source == "router":
            self.case.tally.count("router_only")
        for lane in lanes_against(self.pairing, order, CONTINUOUS) if order.open else ():
            if self.pairing.obstacle(*as_pair(order, lane.orders[0])) == "flagged":
                self.case.tally.count("flagged")
                break


def _figures(order: Order) -> set[Decimal]:
    sizes = (order.total, order.total - order.filled, order.shown, order.min_qty)
    return {each for each in (*map(Decimal, sizes), Decimal(decimal(order.limit or 0))) if each}
