"""What each kind of row says, as the kit's messages."""

from collections.abc import Callable

from msgspec.structs import replace

from alp_reference import messages as kit
from alpcheck.audit.events import (
    UNKNOWN_BUY,
    UNKNOWN_SELL,
    Change,
    Closure,
    Done,
    Fill,
    Message,
    Restated,
    TradeReport,
)
from alpcheck.audit.read.orders import read_order
from alpcheck.tables.row import Row

STATES: dict[str, kit.TradingState] = {
    **dict.fromkeys(("trading", "accepted", "resume"), "trading"),
    **dict.fromkeys(("halted", "suspend"), "halted"),
    "vcm": "vcm",
}


def _id(row: Row) -> str:
    return row.needed("previous", "id", "request")


def _trade(row: Row, time: str, action: str) -> list[Message | None]:
    cells = row.cells
    if row.layout.role == "orders" and not (cells.keys() & {"last_price", "price"}):
        return [Done(_id(row)) if _ends_short(row) else None]
    qty, price, alert = row.needed_shares("last_qty", "qty"), row.traded_price(), cells.get("alert")
    symbol = row.symbol() if "symbol" in cells else ""
    trade: Message
    if "id" in cells and not cells.keys() & {"buy", "sell"}:
        buy = row.word("side") and row.word("side") == "buy"
        trade = Fill(cells["id"], buy, qty, price, row.text("trade_id", "exec_id") or None, alert)
        if "contra" in cells and buy is not None and "trade_id" not in cells:
            trade = replace(trade, match=" ".join(sorted((cells["id"], cells["contra"]))))
    else:
        buy, sell = cells.get("buy", UNKNOWN_BUY), cells.get("sell", UNKNOWN_SELL)
        trade = kit.Trade(symbol, buy, sell, qty, price, alert)
    if action != "busted trade":
        return [trade, Done(trade.id)] if type(trade) is Fill and _ends_short(row) else [trade]
    cells.setdefault("trade_id", f"line {row.line}")
    return [trade, Change(row.text("exec_id", "trade_id"))]


def _ends_short(row: Row) -> bool:
    cells = row.cells
    return cells.get("leaves") == "0" and cells.get("filled") != cells.get("qty")


def _change(row: Row, time: str, action: str) -> list[Message | None]:
    of = row.needed("changes", "exec_id", "trade_id")
    if action == "bust":
        return [Change(of)]
    return [Change(of, row.needed_shares("last_qty", "qty"), row.traded_price())]


def _quote(row: Row, time: str, action: str) -> list[Message | None]:
    bid, ask = row.price("bid", places=3), row.price("ask", places=3)
    quote = kit.Quote(time, row.symbol(), bid, ask, row.price("day_high"), row.price("day_low"))
    state = STATES.get(row.words.find("action", row.text("status")) or "")
    if state is None:
        return [quote]
    status = kit.Status(time, quote.symbol, state)
    # A row that halts a stock need not repeat its quote, and no cross may slip in between.
    if bid is None and ask is None and state != "trading":
        return [status]
    return [quote, status] if state == "trading" else [status, quote]


def _status(row: Row, time: str, action: str) -> list[Message | None]:
    word = (
        row.words.read("action", row.needed("status", "action")) if action == "status" else action
    )
    if word == "closed":
        return [Closure(closed=True)]
    if word not in STATES:
        raise ValueError(f"{row.text('status', 'action')!r} is not trading, halted, vcm or closed")
    if "symbol" not in row.cells or (action in ("suspend", "resume")):
        symbol = row.symbol() if "symbol" in row.cells else None
        return [(kit.Resume if STATES[word] == "trading" else kit.Suspend)(time, symbol)]
    return [kit.Status(time, row.symbol(), STATES[word])]


def _amend(row: Row, time: str, action: str) -> list[Message | None]:
    qty, limit = row.shares("new_qty", "qty"), row.limit("new_limit", "limit", "price")
    amend = kit.Amend(time, _id(row), qty, limit)
    return [amend] if action == "amend" else [kit.Amended(amend.id)]


def _cancelled(row: Row, time: str, action: str) -> list[Message | None]:
    """A row that repeats the order's terms has its total under `qty`, not what was taken off."""
    qty = row.shares("cancelled_qty") or ("side" not in row.cells and row.shares("qty")) or 0
    return [kit.Cancelled(_id(row), qty, reason=row.cells.get("reason"))]


def _restated(row: Row, time: str, action: str) -> list[Message | None]:
    """The shares taken off, or else the lesser of the total and of what is filled and open."""
    reason, leaves = row.cells.get("reason"), row.shares("leaves")
    if taken := row.shares("cancelled_qty"):
        return [kit.Cancelled(_id(row), taken, reason=reason)]
    total = row.needed_shares("new_qty", "qty")
    if leaves is not None and "filled" in row.layout.columns:
        total = min(total, leaves + (row.shares("filled") or 0))
    return [Restated(_id(row), total, reason)]


_Meaning = Callable[[Row, str, str], list[Message | None]]

MEANINGS: dict[str, _Meaning] = {
    "new": lambda row, time, _: [read_order(row, time)],
    "accepted": lambda row, *_: [kit.Accepted(_id(row))],
    "rejected": lambda row, *_: [kit.Rejected(_id(row), reason=row.cells.get("reason"))],
    "refused": lambda row, *_: [kit.Refused(_id(row), reason=row.cells.get("reason"))],
    "cancel": lambda row, time, _: [kit.Cancel(time, _id(row))],
    "force_cancel": lambda row, time, _: [kit.ForceCancel(time, _id(row))],
    "pending": lambda row, *_: [kit.Pending(_id(row))],
    "invited": lambda row, *_: [kit.Invited(_id(row), "", "buy", 0)],
    "pulled": lambda row, *_: [kit.Pulled(_id(row), row.needed_shares("qty"))],
    "routed": lambda row, *_: [
        kit.Routed(_id(row), row.needed_shares("qty"), row.price("price", "limit"))
    ],
    "exchange_fill": lambda row, time, _: [
        kit.ExchangeFill(
            time, _id(row), row.needed_shares("last_qty", "qty"),
            row.price("last_price", "price") or "0",
        )
    ],
    "closing_price": lambda row, time, _: [
        kit.ClosingPrice(time, row.symbol(), row.price("price"))
    ],
    "report": lambda row, *_: [TradeReport(row.needed("exec_id", "trade_id"))],
    "cancelled": _cancelled,
    "restated": _restated,
    "quote": _quote,
    **dict.fromkeys(("amend", "amended"), _amend),
    **dict.fromkeys(("trade", "busted trade"), _trade),
    **dict.fromkeys(("bust", "correct"), _change),
    **dict.fromkeys(("status", "trading", "halted", "vcm", "closed", "suspend", "resume"), _status),
}  # fmt: skip
