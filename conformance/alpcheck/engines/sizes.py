"""The sizes that an engine's `limits` may bound, and that a report's `reach` gives."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.prices import SCALE, units


@dataclass(frozen=True)
class Size:
    # Says how large something is, given its number.
    words: str
    # Up to here an engine may not refuse without having declared a limit.
    ordinary: int
    # Other names for it, with or without "max_".
    spellings: str = ""


SIZES = {
    "resting_orders": Size(
        "{:,} resting orders", 100, "order resting open_order live_order book_size book_depth depth"
    ),
    "orders_in_a_day": Size("{:,} orders in a day", 400, "orders_per_day total_order daily_order"),
    "events": Size("{:,} inputs since the reset", 1000, "input message events_per_day"),
    "sweep": Size("{:,} trades in one reply", 100, "fill trade sweep_size contra fills_per_order"),
    "price_levels": Size("{:,} different limits on one side", 20, "level"),
    "stocks": Size("{:,} stocks", 3, "symbol instrument"),
    "clients": Size("{:,} clients", 12, "account participant"),
    "quantity": Size("an order for {:,} shares", 10_000_000, "qty order_qty order_size share size"),
    "value": Size("an order worth HKD {:,}", 1_000_000_000, "notional order_value"),
    "id_length": Size("an id of {:,} characters", 12, "id id_len id_char order_id_length id_size"),
    "time_decimals": Size("times to {:,} decimals of a second", 3, "time_precision time_digit"),
}


@dataclass
class Gauge:
    """The largest of each size in one day.

    Without the replies it gives upper bounds: an order rests until it is cancelled.
    """

    most: dict[str, int] = field(default_factory=lambda: dict.fromkeys(SIZES, 0))
    # The sizes of the last input, and of the book as that input found it, with its order added.
    now: dict[str, int] = field(default_factory=dict)
    _orders: dict[str, m.New] = field(default_factory=dict)
    _open: dict[str, int] = field(default_factory=dict)
    _limits: dict[tuple[str, bool], dict[str, int]] = field(default_factory=dict)
    _prices: dict[str, int] = field(default_factory=dict)
    _clients: set[str] = field(default_factory=set)

    def add(self, message: m.Input, outputs: Sequence[m.Output] | None = None) -> None:
        most = self.most
        now = self.now = {"events": most["events"] + 1, "time_decimals": _decimals(message.time)}
        if isinstance(message, m.New):
            self._enter(message)
        elif isinstance(message, m.Amend) and message.qty and message.id in self._orders:
            self._weigh(self._orders[message.id], message.qty)
        elif isinstance(message, m.Quote):
            self._prices[message.symbol] = max(units(p or "0") for p in (message.bid, message.ask))
        elif isinstance(message, m.Reset):
            now["stocks"] = len(message.instruments)
            self._meet(message.clients)
        elif isinstance(message, m.ClientUpdate):
            self._meet([message.client])
        if outputs is None:
            self._suppose(message)
        else:
            self._read(message, outputs)
        for name, size in now.items():
            if size > most[name]:
                most[name] = size

    def _meet(self, clients: Sequence[m.Client]) -> None:
        self._clients.update(client.id for client in clients)
        self.now["clients"] = len(self._clients)
        self.now["id_length"] = max((len(client.id) for client in clients), default=0)

    def _enter(self, order: m.New) -> None:
        now, limits = self.now, self._limits.setdefault((order.symbol, order.side == "buy"), {})
        if order.id not in self._orders:
            self._orders[order.id], self._open[order.id] = order, order.qty
            if order.limit:
                limits[order.limit] = limits.get(order.limit, 0) + 1
        now["resting_orders"], now["orders_in_a_day"] = len(self._open), len(self._orders)
        now["price_levels"], now["id_length"] = len(limits), max(len(order.id), len(order.client))
        self._weigh(order, order.qty)

    def _weigh(self, order: m.New, qty: int) -> None:
        price = max(units(order.limit or "0"), self._prices.get(order.symbol, 0))
        self.now["quantity"], self.now["value"] = qty, -(-qty * price // SCALE)

    def _suppose(self, message: m.Input) -> None:
        # Each trade ends an order, but for the last, an iceberg's and a pro-rata share.
        self.now["sweep"] = len(self._open) - 1
        at_once = isinstance(message, m.New) and message.tif in ("ioc", "fok")
        if isinstance(message, m.New | m.Cancel) and (at_once or isinstance(message, m.Cancel)):
            self._take(message.id)

    def _read(self, message: m.Input, outputs: Sequence[m.Output]) -> None:
        trades = 0
        for output in outputs:
            if isinstance(output, m.Trade):
                trades += 1
                self._take(output.buy, output.qty)
                self._take(output.sell, output.qty)
            elif isinstance(output, m.Cancelled | m.Filled):
                self._take(output.id, output.qty)
            elif isinstance(output, m.Invited | m.Rejected):
                # The refusal of a used id leaves the first order as it was.
                if isinstance(output, m.Invited) or self._orders.get(output.id) is message:
                    self._take(output.id)
            elif isinstance(output, m.Amended) and isinstance(message, m.Amend):
                self._resize(message)
        self.now["sweep"] = trades

    def _resize(self, amendment: m.Amend) -> None:
        if amendment.qty and amendment.id in self._open:
            order = self._orders[amendment.id]
            self._orders[order.id] = replace(order, qty=amendment.qty)
            self._take(order.id, order.qty - amendment.qty)

    def _take(self, name: str, qty: int | None = None) -> None:
        if name not in self._open:
            return
        self._open[name] -= self._open[name] if qty is None else qty
        if self._open[name] <= 0:
            del self._open[name]
            order = self._orders[name]
            if order.limit:
                limits = self._limits[order.symbol, order.side == "buy"]
                limits[order.limit] -= 1
                if not limits[order.limit]:
                    del limits[order.limit]


def past_limits(inputs: Iterable[m.Input], limits: Mapping[str, int]) -> Iterator[tuple[int, str]]:
    """Each input that may pass one of these limits, by position, with the limit's name."""
    gauge = Gauge()
    for position, message in enumerate(inputs if limits else ()):
        if isinstance(message, m.Reset):
            gauge = Gauge()
        gauge.add(message)
        yield from ((position, n) for n, most in limits.items() if gauge.now.get(n, 0) > most)


def _decimals(time: str) -> int:
    return len(time[20:].partition("+")[0].rstrip("0")) if time[19:20] == "." else 0
