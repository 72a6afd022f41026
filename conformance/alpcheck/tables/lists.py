"""The lists of instruments and clients."""

import re
from dataclasses import dataclass, field

from alp_reference.messages import Client, Instrument, InstrumentKind, Reset, SelfMatch
from alp_reference.wire import check_input
from alpcheck.errors import InputError
from alpcheck.tables import numbers
from alpcheck.tables.blocks import Block
from alpcheck.tables.layout import Layout
from alpcheck.tables.row import Row, Tally

_SEPARATORS = re.compile(r"[;|,/+\n、]")
_STANDING = {"tier", "qualified", "opted_out", "opted_in", "own_group"}
_TOP_PRICE = "9995"


@dataclass
class Lists:
    instruments: dict[str, Instrument] = field(default_factory=dict)
    clients: dict[str, Client] = field(default_factory=dict)
    # Whether a client is of the operator's own group, where the list says.
    own_group: dict[str, bool] = field(default_factory=dict)
    # For each client, the columns of its standing in which its cell is blank.
    blank: dict[str, set[str]] = field(default_factory=dict)

    def read(
        self,
        batch: Tally,
        block: Block,
        layout: Layout,
        name: str,
        encoding: str,
        tiers: tuple[str, ...],
    ) -> None:
        """A row that cannot be read is an error: it would change how the whole day is judged."""
        row = Row(layout)
        for cells in row.each(batch, block, name, encoding):
            key = "symbol" if layout.role == "instruments" else "client"
            if key not in row.cells or (_is_remark(row, cells) and len(layout.header) > 1):
                batch.skip(row.line, "a title or a comment", next(filter(None, cells)))
                continue
            try:
                if layout.role == "instruments":
                    _keep(self.instruments, row.symbol(), _instrument(row))
                else:
                    self._add_client(row, tiers)
            except ValueError as error:
                raise InputError(f"{name}, line {row.line}: {error}") from None
            batch.records += 1

    def _add_client(self, row: Row, tiers: tuple[str, ...]) -> None:
        client = _client(row, tiers)
        _keep(self.clients, client.id, client)
        if blank := (_STANDING & row.layout.columns.keys()) - row.cells.keys():
            self.blank[client.id] = blank
        if "own_group" in row.layout.columns:
            self.own_group[client.id] = row.flag("own_group")


def _is_remark(row: Row, cells: list[str]) -> bool:
    lone = sum(map(bool, cells)) == 1
    return (lone and (len(cells) == 1 or " " in cells[0])) or cells[0].lower() in ("total", "sum")


def _keep(known: dict[str, Instrument] | dict[str, Client], key: str, entry: object) -> None:
    if known.setdefault(key, entry) != entry:  # type: ignore[arg-type]
        raise ValueError(f"{key!r} is listed twice with different settings")


def _instrument(row: Row) -> Instrument:
    lot = row.needed_shares("lot")
    if lot <= 0:
        raise ValueError("a board lot must be above zero")
    kind: InstrumentKind = row.word("kind") or "equity"
    instrument = Instrument(row.symbol(), lot, _spreads(row), kind, row.price("previous_close"))
    check_input(Reset("2000-01-01", (instrument,), ()))
    return instrument


def _spreads(row: Row) -> tuple[tuple[str, str], ...] | None:
    """Pairs of upper price and tick, as in "10:0.01 20:0.02"; or else one tick for all prices."""
    found = [numbers.price(n, ".") for n in re.findall(r"[0-9.]+", row.text("spreads"))]
    if len(found) > 1:
        if len(found) % 2:
            raise ValueError("spreads must be pairs of upper price and tick, like 10:0.01 20:0.02")
        return tuple(zip(found[::2], found[1::2], strict=True))
    tick = row.price("tick")
    return ((_TOP_PRICE, tick),) if tick else None


def _client(row: Row, tiers: tuple[str, ...]) -> Client:
    avoided = _tiers(row, "avoid_tiers", tiers)
    if row.text("target_tiers").lower() not in ("", "all"):
        targets = _tiers(row, "target_tiers", tiers)
        avoided += tuple(tier for tier in tiers if tier not in targets)
    self_match: SelfMatch | None = row.word("self_match")
    if "prevent_self_match" in row.cells:
        self_match = "prevent" if row.flag("prevent_self_match") else "allow"
    return Client(
        id=row.needed("client"),
        tier=_tier(row, row.cells["tier"], tiers) if "tier" in row.cells else None,
        avoid_tiers=avoided,
        avoid_clients=_items(row.text("avoid_clients")),
        qualified=row.flag("qualified", default=True),
        opted_out=row.flag("opted_out"),
        self_match=self_match,
        broker_priority=row.flag("broker_priority"),
        default_peg=row.word("default_peg", "peg"),
        default_min_qty=row.shares("default_min_qty"),
        alert_max_notional=row.price("alert_max_notional"),
        alert_aggregate=row.flag("alert_aggregate"),
        opted_in=row.flag("opted_in"),
        max_qty=row.shares("max_qty"),
    )


def _items(text: str) -> tuple[str, ...]:
    return tuple(filter(None, (item.strip(" []()'\"") for item in _SEPARATORS.split(text))))


def _tiers(row: Row, column: str, tiers: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(
        _tier(row, word, tiers)
        for item in _items(row.text(column))
        for word in ([item] if row.words.find("tier", item) else item.split())
    )


def _tier(row: Row, text: str, tiers: tuple[str, ...]) -> str:
    tier = text if text in tiers else row.words.read("tier", text)
    if tier == "aggregator" and tier not in tiers:
        tier = "broker"
    # The operator's own desk may be listed even where the pool has no tier for it.
    if tier not in (*tiers, "principal"):
        raise ValueError(f"this venue has no tier {text!r}; it has {', '.join(tiers)}")
    return tier
