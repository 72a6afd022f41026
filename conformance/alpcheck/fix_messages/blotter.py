"""Turn the FIX messages of one reply into the kit's outputs, and check them on the way."""

from collections import Counter
from collections.abc import Iterable
from math import inf
from typing import NamedTuple

from alp_reference import messages as m
from alpcheck.fix_messages import (
    BadField,
    Dialect,
    Fields,
    Report,
    checks,
    read_extension,
    read_report,
)
from alpcheck.fix_messages.order_state import CANCELLED, EXPIRED, REJECTED, Fill, Order
from alpcheck.fix_messages.pairing import Leg, pair_fills
from alpcheck.fix_messages.requests import Request

TradeName = tuple[str, str, int]

OWN_ORDER = "Each report has its order's ClOrdID."
SAME_TRADE = "Both sides are told the same trade in the same reply."


class Problem(NamedTuple):
    """A report that does not follow from those before it."""

    order: str
    message: str
    permitted: str


class Blotter:
    """The kit's own record of the orders that it has sent since the last reset."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self.checked = 0
        self.clear()

    def clear(self) -> None:
        # Under every ClOrdID that has been sent for it.
        self.orders: dict[str, Order] = {}
        self.exec_ids: set[tuple[str, Order | None]] = set()
        self.fills: dict[tuple[str, Order], Fill] = {}
        self.trades: dict[Fill, list[TradeName]] = {}
        self.counts: Counter[tuple[str, str]] = Counter()

    def read(
        self, request: Request, messages: Iterable[Fields]
    ) -> tuple[list[m.Output], list[Problem]]:
        """The outputs in a reply. Raises BadField if the extension's payload cannot be read."""
        message = request.input
        if isinstance(message, m.Reset):
            # A gateway may tell its clients of the orders that the reset ended.
            self.clear()
            messages = [fields for fields in messages if fields[35] != "8"]
        elif isinstance(message, m.New):
            self.orders.setdefault(message.id, Order(message, message.id))
        elif isinstance(message, m.Amend | m.Cancel) and message.id in self.orders:
            self.orders[request.id] = self.orders[message.id]
        reply = _Reply(self, request)
        for place, fields in enumerate(messages):
            reply.read(place, fields)
        return reply.finish(), reply.problems


