"""What kind of records a table holds, from its columns, its name and its first rows."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from alpcheck.tables.cells import BLANKS
from alpcheck.tables.mapping import Role
from alpcheck.tables.names import plain
from alpcheck.tables.words import Words

Columns = dict[str, int]
Sample = Mapping[str, Sequence[str]]
"""Each field's cells that are not blank."""

_NEEDED: dict[Role, tuple[str, ...]] = {
    "orders": ("time", "id"),
    "trades": ("time", "qty|last_qty", "price|last_price"),
    "quotes": ("time", "symbol", "bid", "ask"),
    "statuses": ("time", "status|action"),
    "reports": ("time", "trade_id|exec_id"),
    "instruments": ("symbol", "lot"),
    "clients": ("client",),
}
_SETTINGS = {"tier", "avoid_tiers", "avoid_clients", "qualified", "opted_out", "self_match"}
_OF_TRADES = {"trade_id", "exec_id", "last_qty", "last_price", "contra", "buyer"}
_OF_ORDERS = {"action", "tif", "peg", "limit", "order_type", "min_qty"}
_OF_THE_POOL = {"id", "request", "buy", "sell", "client", "contra"}
_OF_QUOTES = {"time", "date", "zone", "symbol", "bid", "ask", "day_high", "day_low", "price"}
_SIDES_OF_A_QUOTE = {"bid", "ask", "offer", "bestbid", "bestask", "bestoffer"}
_TRADES_FILE = re.compile("trade|fill|exec|成交")
_ORDERS_FILE = re.compile("order|订单|委托")
_QUOTES_FILE = re.compile("quote|tick|bbo|market|报价|行情")
_ENOUGH_ROWS = 20


def role_of(sample: Sample, title: str, words: Words) -> Role:
    has, name = set(sample), plain(title)
    named = bool(has & {"id", "request"})
    sized = bool(has & {"qty", "last_qty"})
    of_trades = bool(_TRADES_FILE.search(name))
    if not (sized or has & {"side", "bid", "ask"}) and (role := _untraded(has)):
        return role
    if _is_a_feed(sample, name, words):
        return "quotes"
    of_orders = has & _OF_ORDERS or (_ORDERS_FILE.search(name) and not of_trades)
    if named and "side" in has and of_orders and "contra" not in has:
        return "trades" if of_trades and "action" not in has and has & _OF_TRADES else "orders"
    if has & {"buy", "sell"} or has & _OF_TRADES:
        return "trades"
    if has & {"bid", "ask"} and not (named and "side" in has):
        return "trades" if of_trades and sized and "price" in has else "quotes"
    if sized and (not has & {"side", "id", "request"} or of_trades):
        return "orders" if _ORDERS_FILE.search(name) else "trades"
    return "orders" if named or sized or not has & {"status", "action"} else "statuses"


def _untraded(has: set[str]) -> Role | None:
    if "lot" in has or ("symbol" in has and "time" not in has):
        return "instruments"
    if has & _SETTINGS or ("time" not in has and "client" in has):
        return "clients"
    if has & {"trade_id", "exec_id"} and not has & {"action", "status"}:
        return "reports"
    return None


def _is_a_feed(sample: Sample, name: str, words: Words) -> bool:
    """A vendor's history has the exchange's trades among its quotes. They are not the pool's."""
    if sample.keys() & _OF_THE_POOL:
        return False
    if "side" in sample and not sample.keys() & {"bid", "ask", "trade_id", "exec_id"}:
        sides = sample["side"]
        return 2 * sum(plain(cell) in _SIDES_OF_A_QUOTE for cell in sides) > len(sides)
    quotes = any(words.find("action", cell) == "quote" for cell in sample.get("action", ()))
    by_name = _QUOTES_FILE.search(name) or not _TRADES_FILE.search(name)
    by_columns = not sample.keys() & {"trade_id", "exec_id", "last_qty", "buyer"}
    return sample.keys() >= {"bid", "ask"} and bool(quotes or (by_name and by_columns))


def settle(columns: Columns, role: Role) -> None:
    """Give a general name, such as `id`, the meaning that it has in this kind of file."""

    def stand_in(wanted: str, *others: str) -> None:
        for other in others:
            if wanted not in columns and other in columns:
                columns[wanted] = columns.pop(other)

    stand_in("time", "update_time")
    if role == "clients":
        stand_in("client", "id", "symbol", "name")
    elif role == "instruments":
        stand_in("symbol", "id")
        stand_in("kind", "tier")
    elif role == "reports":
        stand_in("time", "report_time")
    elif role == "quotes":
        by_side = () if "bid" in columns else ("side",)
        for field in columns.keys() - {*_OF_QUOTES, "action", "status", *by_side}:
            del columns[field]
    else:
        stand_in("id", "request")
    if role == "trades" and "side" not in columns:
        stand_in("buy", "buyer")
        stand_in("sell", "seller")
        if "buy" in columns:
            stand_in("trade_id", "id")


def lacking(columns: Columns, role: Role) -> list[str]:
    needed = _NEEDED[role]
    if role == "quotes" and "side" in columns:
        needed = ("time", "symbol", "price")
    elif role == "orders" and not columns.keys() & {"action", "status"}:
        needed += ("symbol", "side", "qty")
    choices = [each.split("|") for each in needed]
    return [names[0] for names in choices if not columns.keys() & names]


def is_summary(columns: Columns, body: list[list[str]], words: Words) -> bool:
    """In a log of events an order comes again with another status; in a summary it does not."""
    if "action" in columns or not {"status", "side", "qty"} <= columns.keys():
        return False
    id, status = columns["id"], columns["status"]
    whole = [row for row in body if len(row) > max(id, status)]
    seen = Counter(row[id] for row in whole if words.find("action", row[status]) != "rejected")
    return 10 * sum(count > 1 for count in seen.values()) <= len(seen) - 1 or not seen


def has_fix_types(header: str, cells: Sequence[str], mapped: Mapping[str, object]) -> bool:
    """As a MsgType, F is a cancel and 8 any report. As an ExecType they are a fill and a reject."""
    kinds = {*map(plain, cells)}
    codes = header in ("msgtype", "messagetype") and "action" not in mapped and kinds <= {*"dfg89"}
    return bool(kinds and codes) or not kinds.isdisjoint(("executionreport", "execreport"))


def gives_last_terms(columns: Columns, *, summary: bool) -> bool:
    """A row that says when its order last changed has been kept up to date."""
    one_row = summary or columns.keys().isdisjoint(("action", "status", "previous"))
    return one_row and not columns.keys().isdisjoint(("update_time", "version", "amendments"))


def gives_changes(columns: Columns, header: list[str], body: list[list[str]]) -> bool:
    """Whether an empty side of a quote is unchanged, as in a vendor's tick history.

    Elsewhere it means that nobody bids or offers, which is never so in a third of a day's quotes,
    on each side in turn.
    """
    if not columns.keys() >= {"bid", "ask"}:
        return "side" in columns
    names = {*map(plain, header)}
    if "#RIC" in header or "gmtoffset" in names or names >= {"ric", "type"}:
        return True
    bid, ask = columns["bid"], columns["ask"]
    given = Counter(
        (row[bid].casefold() not in BLANKS, row[ask].casefold() not in BLANKS)
        for row in body
        if len(row) > max(bid, ask)
    )
    lone = given[True, False], given[False, True]
    return sum(lone) >= _ENOUGH_ROWS and 5 * min(lone) > sum(lone) > given[True, True] / 2
