"""An ordinary FIX acceptor round an engine. It knows nothing of the kit, and shares no FIX code.

Each habit that real gateways have is a switch in `Habits`.
"""

import queue
import socket
import threading
import time
import uuid
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, date, datetime
from decimal import ROUND_DOWN, Decimal

from alp_reference import messages as m

NOW = f"{date.today()}T10:30:00+08:00"
SIDES = {"1": "buy", "2": "sell", "5": "short_sell"}
PEGS = {"R": "near", "M": "mid", "P": "far"}
TIMES = {"0": "day", "3": "ioc", "4": "fok"}
STATES = {"17": "trading", "3": "trading", "2": "halted", "6": "vcm"}


@dataclass(frozen=True)
class Habits:
    version: str = "FIX.4.4"
    stocks: dict = field(default_factory=lambda: {"0005": 400, "0700": 100, "0011": 100})
    any_stock: bool = False
    # Orders come on a session for each client, and not all on KIT.
    session_is_client: bool = False
    # Quotes come only on the session MD; only in answer to a request for "W" or for "X".
    market_data_session: bool = False
    subscribes: str = ""
    ignores_quotes: bool = False
    own_quote: tuple = ()
    needs_two_sides: bool = False
    # What it does with a type that it does not know: "reject", "ignore" or "hang up".
    unknown: str = "reject"
    states: dict = field(default_factory=lambda: STATES)
    venue_tags: bool = True
    order_tags: dict = field(default_factory=dict)
    security_ids: dict = field(default_factory=dict)
    throttle: int = 0
    tls: object = None
    no_new_before_fill: bool = False
    pending_states: bool = False
    ioc_ends_on_its_fill: bool = False
    average_places: int = 6
    random_ids: bool = False
    cancels: bool = True
    # Seconds: before any message is handled, before a quote is, and before fills are sent.
    late: float = 0
    late_quotes: float = 0
    late_fills: float = 0


@dataclass
class Order:
    session: str
    name: str
    fields: dict
    id: str
    qty: int
    cum: int = 0
    value: Decimal = Decimal(0)
    over: str = ""

    @property
    def leaves(self):
        return 0 if self.over else max(0, self.qty - self.cum)

    @property
    def status(self):
        return self.over or ("2" if not self.leaves else "1" if self.cum else "0")


def stamp():
    return datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S.%f")[:-3]


class Session:
    def __init__(self, link, version):
        self.link, self.version, self.name, self.number = link, version, "", 0
        self.arrivals, self._lock = deque(), threading.Lock()

    def messages(self):
        data = b""
        with suppress(OSError):
            while chunk := self.link.recv(1 << 16):
                data += chunk
                while (end := data.find(b"\x0110=")) >= 0 and len(data) >= end + 8:
                    text, data = data[:end].decode("latin-1"), data[end + 8 :]
                    fields = (each.partition("=") for each in text.split("\x01"))
                    yield [(int(tag), value) for tag, _, value in fields]

    def send(self, kind, fields=()):
        with self._lock, suppress(OSError):
            self.number += 1
            head = [(35, kind), (49, "POOL"), (56, self.name), (34, self.number), (52, stamp())]
            body = "".join(f"{t}={v}\x01" for t, v in [*head, *fields] if v is not None)
            raw = f"8={self.version}\x019={len(body)}\x01{body}".encode("latin-1")
            self.link.sendall(raw + b"10=%03d\x01" % (sum(raw) % 256))


class Delay:
    """Runs jobs in order, each some seconds after it was given."""

    def __init__(self, seconds):
        self._seconds, self._jobs = seconds, queue.Queue()
        if seconds:
            threading.Thread(target=self._work, daemon=True).start()

    def run(self, job, *arguments):
        if self._seconds:
            self._jobs.put((time.monotonic() + self._seconds, job, arguments))
        else:
            job(*arguments)

    def stop(self):
        self._jobs.put(None)

    def _work(self):
        for due, job, arguments in iter(self._jobs.get, None):
            time.sleep(max(0, due - time.monotonic()))
            job(*arguments)


