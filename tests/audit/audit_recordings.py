"""Days of an engine's trading, written out as a trace, as CSV and as a FIX log.

The writers are apart from the kit's own, so that the readers are tried against a second hand.
"""

import csv
from dataclasses import dataclass
from datetime import UTC, datetime

from alp_reference import messages as m
from alp_reference.times import instant, iso
from alp_reference.venues import build
from alp_reference.wire import encode
from alp_specs.judge import Judge
from alpcheck.engines.reference import LocalConnection
from alpcheck.generate import Days
from alpcheck.session import Session

ORDER_COLUMNS = (  # noqa: SIM905
    "time action order_id client symbol side qty limit peg tif min_qty capacity expire crossing "
    "min_qty_per_contra cancel_below_min conditional meets_conditional firm_up source "
    "display_qty peg_offset"
).split()
ACTIONS = {m.ForceCancel: "force_cancel", m.ExchangeFill: "exchange_fill"}
SIDES = {"buy": "1", "sell": "2", "short_sell": "5"}


def play(venue, inputs, engine=None):
    """The judged steps of one day."""
    return Session(LocalConnection(engine or build(venue)), Judge(venue)).send(inputs)


def generated(venue, number, engine=None, features=("core",), seed=6):
    return play(venue, Days(venue, seed, features).day(number), engine)


def write_trace(folder, steps, name="day.jsonl"):
    folder.mkdir(parents=True, exist_ok=True)
    lines = (encode(message) for step in steps for message in (step.input, *step.outputs))
    (folder / name).write_bytes(b"\n".join(lines) + b"\n")
    return folder / name


def write_table(path, columns, rows):
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, columns, extrasaction="ignore", lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)


def write_lists(folder, reset):
    folder.mkdir(parents=True, exist_ok=True)
    instruments = [
        fields(each) | {"spreads": " ".join(":".join(band) for band in each.spreads or ())}
        for each in reset.instruments
    ]
    write_table(folder / "instruments.csv", used(instruments), instruments)
    clients = [{"client": each.id} | fields(each) for each in reset.clients]
    write_table(folder / "clients.csv", [c for c in used(clients) if c != "id"], clients)


def fields(message):
    values = ((name, getattr(message, name)) for name in message.__struct_fields__)
    return {n: ";".join(v) if isinstance(v, tuple) and n != "spreads" else v for n, v in values}


def used(rows):
    names = dict.fromkeys(name for row in rows for name in row)
    idle = (None, "", False, "equity", "direct")
    return [n for n in names if n == "qualified" or any(row.get(n) not in idle for row in rows)]


def write_csv(folder, steps, *, answers=True, delay=0, by_side=False):
    """`delay` is how many microseconds after its cause each output is stamped."""
    write_lists(folder, steps[0].input)
    orders, trades, quotes = [], [], []
    for step in steps[1:]:
        message = step.input
        if isinstance(message, m.Quote):
            quotes.append(fields(message))
        elif isinstance(message, m.Status):
            quotes.append(fields(message) | {"event": "status"})
        elif not isinstance(message, m.Clock):
            orders.append(order_row(message, message.time))
        time = iso(instant(message.time) + delay)
        for output in step.outputs:
            if isinstance(output, m.Trade):
                trades.append(fields(output) | {"time": time, "trade_id": f"T{len(trades) + 1}"})
            elif answers and not isinstance(output, m.Filled):
                orders.append(order_row(output, time))
    orders.sort(key=lambda row: instant(row["time"]))
    core = ORDER_COLUMNS[:8]
    columns = [c for c in [*ORDER_COLUMNS, "price"] if c in core or c in used(orders)]
    write_table(folder / "orders.csv", columns, orders)
    extra = [c for c in ("day_high", "day_low", "event", "state") if c in used(quotes)]
    write_table(folder / "quotes.csv", ["time", "symbol", "bid", "ask", *extra], quotes)
    if by_side:
        rows = [t | {"order_id": t[side], "side": side} for t in trades for side in ("buy", "sell")]
        columns = ["time", "trade_id", "symbol", "order_id", "side", "qty", "price"]
    else:
        rows = [t | {"buy_order_id": t["buy"], "sell_order_id": t["sell"]} for t in trades]
        columns = ["time", "trade_id", "symbol", "buy_order_id", "sell_order_id", "qty", "price"]
    write_table(folder / "trades.csv", columns, rows)
    return folder


def order_row(message, time):
    action = ACTIONS.get(type(message), type(message).__name__.lower())
    return fields(message) | {
        "time": time,
        "action": action,
        "order_id": getattr(message, "id", ""),
    }


def utc(time):
    moment = datetime.fromisoformat(iso(time)).astimezone(UTC)
    return moment.strftime("%Y%m%d-%H:%M:%S.%f").removesuffix("000")


def frame(pairs, version="FIX.4.4"):
    body = "".join(f"{tag}={value}\x01" for tag, value in pairs if value is not None)
    text = f"8={version}\x019={len(body.encode())}\x01{body}"
    return f"{text}10={sum(text.encode()) % 256:03d}\x01"


@dataclass
class Sent:
    new: m.New
    id: str
    pool_id: str
    qty: int
    limit: str | None
    cum: int = 0
    leaves: int = 0


