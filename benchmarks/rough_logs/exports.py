"""CSV exports: reference data and quotes, a log of requests and answers, and a blotter."""

import csv

from alp_reference import messages as m
from alp_reference.times import instant

_SIDES = {"buy": "BUY", "sell": "SELL", "short_sell": "SHORT SELL"}
_EVENTS = {m.Amend: "Replace Request", m.Cancel: "Cancel Request", m.Amended: "Replaced"}
_EVENTS |= {m.New: "New Order", m.Accepted: "Ack", m.Refused: "Cancel Reject"}


def write_table(path, rows, first=()):
    columns = dict.fromkeys([*first, *(name for row in rows for name in row)])
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(columns))
        writer.writeheader()
        writer.writerows(rows)


def write_market(folder, day, systems):
    folder.mkdir(parents=True)
    stocks = [{"Stock Code": each.symbol, "Board Lot": each.lot} for each in day.reset.instruments]
    write_table(folder / "securities.csv", stocks)
    clients = [
        {"Client ID": c.id, "Tier": c.tier, "Avoid Tiers": ";".join(c.avoid_tiers)}
        | {"Qualified Investor": "Y" if c.qualified else "N", "Opted Out": "N"}
        for c in day.reset.clients
    ]
    write_table(folder / "clients.csv", clients)
    quotes, states = [], []
    for line in systems.quotes():
        said = line.message
        row = {"Timestamp": systems.moment(line.stamp, quote=True), "RIC": f"{said.symbol}.HK"}
        if type(said) is m.Status:
            states.append(row | {"Trading Status": said.state})
        else:
            day_range = {"Day High": said.day_high, "Day Low": said.day_low}
            quotes.append(
                row | {"Bid": said.bid, "Ask": said.ask} | (day_range if said.day_high else {})
            )
    write_table(folder / "bbo.csv", quotes)
    if states:
        write_table(folder / "states.csv", states)


def write_events(folder, systems):
    """Every request and every answer on a row, sorted by time."""
    lines = systems.lines(gateways_stamp_reports=False)
    rows = []
    for line in sorted(lines, key=lambda line: line.stamp):
        said = line.message
        row = {"Event Time": systems.moment(line.stamp), "Order ID": line.order}
        row["Event"] = _EVENTS.get(type(said), type(said).__name__)
        if type(said) is m.New:
            rows.append(row | _terms(said, systems))
        elif type(said) is m.Amend:
            rows.append(row | {"Quantity": said.qty, "Limit Price": said.limit})
        elif type(said) is not m.Trade:
            row["Cancelled Qty"] = getattr(said, "qty", None)
            rows.append(row | {"Reason": _reason(line)})
    write_table(folder / "order_events.csv", rows)
    _write_trades(folder, lines, systems)


def write_blotter(folder, systems):
    """A row for each request, with its outcome; or for each order, as it ended."""
    lines = systems.lines(gateways_stamp_reports=False)
    rows = (
        _final_states(lines, systems)
        if systems.flaws & {"final states", "versions"}
        else _requests(lines, systems)
    )
    write_table(folder / "blotter.csv", [row for _, row in sorted(rows, key=lambda row: row[0])])
    _write_trades(folder, lines, systems)


def _requests(lines, systems):
    for line in lines:
        said, record = line.message, line.record
        row = {"Time": systems.moment(line.stamp), "Order ID": line.order}
        if said is record.message:
            refused = any(isinstance(each, m.Rejected | m.Refused) for each in record.outputs)
            row |= {"Action": type(said).__name__, "Result": "Rejected" if refused else "OK"}
            row |= _terms(said, systems) if type(said) is m.New else {}
            row |= (
                {"Quantity": said.qty, "Limit Price": said.limit} if type(said) is m.Amend else {}
            )
            yield line.stamp, row | {"Reason": record.discretion if refused else None}
        elif type(said) is m.Cancelled and not _was_asked(line, systems):
            row |= {"Action": "Cancelled", "Cancelled Qty": said.qty, "Reason": _reason(line)}
            yield line.stamp, row


def _was_asked(line, systems):
    asked = line.record.message
    unasked = line.record.discretion and "discretion" in systems.flaws
    return isinstance(asked, m.Cancel | m.Amend) and asked.id == line.order and not unasked


def _final_states(lines, systems):
    rows, left = {}, {}
    for line in lines:
        said, asked = line.message, line.record.message
        if type(said) is m.New:
            row = {"Order Time": systems.moment(line.stamp), "Order ID": said.id}
            rows[said.id] = line.stamp, row | _terms(said, systems) | {"Filled Qty": 0}
            left[said.id] = said.qty
        row = rows[line.order][1]
        if "versions" in systems.flaws:
            row["Order Version"] = row.get("Order Version", 1) + (type(said) is m.Amended)
        if type(said) is m.Amended:
            left[said.id] += (asked.qty or row["Quantity"]) - row["Quantity"]
            row["Quantity"] = asked.qty or row["Quantity"]
            row["Limit Price"] = asked.limit or row["Limit Price"]
        elif isinstance(said, m.Trade | m.Cancelled):
            left[line.order] -= said.qty
            row["Filled Qty"] += said.qty * (type(said) is m.Trade)
            ended = "Filled" if type(said) is m.Trade else "Cancelled"
            row["Status"] = ended if left[line.order] <= 0 else "Partially Filled"
        elif isinstance(said, m.Accepted | m.Rejected):
            row["Status"] = "Open" if type(said) is m.Accepted else "Rejected"
        else:
            continue
        row |= {"Last Update Time": systems.moment(line.stamp), "Reason": _reason(line)}
    return rows.values()


def _reason(line):
    """A pool's reasons are its own words, not the reference engine's."""
    reason = getattr(line.message, "reason", None)
    return reason if reason == line.record.discretion else None


def _terms(new, systems):
    terms = {"Account": new.client, "Stock Code": new.symbol, "Side": _SIDES[new.side]}
    terms |= {"Quantity": new.qty, "Limit Price": new.limit, "TIF": new.tif.upper()}
    terms |= (
        {"Crossing Indicator": new.crossing} if new.crossing else {"Peg": (new.peg or "").upper()}
    )
    terms |= {"Min Qty": new.min_qty, "Capacity": new.capacity.title(), "Currency": "HKD"}
    return terms | {"Expire Time": new.expire and systems.moment(instant(new.expire))}


def _write_trades(folder, lines, systems):
    trades = [line for line in lines if type(line.message) is m.Trade][::2]
    rows = [
        {"Trade ID": f"X{number:06d}", "Exec Time": systems.moment(line.stamp)}
        | {"Stock Code": line.message.symbol, "Buy Order ID": line.message.buy}
        | {"Sell Order ID": line.message.sell, "Qty": line.message.qty, "Price": line.message.price}
        for number, line in enumerate(trades, 1)
    ]
    first = ("Trade ID", "Exec Time", "Stock Code", "Buy Order ID", "Sell Order ID", "Qty", "Price")
    write_table(folder / "executions.csv", rows, first)