class Gateway:
    """`heard` has every message that came, and `orders` every order that was taken."""

    def __init__(self, engine, clients="ABCDEF", tier="institution", **habits):
        self.engine, self.habits = engine, Habits(**habits)
        self.heard, self.orders, self.halted, self.throttled = [], {}, set(), 0
        self.sessions, self._names, self._quotes = {}, {}, {}
        self._serial, self._lock = 0, threading.RLock()
        self._stocks = dict(self.habits.stocks)
        self._clients = tuple(m.Client(name, tier) for name in clients)
        self.change_habits()
        self._open()
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop_listening()
        self.hang_up()
        for delay in self._delays:
            delay.stop()

    def stop_listening(self):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def hang_up(self):
        for session in list(self.sessions.values()):
            with suppress(OSError):
                session.link.shutdown(socket.SHUT_RDWR)

    def live(self):
        with self._lock:
            return [order.name for order in self.orders.values() if order.leaves]

    def enter(self, session, text):
        """An order that is there before the kit comes."""
        fields = {int(tag): value for tag, value in (f.split("=") for f in text.split("|"))}
        with self._lock:
            self._new(session, fields)

    def replace_engine(self, engine):
        """Orders are forgotten. Quotes stand, as the kit sends only their changes."""
        with self._lock:
            self.engine = engine
            self._open()
            for order in self.orders.values():
                order.over = "4"
            self._names.clear()
            for symbol, sides in self._quotes.items():
                engine.handle(m.Quote(NOW, symbol, sides.get("0"), sides.get("1")))

    def change_habits(self, **habits):
        own = self.habits = replace(self.habits, **habits)
        self._delays = [Delay(each) for each in (own.late, own.late_quotes, own.late_fills)]

    def _open(self):
        stocks = tuple(m.Instrument(*each) for each in self._stocks.items())
        self.engine.handle(m.Reset(NOW, stocks, self._clients, 7))
        for symbol in self._stocks if self.habits.own_quote else ():
            self.engine.handle(m.Quote(NOW, symbol, *self.habits.own_quote))

    # Sessions

    def _accept(self):
        with suppress(OSError):
            while True:
                link = self._listener.accept()[0]
                link.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                threading.Thread(target=self._serve, args=(link,), daemon=True).start()

    def _serve(self, link):
        with suppress(OSError):
            link = self.habits.tls.wrap_socket(link, server_side=True) if self.habits.tls else link
            session = Session(link, self.habits.version)
            with link:
                for pairs in session.messages():
                    self.heard.append(pairs)
                    if not self._admit(session, pairs, dict(pairs)):
                        return

    def _admit(self, session, pairs, fields):
        habits, kind = self.habits, fields[35]
        session.arrivals.append(time.monotonic())
        while session.arrivals[0] < session.arrivals[-1] - 1:
            session.arrivals.popleft()
        if 0 < habits.throttle < len(session.arrivals) and kind not in "015A":
            self.throttled += 1
            self._business_reject(session, fields, 0, "Throttle limit exceeded")
        elif kind == "A":
            self._log_on(session, fields)
        elif kind == "1":
            session.send("0", [(112, fields[112])])
        elif kind == "5":
            session.send("5")
            return False
        elif kind not in "DFGWXf0" and habits.unknown == "hang up":
            return False
        elif kind != "0":
            own_queue = kind in "WXf" and habits.late_quotes
            self._delays[bool(own_queue)].run(self._handle, session, pairs, fields)
        return True

    def _log_on(self, session, fields):
        session.name = fields[49]
        self.sessions[session.name] = session
        session.send("A", [(98, 0), (108, fields[108]), (141, "Y"), (1137, fields.get(1137))])
        if self.habits.subscribes and self._takes_quotes(session):
            how = [(263, 1), (264, 1), (265, int(self.habits.subscribes == "X"))]
            for symbol in self._stocks:
                wanted = [(267, 2), (269, 0), (269, 1), (146, 1), (55, symbol)]
                session.send("V", [(262, f"md-{symbol}"), *how, *wanted])

    def _takes_quotes(self, session):
        return (session.name == "MD") == self.habits.market_data_session

    def _handle(self, session, pairs, fields):
        kind = fields[35]
        with self._lock:
            if kind in "WX" and self._takes_quotes(session):
                self._quote(session, pairs, fields)
            elif kind == "f" and self._takes_quotes(session) and self.habits.states:
                self._state(session, fields)
            elif kind in "DFG" and session.name != "MD":
                if not self._is_malformed(session, fields):
                    (self._new if kind == "D" else self._change)(session.name, fields)
            elif self.habits.unknown != "ignore":
                self._business_reject(session, fields, 3, "Unsupported message type")

    def _business_reject(self, session, fields, reason, text):
        session.send("j", [(45, fields[34]), (372, fields[35]), (380, reason), (58, text)])

    def _reject(self, session, fields, tag, reason):
        session.send("3", [(45, fields[34]), (371, tag), (372, fields[35]), (373, reason)])

    def _is_malformed(self, session, fields):
        habits = self.habits
        wanted = {} if fields[35] == "F" else dict(habits.order_tags)
        if fields[55] in habits.security_ids:
            wanted |= {48: habits.security_ids[fields[55]], 22: "4"}
        unknown = [tag for tag in fields if tag > 26000 and habits.venue_tags is None]
        unknown += [tag for tag in (109, 448) if tag in fields and habits.session_is_client]
        unknown += [tag for tag in habits.order_tags if tag in fields and fields[35] == "F"]
        missing = [tag for tag, value in wanted.items() if fields.get(tag) != value]
        for tag in [*missing, *unknown][:1]:
            self._reject(session, fields, tag, 1 if missing else 2)
        return bool(missing or unknown)

    # Market data

    def _quote(self, session, pairs, fields):
        habits, symbol = self.habits, fields[55]
        asked = not habits.subscribes or fields.get(262) == f"md-{symbol}"
        snapshot_is_due = habits.subscribes != "X" or symbol not in self._quotes
        if habits.ignores_quotes or not asked or (fields[35] == "W") != snapshot_is_due:
            return None
        if habits.version == "FIXT.1.1" and fields[35] == "W" and 779 not in fields:
            return self._reject(session, fields, 779, 1)
        if habits.any_stock and symbol not in self._stocks:
            self._stocks[symbol] = 100
            self._open()
        if symbol not in self._stocks:
            return self._business_reject(session, fields, 2, "Unknown security")
        sides = dict(self._quotes.get(symbol, {})) if fields[35] == "X" else {}
        for tag, value in pairs:
            if tag == 269:
                side = value
                sides.pop(side, None)
            elif tag == 270:
                sides[side] = value
        tags = [tag for tag, _ in pairs]
        if tags.count(270) != tags.count(271):
            return self._reject(session, fields, 271, 1)
        if habits.needs_two_sides and len(sides) < 2:
            return self._business_reject(session, fields, 0, "A quote needs two sides")
        self._quotes[symbol] = sides
        return self._run(m.Quote(NOW, symbol, sides.get("0"), sides.get("1")))

    def _state(self, session, fields):
        state = self.habits.states.get(fields[326])
        if state is None:
            return self._reject(session, fields, 326, 5)
        (self.halted.discard if state == "trading" else self.halted.add)(fields[55])
        return self._run(m.Status(NOW, fields[55], state))

    # Orders

    def _new(self, session, fields):
        self._serial += 1
        order = Order(session, fields[11], fields, f"O{self._serial}", int(fields[38]))
        if (session, order.name) in self._names:
            order.over = "8"
            return self._report(order, "8", [(103, 6), (58, "Duplicate ClOrdID")])
        self.orders[order.id] = self._names[session, order.name] = order
        own = fields if self.habits.venue_tags else {}
        new = m.New(
            NOW,
            order.id,
            session if self.habits.session_is_client else fields.get(448) or fields.get(109, ""),
            fields[55],
            SIDES[fields[54]],
            order.qty,
            limit=fields.get(44),
            peg=PEGS.get(fields.get(18)),
            tif=TIMES[fields.get(59, "0")],
            min_qty=int(fields[110]) if 110 in fields else None,
            capacity="principal" if "P" in (fields.get(528), fields.get(47)) else "agency",
            crossing=int(own[26001]) if 26001 in own else None,
            min_qty_per_contra=26007 in own,
            cancel_below_min=26008 in own,
        )
        if self.habits.pending_states:
            self._report(order, "A", status="A")
        return self._run(new)

    def _change(self, session, fields):
        order = self._names.get((session, fields[41]))
        if order is None or (fields[35] == "F" and not self.habits.cancels):
            return self._refuse(session, fields, order)
        if self.habits.pending_states and order.leaves:
            pending = "6" if fields[35] == "F" else "E"
            self._report(order, pending, [(11, fields[11]), (41, order.name)], status=pending)
        if fields[35] == "F":
            return self._run(m.Cancel(NOW, order.id), fields)
        qty = int(fields[38]) if int(fields[38]) != order.qty else None
        limit = fields.get(44) if fields.get(44) != order.fields.get(44) else None
        return self._run(m.Amend(NOW, order.id, qty, limit), fields)

    def _refuse(self, session, fields, order):
        state = [(37, order.id), (39, order.status)] if order else [(37, "NONE"), (39, 8), (102, 1)]
        ids = [(11, fields[11]), (41, fields[41]), (434, 1 if fields[35] == "F" else 2)]
        self._send(session, "9", [*state, *ids])

    def _run(self, message, request=None):
        outputs = self.engine.handle(message)
        for place, output in enumerate(outputs):
            later = outputs[place + 1 :]
            order = self.orders.get(getattr(output, "id", None))
            if isinstance(output, m.Trade):
                for name in (output.sell, output.buy):
                    self._fill(self.orders[name], output, later)
            elif isinstance(output, m.Accepted):
                at_once = any(
                    order.id in (getattr(o, "buy", 0), getattr(o, "sell", 0)) for o in later
                )
                if not (at_once and self.habits.no_new_before_fill):
                    self._report(order, "0")
            elif isinstance(output, m.Rejected):
                order.over = "8"
                self._report(order, "8", [(58, output.reason)])
            elif isinstance(output, m.Refused):
                self._refuse(order.session, request, order)
            elif isinstance(output, m.Amended):
                before, order.name, order.qty = order.name, request[11], int(request[38])
                order.fields = {**order.fields, **request}
                self._names[order.session, order.name] = order
                self._report(order, "5", [(41, before)])
            elif isinstance(output, m.Cancelled) and not order.over:
                asked = isinstance(message, m.Cancel) and message.id == order.id
                self._cancelled(order, output.qty, request if asked else None)

    def _cancelled(self, order, qty, request):
        if qty < order.leaves:
            order.qty -= qty
            return self._report(order, "D", [(378, 5)])
        order.over = "4"
        return self._report(order, "4", [(11, request[11]), (41, order.name)] if request else [])

    def _fill(self, order, trade, later):
        order.cum += trade.qty
        order.value += trade.qty * Decimal(trade.price)
        kind = ("1" if order.leaves else "2") if self.habits.version == "FIX.4.2" else "F"
        last = not any(isinstance(o, m.Trade) and order.id in (o.buy, o.sell) for o in later)
        if (
            self.habits.ioc_ends_on_its_fill
            and order.fields.get(59) == "3"
            and last
            and order.leaves
        ):
            order.over = "4"
        self._report(order, kind, [(32, trade.qty), (31, trade.price)])

    def _report(self, order, kind, more=(), status=None):
        habits = self.habits
        self._serial += 1
        step = Decimal(10) ** -habits.average_places
        average = (order.value / order.cum).quantize(step, ROUND_DOWN) if order.cum else 0
        fields = {
            37: order.id,
            11: order.name,
            17: uuid.uuid4().hex if habits.random_ids else f"E{self._serial}",
            20: 0 if habits.version == "FIX.4.2" else None,
            150: kind,
            39: status or order.status,
            **{tag: order.fields.get(tag) for tag in (55, 48, 22, 54)},
            38: order.qty,
            151: order.leaves,
            14: order.cum,
            6: None if habits.version == "FIXT.1.1" else average,
            **dict(more),
        }
        if kind in "0A":
            self._send(order.session, "8", fields.items())
        else:
            self._delays[2].run(self._send, order.session, "8", fields.items())

    def _send(self, name, kind, fields):
        if name in self.sessions:
            self.sessions[name].send(kind, fields)
