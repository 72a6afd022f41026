"""What an export leaves out and the rules imply: answers, and the pool's own cancels."""

from collections import defaultdict, deque
from functools import cached_property
from heapq import heappop, heappush

from msgspec.structs import replace

from alp_reference import messages as kit
from alp_reference.market import AFTERNOON, LUNCH
from alp_reference.prices import units
from alp_reference.times import DAY, instant
from alp_specs.judge import Judge
from alpcheck.audit.rebuild.survey import Survey
from alpcheck.audit.rebuild.timeline import Timeline
from alpcheck.audit.rebuild.window import Held, Market, Order

UNRECORDED = "the export does not record the pool's own cancels"

_UNANSWERED = "the recording does not say whether the order was accepted"
_STATES = (kit.Status, kit.Suspend, kit.Resume, kit.ClientUpdate, kit.Alert)
_OWN_ORDERS_COMPARED = 20


class Answers:
    """An order that traded was accepted. Of any other, a spare judge says what was permitted."""

    def __init__(self, line: Timeline, found: Survey, venue: str) -> None:
        self._line = line
        self._traded = found.traded
        self._changed = found.changed
        self._venue = venue
        self._judge = None if line.recorded.acknowledgements else self._new_judge()

    def must_be_refused(self, new: kit.New) -> bool:
        return _ground_to_refuse(self._judge or self._for_refusals, new) is not None

    @cached_property
    def _for_refusals(self) -> Judge:
        return self._new_judge()

    def _new_judge(self) -> Judge:
        judge = Judge(self._venue)
        judge.step(self._line.static.reset, [])
        return judge

    def follow(self, message: kit.Input) -> None:
        if self._judge and isinstance(message, _STATES):
            self._judge.step(message, [])

    def was_accepted(self, step: Held, order: Order, new: kit.New) -> bool:
        if order.traded or step.outputs or (self._traded[new.id] and not order.repeats):
            return True
        if self._judge is None:
            self._line.skips.add(step.place, "an order that was never answered")
            return False
        if order.repeats:
            self._line.doubts.infer_refusal(step, "ids")
            return False
        if new.id in self._changed:
            return True
        # An immediate order may always come back whole, so it is tried as one that rests.
        immediate = new.tif in ("ioc", "fok")
        resting = replace(new, tif="day") if immediate else new
        may_be_refused = not self._judge.step(resting, [kit.Rejected(new.id)])
        if (may_be_refused or immediate) and (topic := _ground_to_refuse(self._judge, new)):
            self._line.doubts.infer_refusal(step, topic)
            return False
        if may_be_refused or order.excused:
            self._line.doubts.orders[order.id] = _UNANSWERED
        return True

    def to_change(self, step: Held, order: Order) -> kit.Output:
        message, line = step.message, self._line
        if not order.open:
            if isinstance(message, kit.Amend) and step.time - order.ended <= line.delay:
                line.doubts.lose_terms(order.id, "an amendment may have come before the last fill")
            return kit.Refused(order.id)
        if step.deferred:
            return kit.Pending(order.id)
        if line.recorded.answers_to_changes:
            line.doubts.lose_terms(order.id, "a request had no answer")
        if not isinstance(message, kit.Amend):
            return kit.Cancelled(order.id, 0)
        total = order.total if message.qty is None else message.qty
        if total <= order.filled or (message.qty and total % line.static.instrument.lot):
            line.doubts.lose_terms(order.id, "the recording does not say if an amendment was made")
        return kit.Refused(order.id) if total <= order.filled else kit.Amended(order.id)


def _ground_to_refuse(judge: Judge, new: kit.New) -> str | None:
    trial = replace(new, id=f"{new.id} again")
    findings = judge.step(trial, [kit.Accepted(trial.id)])
    judge.step(kit.Cancel(new.time, trial.id), [kit.Cancelled(trial.id, new.qty)])
    topics = (judge.rulebook.rule(finding.rule).topic for finding in findings)
    return next((topic for topic in topics if topic != new.tif), None)


class OwnCancels:
    """For an export that has none. An order that trades later did not end: the judge says so."""

    def __init__(self, line: Timeline, found: Survey) -> None:
        self._line = line
        self._traded = found.traded
        self._expiries: list[tuple[int, int, Order]] = []
        clients = line.static.reset.clients if line.doubts.self_match_cancels else ()
        self._may_prevent = {client.id for client in clients if client.self_match != "allow"}
        self._own: dict[tuple[str, bool], deque[Order]] = defaultdict(
            lambda: deque(maxlen=_OWN_ORDERS_COMPARED)
        )

    def entered(self, step: Held, order: Order, new: kit.New) -> None:
        if new.expire is not None:
            heappush(self._expiries, (instant(new.expire), step.number, order))
        if new.client in self._may_prevent:
            buy = new.side == "buy"
            for other in self._own[new.client, not buy]:
                if other.open and _reach(order, step.market) + _reach(other, step.market) >= 0:
                    self._line.doubts.orders |= {
                        each.id: UNRECORDED for each in (order, other) if self.has_ended(each)
                    }
            self._own[new.client, buy].append(order)

    def has_ended(self, order: Order) -> bool:
        return self._traded[order.id] <= order.filled

    def expired(self, now: int) -> list[Order]:
        due = []
        while self._expiries and self._expiries[0][0] <= now:
            order = heappop(self._expiries)[2]
            if order.open and self.has_ended(order):
                due.append(order)
        return due

    def may_have_ended(self, order: Order, refusal: Held) -> bool:
        """Whether a refusal may show that an order which seems open had been cancelled."""
        static = self._line.static
        close = AFTERNOON[1] if static.reset.day == "full" else LUNCH[0]
        minimum = (order.new and order.new.min_qty) or 0
        small = order.open < max(minimum, static.instrument.lot)
        return isinstance(refusal.message, kit.Cancel) or refusal.time % DAY >= close or small


def _reach(order: Order, market: Market) -> int:
    """Twice the worst price that the order takes: positive for a buy, negative for a sell."""
    assert order.new is not None
    sign = 1 if order.new.side == "buy" else -1
    bounds = [sign * 2 * units(order.limit)] if order.limit else [1 << 62]
    if market.bid and market.ask:
        near, far = (market.bid, market.ask)[::sign]
        bounds.append(
            sign * {"near": 2 * near, "mid": near + far}.get(order.new.peg or "", 2 * far)
        )
    return min(bounds)