class FixLog:
    def __init__(self, version, drop_copy, match_ids, delay):
        self.version, self.drop_copy, self.match_ids, self.delay = (
            version,
            drop_copy,
            match_ids,
            delay,
        )
        self.lines, self.orders, self.numbers, self.count = [], {}, {}, 0

    def fresh(self, prefix):
        self.count += 1
        return f"{prefix}{self.count}"

    def write(self, time, kind, sender, target, body):
        number = self.numbers[sender, target] = self.numbers.get((sender, target), 0) + 1
        header = [(35, kind), (49, sender), (56, target), (34, number), (52, utc(time))]
        self.lines.append((time, frame(header + body, self.version)))

    def terms(self, order, **changed):
        new, qty, limit = (
            order.new,
            changed.get("qty") or order.qty,
            changed.get("limit") or order.limit,
        )
        kind = "P" if new.peg else "2" if limit else "1"
        tif = "6" if new.expire and new.tif == "day" else {"day": 0, "ioc": 3, "fok": 4}[new.tif]
        return [
            (55, new.symbol), (54, SIDES[new.side]), (38, qty), (40, kind), (44, limit), (59, tif),
            (18, new.peg and {"near": "R", "mid": "M", "far": "P"}[new.peg]), (110, new.min_qty),
            (126, new.expire and utc(instant(new.expire))), (26001, new.crossing),
            (47 if self.version == "FIX.4.2" else 528, {"principal": "P"}.get(new.capacity)),
            (26007, "Y" if new.min_qty_per_contra else None),
            (26008, "Y" if new.cancel_below_min else None),
        ]  # fmt: skip

    def step(self, message, outputs):
        time, asked, request = instant(message.time), None, None
        if isinstance(message, m.Quote | m.Status):
            self.market(time, message)
        elif isinstance(message, m.New):
            asked = Sent(message, message.id, self.fresh("O"), message.qty, message.limit)
            self.request(time, "D", asked, [(11, asked.id), *self.terms(asked)])
        elif isinstance(message, m.Amend | m.Cancel):
            asked, request = self.orders.get(message.id), self.fresh("R")
            if asked is None:
                outputs = [o for o in outputs if getattr(o, "id", None) != message.id]
            elif isinstance(message, m.Amend):
                terms = self.terms(asked, qty=message.qty, limit=message.limit)
                self.request(time, "G", asked, [(11, request), (41, asked.id), *terms])
            else:
                self.request(
                    time, "F", asked, [(11, request), (41, asked.id), *self.terms(asked)[:3]]
                )
        for output in outputs:
            self.output(time + self.delay, message, output, asked, request)

    def market(self, time, message):
        if isinstance(message, m.Status):
            state = {"trading": 17, "halted": 2, "vcm": 6}[message.state]
            self.write(time, "f", "FEED", "POOL", [(55, message.symbol), (326, state)])
            return
        prices = {0: message.bid, 1: message.ask, 7: message.day_high, 8: message.day_low}
        entries = [
            p for kind, price in prices.items() if price for p in ((269, kind), (270, price))
        ]
        self.write(
            time, "W", "FEED", "POOL", [(55, message.symbol), (268, len(entries) // 2), *entries]
        )

    def request(self, time, kind, order, body):
        if not self.drop_copy:
            self.write(time, kind, order.new.client, "POOL", [*body, (60, utc(time))])

    def report(self, time, order, kind, more=(), ids=None, message_type="8"):
        ids = ids or [(11, order.id)]
        target, client = ("COPY", order.new.client) if self.drop_copy else (order.new.client, None)
        body = [(37, order.pool_id), *ids, (109, client)]
        if message_type == "8":
            body += [(17, self.fresh("E")), (150, kind), *self.terms(order)]
            body += [(14, order.cum), (151, order.leaves)]
        self.write(time, message_type, "POOL", target, [*body, *more, (60, utc(time))])

    def output(self, time, message, output, asked, request):
        if isinstance(output, m.Trade):
            self.trade(time, output)
        elif isinstance(output, m.Accepted):
            self.orders[asked.id], asked.leaves = asked, asked.qty
            self.report(time, asked, "0")
        elif isinstance(output, m.Rejected):
            self.report(time, asked, "8")
        elif isinstance(output, m.Refused):
            self.report(time, asked, None, ids=[(11, request), (41, asked.id)], message_type="9")
        elif isinstance(output, m.Amended):
            ids, total = [(11, request), (41, asked.id)], message.qty or asked.qty
            asked.leaves = max(asked.leaves + total - asked.qty, 0)
            asked.id, asked.qty, asked.limit = request, total, message.limit or asked.limit
            self.report(time, asked, "5", ids=ids)
        elif isinstance(output, m.Cancelled):
            order = self.orders[output.id]
            order.leaves -= output.qty
            if order.leaves > 0:
                order.qty -= output.qty
                self.report(time, order, "D")
            else:
                answers = order is asked and isinstance(message, m.Cancel)
                self.report(time, order, "4", ids=answers and [(11, request), (41, order.id)])

    def trade(self, time, trade):
        match = self.fresh("T") if self.match_ids else None
        for order in (self.orders[trade.buy], self.orders[trade.sell]):
            order.cum, order.leaves = order.cum + trade.qty, max(order.leaves - trade.qty, 0)
            kind = "F" if self.version == "FIX.4.4" else "1" if order.leaves else "2"
            self.report(time, order, kind, [(32, trade.qty), (31, trade.price), (880, match)])


def write_fix(folder, steps, *, version="FIX.4.4", drop_copy=False, match_ids=True, delay=0):
    write_lists(folder, steps[0].input)
    log = FixLog(version, drop_copy, match_ids, delay)
    for step in steps[1:]:
        log.step(step.input, step.outputs)
    log.lines.sort(key=lambda line: line[0])
    (folder / "day.fix").write_text("".join(f"{text}\n" for _, text in log.lines))
    return folder