class _Reply:
    def __init__(self, blotter: Blotter, request: Request) -> None:
        self.problems: list[Problem] = []
        self._blotter = blotter
        self._input, self._request_id = request
        self._outputs: list[tuple[float, m.Output]] = []
        self._legs: list[Leg] = []
        self._changes: dict[TradeName, list[Report]] = {}
        self._place = 0
        # Where the new order was first reported on, if that was no acknowledgement.
        self._first_word: int | None = None

    def read(self, place: int, fields: Fields) -> None:
        self._place = place
        if fields[35] in ("8", "9"):
            self._blotter.checked += 1
            try:
                self._report(read_report(fields, self._blotter.dialect), fields)
            except BadField as error:
                fault = (f"cannot be read: {error}", "Each field has the standard's form.")
                self._note(fields.get(11, "an order"), [fault])
        elif fields[35] in ("j", "3"):
            self._business_reject(fields.get(58))
        elif fields[35] == self._blotter.dialect.extension_type:
            output = read_extension(fields, self._blotter.dialect)
            if isinstance(output, m.Output):
                self._put(output)

    def finish(self) -> list[m.Output]:
        self._acknowledge()
        if self._legs:
            self._trades()
        for (buy, sell, _), reports in self._changes.items():
            told = [(r.kind, r.kind == "bust" or (r.last_qty, r.last_price)) for r in reports]
            if len(told) != 2 or told[0] != told[1]:
                said = f"changes its trade with {sell}, but the two sides are not told the same"
                self._note(buy, [(said, SAME_TRADE)])
        outputs = [output for _, output in sorted(self._outputs, key=lambda placed: placed[0])]
        # Many gateways say Pending Cancel on their way to any answer.
        answered = {o.id for o in outputs if isinstance(o, m.Cancelled | m.Refused)}
        return [o for o in outputs if not (isinstance(o, m.Pending) and o.id in answered)]

    def _acknowledge(self) -> None:
        """FIX lets a gateway leave out the New of an order that trades or ends at once."""
        new = self._input
        if isinstance(new, m.New) and self._first_word is not None and not self._accepted(new):
            # It comes before every trade, since the order may have set off those of others.
            place = min([self._first_word, *(leg.place for leg in self._legs)])
            self._outputs.append((place - 0.25, m.Accepted(new.id)))

    def _accepted(self, new: m.New) -> bool:
        return any(isinstance(o, m.Accepted) and o.id == new.id for _, o in self._outputs)

    def _put(self, output: m.Output) -> None:
        self._outputs.append((self._place, output))

    def _note(self, name: str, faults: Iterable[checks.Fault]) -> None:
        for said, permitted in faults:
            self.problems.append(Problem(name, f"A report on {name} {said}.", permitted))

    def _business_reject(self, reason: str | None) -> None:
        if isinstance(self._input, m.New):
            self._reject(self._input, reason)
        elif isinstance(self._input, m.Amend | m.Cancel):
            self._put(m.Refused(self._input.id, reason=reason))

    def _reject(self, new: m.New, reason: str | None) -> bool:
        """End the order, unless its id was a used one: the earlier order lives on."""
        order = self._blotter.orders[new.id]
        if self._accepted(new):  # the standard lets a rejection follow the acknowledgement
            self._put(m.Cancelled(new.id, order.leaves, reason=reason))
        else:
            self._put(m.Rejected(new.id, reason=reason))
        if order.terms is new:
            order.ended = REJECTED
        return order.terms is new

    def _report(self, report: Report, fields: Fields) -> None:
        orders = self._blotter.orders
        order = orders.get(report.id or "") or orders.get(report.previous or "")
        if report.kind == "refused":
            self._refusal(report, order)
        elif order is None:
            fault = ("names no order that the kit sent", OWN_ORDER)
            self._note(report.id or report.order_id or "an order", [fault])
        elif report.kind != "other":
            self._execution(report, order, fields)

    def _refusal(self, report: Report, order: Order | None) -> None:
        message = self._input
        if not isinstance(message, m.Amend | m.Cancel):
            self._put(m.Refused(order.terms.id if order else report.id or "", reason=report.reason))
            return
        self._put(m.Refused(message.id, reason=report.reason))
        if order := self._blotter.orders.get(message.id):
            if order.cancelling == self._request_id:
                order.cancelling = None
            self._note(message.id, checks.broken_chain(report, order, self._request_id))
            self._note(message.id, checks.wrong_refusal(report, order, type(message) is m.Amend))

    def _execution(self, report: Report, order: Order, fields: Fields) -> None:
        message, name = self._input, order.terms.id
        faults = list(checks.missing_fields(fields))
        if isinstance(message, m.New) and message.id == name:
            if report.kind == "rejected" and not self._reject(message, report.reason):
                return
            if report.kind == "accepted" and order.terms is not message:
                order = self._blotter.orders[name] = Order(message, name)
            if self._first_word is None and report.kind != "rejected" and order.terms is message:
                self._first_word = self._place
        elif report.kind == "rejected":
            self._put(m.Rejected(name, reason=report.reason))
            return
        # The two sides of a trade may share an ExecID, but nothing else may.
        key = (report.exec_id or "", order if report.last_qty else None)
        if report.exec_id and key in self._blotter.exec_ids:
            faults.append((f"repeats ExecID (17) {report.exec_id}", "Each report has its own."))
        self._blotter.exec_ids.add(key)
        faults += checks.broken_chain(report, order, self._answered(report, order))
        faults += checks.wrong_order(report, order)
        order.order_id = report.order_id or order.order_id
        self._apply(report, order)
        self._note(name, faults + checks.wrong_state(report, order, fields))

    def _answered(self, report: Report, order: Order) -> str | None:
        """The ClOrdID of the request that this report answers, if it answers one."""
        message = self._input
        if not (isinstance(message, m.Amend | m.Cancel) and message.id == order.terms.id):
            return None
        if report.kind == ("amended" if isinstance(message, m.Amend) else "pending_cancel"):
            return self._request_id
        expired = report.id == order.id and (isinstance(message, m.Amend) or not report.previous)
        return self._request_id if report.kind == "cancelled" and not expired else None

    def _apply(self, report: Report, order: Order) -> None:
        name, reason, terms = order.terms.id, report.reason, order.terms
        match report.kind:
            case "accepted":
                self._put(m.Accepted(name, report.late, reason=reason))
                self._give_back(report, order)
            case "amended":
                if isinstance(self._input, m.Amend) and self._input.id == name:
                    order.amend(self._input, self._request_id)
                self._put(m.Amended(name, reason=reason))
            case "restated":
                self._give_back(report, order)
            case "pending_cancel":
                order.cancelling = report.id
                self._put(m.Pending(name, reason=reason))
            case "cancelled" | "invited":
                qty = order.leaves if report.taken is None else report.taken
                order.ended = CANCELLED
                if report.kind == "cancelled":
                    self._put(m.Cancelled(name, qty, reason=reason))
                else:
                    side, symbol = report.side or terms.side, report.symbol or terms.symbol
                    self._put(m.Invited(name, symbol, side, qty, report.extra, reason=reason))
            case "fill":
                self._fill(report, order)
            case "bust" | "correction":
                self._change(report, order)

    def _fill(self, report: Report, order: Order) -> None:
        fill = order.fill(report.last_qty or 0, report.last_price or "0")
        self._blotter.fills[report.exec_id or "", order] = fill
        self._legs.append(Leg(self._place, report, fill, fill.qty))
        # Exchanges end an immediate order on its last fill, with no report of its own.
        if order.terms.tif == "ioc" and order.leaves and report.status in (CANCELLED, EXPIRED):
            self._outputs.append((inf, m.Cancelled(order.terms.id, order.leaves)))
            order.ended = CANCELLED

    def _give_back(self, report: Report, order: Order) -> None:
        """FIX cancels part of an order, such as an odd lot, by lowering OrderQty or LeavesQty."""
        fewer = 0 if report.qty is None else order.qty - report.qty
        if fewer <= 0 and report.kind == "restated" and report.leaves is not None:
            fewer = order.leaves - report.leaves
        if fewer > 0:
            self._put(m.Cancelled(order.terms.id, fewer, reason=report.reason))
            order.qty, order.declined = order.qty - fewer, order.declined + fewer

    def _change(self, report: Report, order: Order) -> None:
        fill = self._blotter.fills.get((report.ref_id or "", order))
        if fill is None:
            said = f"gives ExecRefID (19) as {report.ref_id}"
            self._note(order.terms.id, [(said, "It is the ExecID of one of the order's fills.")])
            return
        self._blotter.fills[report.exec_id or "", order] = fill
        before, price = fill.qty, report.last_price or "0"
        fill.change(0 if report.kind == "bust" else report.last_qty or 0, price)
        order.restored |= report.leaves == order.reopened().leaves != order.leaves
        for trade in self._blotter.trades.get(fill, ()):
            told = self._changes.setdefault(trade, [])
            told.append(report)
            if len(told) > 1:
                continue
            buy, sell, nth = trade
            if report.kind == "bust":
                self._put(m.Busted(buy, sell, nth, reason=report.reason))
            elif isinstance(self._input, m.Correct) or fill.qty != before:
                self._put(m.Corrected(buy, sell, fill.qty, price, nth, reason=report.reason))
            else:
                self._put(m.Repriced(buy, sell, price, nth, reason=report.reason))

    def _trades(self) -> None:
        answers = [at for at, o in self._outputs if isinstance(o, m.Accepted | m.Amended)]
        pairs = pair_fills(self._legs)
        for buy, sell, qty in sorted(pairs, key=lambda p: sorted((p[0].place, p[1].place))):
            ids = (buy.fill.order.terms.id, sell.fill.order.terms.id)
            self._blotter.counts[ids] += 1
            for leg in (buy, sell):
                trades = self._blotter.trades.setdefault(leg.fill, [])
                trades.append((*ids, self._blotter.counts[ids]))
            # The resting side may hear first, even before the other is acknowledged.
            first, last = sorted((buy.place, sell.place))
            place = max([first, *(at + 0.5 for at in answers if first < at < last)])
            symbol, price = buy.fill.order.terms.symbol, buy.report.last_price or "0"
            trade = m.Trade(symbol, *ids, qty, price, buy.report.alert, reason=buy.report.reason)
            self._outputs.append((place, trade))
        for leg in self._legs:
            name, qty, price = leg.fill.order.terms.id, leg.fill.qty, leg.fill.price
            if leg.report.on_exchange and leg.unpaired == qty:
                self._outputs.append((leg.place, m.Filled(name, qty, price)))
            elif leg.unpaired or qty <= 0:
                said = f"gives a fill of {qty} at {price}, which the other side is not told"
                self._note(name, [(said, SAME_TRADE)])
