"""A continuous book in which orders queue by rank and meet in pairs."""

from functools import partial

from alp_reference.messages import Amend, Clock, New, Quote, Trade
from alp_reference.times import DAY
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.orders import CONTINUOUS, Order
from alp_specs.judge.case import Case, Part
from alp_specs.judge.crossing.allowed import against
from alp_specs.judge.crossing.hours import must_cross
from alp_specs.judge.queued import coverage
from alp_specs.judge.queued.pricing import mispriced
from alp_specs.judge.queued.priority import out_of_turn, wrong_first_mover
from alp_specs.judge.queued.ranking import Ranking
from alp_specs.judge.queued.self_match import own_pair_left
from alp_specs.judge.queued.spreads import keep_spread
from alp_specs.judge.queued.undone import any_cross, cross_for, killed_in_error
from alp_specs.judge.readings import Breach, Check
from alp_specs.judge.recording.races import RecentOrders
from alp_specs.judge.reply.cancels import returned
from alp_specs.judge.step import Step
from alp_specs.rules.hours import EXCHANGE_CLOSE, Hours, timer_has_run
from alp_specs.rules.minimums import available

_ALL_DAY: Hours = dict.fromkeys(EXCHANGE_CLOSE, ((0, DAY),))


class Queues(Part):
    book = CONTINUOUS

    def __init__(self, case: Case, ranking: Ranking) -> None:
        super().__init__(case)
        self.pairing, self.ranking = ranking.pairing, ranking
        self._ranks = case.evidence.checks(f"{self.ranking.tests[0]}_priority")
        self._crosses = case.evidence.checks("cross")
        self._prevents = case.guideline.has("self_match_action") and not case.evidence.recorded
        # The pair whose last trade was only a piece of their match.
        self._unfinished: tuple[Order, Order] | None = None
        # The pair whose last trade took all that the arriving iceberg displayed.
        self._sweeping: tuple[Order, Order] | None = None
        # Stocks whose crosses may wait for the venue's timer, and since when, the longest first.
        self._waiting: dict[Stock, int] = {}
        self._recent = RecentOrders(case.day, case.evidence)

    def trade(self, trade: Trade, price: int, buy: Order, sell: Order) -> None:
        case, stock = self.case, buy.stock
        unfinished, self._unfinished = self._unfinished, None
        if buy.open > trade.qty < sell.open and trade.qty < self.pairing.shares(buy, sell):
            self._unfinished = (buy, sell)
        if self._sweeping == (buy, sell):
            unfinished = self._sweeping
        self._sweeping = (buy, sell) if _piece_of_arrival(case.step, trade, buy, sell) else None
        check = partial(self._breach, trade, price, buy, sell, unfinished)
        if not case.verdict.require_on_quote(check, stock):
            self._unfinished = None
        elif not stock.market.known:
            case.tally.cannot_decide("bbo")
        else:
            rule = partial(mispriced, self.pairing, trade, price, buy, sell)
            case.verdict.require_on_quote(rule, stock)
            if case.tally.counting and case.terms.settings.prices == "within_quote":
                keep_spread(case, self.pairing, price, buy, sell)
            if (
                self._ranks
                and case.step.subject is None
                and unfinished is None
                and not case.evidence.latency
            ):
                case.verdict.require_on_quote(
                    partial(wrong_first_mover, self.ranking, trade, buy, sell), stock
                )
            case.tally.count("cross")
            if case.tally.looks_into():
                case.tally.count_each(
                    coverage.topics_of_trade(self.ranking, trade, price, buy, sell)
                )

    def end(self) -> None:
        case, self._sweeping = self.case, None
        if not self._crosses:
            return
        if case.evidence.latency:
            self._recent.note()
        elif self._unfinished:
            self._report_short(*self._unfinished)
        subject = case.step.subject
        if subject is not None and subject.immediate and subject.book == CONTINUOUS:
            self._owe_to_immediate(subject)
        if case.terms.settings.timer:
            self._owe_on_trigger()
        elif case.step.stirred or case.day.touched:
            self._owe_crosses(case.step.stirred)
        if (subject or case.step.stirred) and case.tally.looks_into():
            coverage.count_obstacles(case, self.pairing)

    def _breach(
        self,
        trade: Trade,
        price: int,
        buy: Order,
        sell: Order,
        unfinished: tuple[Order, Order] | None,
    ) -> Breach | None:
        case = self.case
        hours = _ALL_DAY if case.step.hours_ended and self._timer_ran_before() else None
        if breach := self.pairing.forbidden(trade, price, buy, sell, hours):
            return breach
        if not self._ranks or (unfinished and unfinished == (buy, sell)):
            return None
        if not buy.stock.market.known:
            return None
        mover = case.step.subject if case.step.subject is buy or case.step.subject is sell else None
        if breach := out_of_turn(self.ranking, trade, price, buy, sell, mover):
            return breach
        if unfinished and not case.evidence.latency:
            topic = "size_priority" if case.guideline.has("size_priority") else "time_priority"
            ids = " and ".join(order.id for order in unfinished)
            return against(
                trade,
                topic,
                f" before {ids} had traded all that they could",
                f"{ids} finish their match first.",
            )
        return None

    def _timer_ran_before(self) -> bool:
        """What a timer crossed just before the hours end is told at the `clock` that ends them."""
        case = self.case
        by_timer = case.terms.settings.timer and type(case.step.message) is Clock
        return by_timer and not case.evidence.recorded

    def _report_short(self, buy: Order, sell: Order) -> None:
        self._unfinished = None
        message = f"{buy.id} and {sell.id} traded fewer shares than both had."
        breach = Breach(
            "cross",
            message,
            "A trade for all the whole lots that the smaller of the two had.",
            (buy.id, sell.id),
        )
        if not self.case.verdict.found:
            self.case.verdict.report(breach, buy.stock)

    def _owe_to_immediate(self, order: Order) -> None:
        ghost = returned(self.case)
        if ghost is None or order.barred:
            return
        if order.new.tif == "ioc":
            self._owe_at_once(partial(cross_for, self.pairing, ghost), order.stock)
        elif not order.filled:
            self._owe_at_once(partial(killed_in_error, self.ranking, ghost), order.stock)

    def _owe_at_once(self, check: Check, stock: Stock) -> None:
        """An order that has gone cannot be asked about later, so even a recording is judged now."""
        verdict = self.case.verdict
        if not verdict.found and not self._recent.any_in(stock):
            verdict.require_on_quote(check, stock)

    def _owe_crosses(self, stocks: list[Stock]) -> None:
        case = self.case
        for stock in stocks:
            while case.verdict.owe(partial(any_cross, self.pairing, stock), stock):
                pass
        for order in case.day.touched:
            if order.lane is not None and order.book == CONTINUOUS and self._overlaps(order):
                case.verdict.owe(partial(cross_for, self.pairing, order), order.stock)
                if order is case.step.subject and type(case.step.message) is New and self._prevents:
                    case.verdict.owe(partial(self._own_pair_left, order), order.stock)

    def _own_pair_left(self, order: Order) -> Breach | None:
        return own_pair_left(self.pairing, order) if must_cross(self.case, order.stock) else None

    def _owe_on_trigger(self) -> None:
        case, waiting, now = self.case, self._waiting, self.case.day.now
        stock = self._triggered()
        changed = [] if case.step.same_quote and not case.step.past_boundary else case.step.stirred
        if stock is None:
            changed = changed + [o.stock for o in case.day.touched if o.lane is not None]
        for each in changed:
            waiting.pop(each, None)
            waiting[each] = now
        if stock is not None:
            self._owe_crosses([stock] if waiting.pop(stock, None) is not None else [])
        while waiting and timer_has_run(waiting[longest := next(iter(waiting))], now):
            del waiting[longest]
            while case.verdict.owe(partial(self._missed_by_timer, longest), longest):
                pass

    def _missed_by_timer(self, stock: Stock) -> Breach | None:
        breach = any_cross(self.pairing, stock)
        waited = "They had waited 15 minutes or more for the timer."
        return breach and breach._replace(message=f"{breach.message} {waited}", detail="timer")

    def _triggered(self) -> Stock | None:
        """The stock in which this input makes crosses due: a new order, limit, bid or offer."""
        case, message = self.case, self.case.step.message
        if (order := case.step.subject) is not None:
            if isinstance(message, Amend):
                return order.stock if order.repriced and order.repriced == order.amended else None
            turned_away = not order.filled and order.open < order.lot
            return None if order.barred or turned_away else order.stock
        if isinstance(message, Quote) and (before := case.step.market_before):
            stock = case.day.stocks[message.symbol]
            if (before.bid, before.ask) != (stock.market.bid, stock.market.ask):
                return stock
        return None

    def _overlaps(self, order: Order) -> bool:
        """A quick test that most orders fail, which spares them the search."""
        stock, other = order.stock, not order.buy
        pegs = stock.market.pegs
        theirs = stock.continuous[other].keenest(pegs[other])
        return order.bound >= -theirs <= pegs[order.buy][order.peg] + (order.offset or 0)


def _piece_of_arrival(step: Step, trade: Trade, buy: Order, sell: Order) -> bool:
    """An arriving iceberg may finish with a contra before the queue is ranked again."""
    order = step.subject
    if order is None or not order.display or (order is not buy and order is not sell):
        return False
    return trade.qty < available(sell if order is buy else buy)
