"""What each execution report must say, given the reports before it.

Each function returns the faults that it finds, as a sentence and what was permitted.
"""

from collections.abc import Iterator
from fractions import Fraction

from alp_specs.rules.order_life import is_average_price
from alpcheck.fix_messages import Fields, Report
from alpcheck.fix_messages.order_state import (
    CANCELLED,
    DONE_FOR_DAY,
    EXPIRED,
    FILLED,
    PARTLY_FILLED,
    REJECTED,
    REPLACED,
    Order,
)
from alpcheck.fix_messages.values import FIX42, FIX44

Fault = tuple[str, str]

_REQUIRED = {
    37: "OrderID", 17: "ExecID", 150: "ExecType", 39: "OrdStatus", 55: "Symbol", 54: "Side",
    151: "LeavesQty", 14: "CumQty",
}  # fmt: skip
_ALSO_REQUIRED = {FIX42: {6: "AvgPx", 20: "ExecTransType"}, FIX44: {6: "AvgPx"}}
_ENDED = {CANCELLED, EXPIRED, DONE_FOR_DAY}


def missing_fields(fields: Fields) -> Iterator[Fault]:
    for tag, name in (_REQUIRED | _ALSO_REQUIRED.get(fields.get(8, ""), {})).items():
        if not fields.get(tag):
            yield f"has no {name} ({tag})", "Every execution report has one."


def wrong_state(report: Report, order: Order, fields: Fields) -> list[Fault]:
    """`order` already counts this report."""
    faults = (
        [*_wrong_exec_type(report, view, fields), *_wrong_totals(report, view, fields.get(8, ""))]
        for view in order.views()
    )
    return min(faults, key=len)


def _wrong_totals(report: Report, order: Order, version: str) -> Iterator[Fault]:
    stated = [("CumQty (14)", report.cum, order.cum)]
    # The standard lets a report that ends an order show either nothing or what was open.
    if not (order.ended in _ENDED and report.leaves == order.qty - order.used):
        stated.append(("LeavesQty (151)", report.leaves, order.leaves))
    # An order that is cut to less than has filled may show what has filled.
    other_sizes = (order.qty + order.declined, max(order.qty, order.cum))
    if order.cum == order.used and not order.ended and report.qty not in other_sizes:
        stated.append(("OrderQty (38)", report.qty, order.qty))
    for name, said, due in stated:
        if said is not None and said != due:
            yield f"gives {name} as {said}", f"The reports so far make it {due}."
    if report.average and not _is_average(report.average, report.average_places, order):
        due_average = f"{float(order.average):.6f}".rstrip("0").rstrip(".")
        yield f"gives AvgPx (6) as {report.average}", f"The fills so far make it {due_average}."
    if report.status and report.status not in _statuses(report, order, version):
        yield f"gives OrdStatus (39) as {report.status}", f"The order's state is {order.status}."


def _is_average(text: str, places: int, order: Order) -> bool:
    if not order.cum:
        return not text.strip("0.")
    return is_average_price(Fraction(text), order.average, places)


def _statuses(report: Report, order: Order, version: str) -> set[str]:
    if order.ended in _ENDED:
        return _ENDED
    if not order.leaves and order.cum != order.used:  # after a bust, venues differ
        return {*_ENDED, FILLED}
    if report.kind == "amended" and version == FIX42:
        return {order.status, REPLACED}
    return {order.status}


def _wrong_exec_type(report: Report, order: Order, fields: Fields) -> Iterator[Fault]:
    """FIX 4.2 tells a partial fill from the last. 4.4 does not, and has types for changes."""
    if fields.get(8) != FIX42:
        due = {"fill": "F", "bust": "H", "correction": "G"}.get(report.kind)
    elif report.kind == "fill":
        due = PARTLY_FILLED if order.used < order.qty else FILLED
    else:
        due = "1 or 2" if report.exec_type in ("G", "H") else None
    if due and report.exec_type and report.exec_type != due:
        yield f"gives ExecType (150) as {report.exec_type}", f"In {fields.get(8)} it is {due} here."


def wrong_order(report: Report, order: Order) -> Iterator[Fault]:
    """The report must describe the order that it names. Only a replacement may change OrderID."""
    terms = order.terms
    if report.symbol and report.symbol != terms.symbol:
        yield f"gives Symbol (55) as {report.symbol}", f"The order is for {terms.symbol}."
    if report.side and (report.side == "buy") != (terms.side == "buy"):
        yield f"gives Side (54) as {report.side}", f"The order's side is {terms.side}."
    if order.order_id and report.order_id not in (None, order.order_id) and not report.previous:
        yield f"gives OrderID (37) as {report.order_id}", f"It was {order.order_id} before."


def broken_chain(report: Report, order: Order, request_id: str | None) -> Iterator[Fault]:
    """A report has the order's ClOrdID. An answer has that as OrigClOrdID, and the request's."""
    if request_id is None:
        if report.id not in (order.id, order.cancelling) and not order.ended:
            yield f"gives ClOrdID (11) as {report.id}", f"The order now goes by {order.id}."
        return
    if report.id != request_id:
        yield f"gives ClOrdID (11) as {report.id}", f"The request's is {request_id}."
    if report.previous != order.id:
        said = f"gives OrigClOrdID (41) as {report.previous}"
        yield said if report.previous else "has no OrigClOrdID (41)", f"It should be {order.id}."


def wrong_refusal(report: Report, order: Order, of_amend: bool) -> Iterator[Fault]:
    """A cancel reject says what it refuses, and the state that the order stays in."""
    if report.to_amend != of_amend:
        yield "has the wrong CxlRejResponseTo (434)", f"It should be {2 if of_amend else 1}."
    # A gateway may have forgotten an order that is over, and then calls it rejected.
    permitted: set[str] = set()
    for view in order.views():
        permitted |= {view.status, REPLACED} if view.leaves else {*_ENDED, FILLED, REJECTED}
    if report.status not in permitted:
        yield f"gives OrdStatus (39) as {report.status}", f"The order's state is {order.status}."
