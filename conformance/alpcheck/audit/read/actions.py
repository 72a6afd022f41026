"""What kind of event a row is, and what else the row of a request tells of its order."""

import re

from alp_reference import messages as kit
from alp_reference.times import DAY, iso
from alpcheck.audit.events import Done, LastTerms, Message, Unsure
from alpcheck.tables.answers import AS_ANSWERS
from alpcheck.tables.names import plain
from alpcheck.tables.row import Row

_DEFAULTS = {"orders": "new", "trades": "trade", "reports": "report"}
_OF_A_TRADE = {"cancel": "bust", "cancelled": "bust", "amend": "correct", "amended": "correct",
               "new": "trade", "accepted": "trade"}  # fmt: skip
_PARTLY = re.compile("(?i)part|^1$|部")
_FIX_REQUESTS = {"D": "new", "G": "amend", "F": "cancel", "9": "refused"}
_FIX_ANSWERS = {"C": "cancelled", "D": "restated", "G": "correct", "A": "other", "E": "other",
                "I": "other"}  # fmt: skip
_FIX_REPORTS = ("8", "executionreport", "execreport")
_HALT = re.compile("(?i)halt|suspen")


def action_of(row: Row) -> str:
    role = row.layout.role
    if role == "statuses":
        return "status"
    if row.layout.summary:
        return "new"
    if role == "quotes":
        return _of_a_feed(row)
    if row.layout.fix_types and (told := _of_a_fix_message(row)):
        return told
    action: str = row.word("action") or row.word("status", "action") or _DEFAULTS[role]
    if row.layout.answers:
        return AS_ANSWERS.get(action, action)
    if role == "trades":
        busted = row.words.find("action", row.text("status")) in ("bust", "cancelled")
        if "action" not in row.cells and busted and "changes" not in row.cells:
            return "busted trade"
        return _OF_A_TRADE.get(action, action)
    return action


def _of_a_fix_message(row: Row) -> str | None:
    """A FIX log made into a table has a MsgType, and for each report an ExecType."""
    kind = row.text("action")
    if plain(kind) not in _FIX_REPORTS:
        return _FIX_REQUESTS.get(kind)
    told = row.text("exec_type", "status") or kind
    word = _FIX_ANSWERS.get(told) or row.words.read("action", told)
    return AS_ANSWERS.get(word, word)


def _of_a_feed(row: Row) -> str:
    """A vendor's history has the exchange's trades too, and may give a row to each side."""
    cells = row.cells
    if "side" in row.layout.columns:
        side = row.words.find("side", row.needed("side"))
        if side is None and row.words.read("action", cells["side"]):
            return "other"
        cells["bid" if side == "buy" else "ask"] = cells.get("price", "0")
    action: str = row.word("action") or "quote"
    if action not in ("other", "trade", "bust", "correct"):
        return action
    if _HALT.search(" ".join(row.all_cells)):
        raise ValueError("it may tell of a halt; give trading states in a file of their own")
    return "other"


def ending_of(row: Row, action: str, now: int) -> list[tuple[int, Message]]:
    """What the row of a request says of its answer, and of how the order ended."""
    id = row.needed("previous", "id", "request")
    both = row.layout.summary or ("action" in row.cells and not row.layout.fix_types)
    status = row.word("status", "action") if both else None
    reason = row.cells.get("reason")
    if status in ("rejected", "refused"):
        return [(now, (kit.Rejected if action == "new" else kit.Refused)(id, reason=reason))]
    if action != "new":
        return []
    ending: list[tuple[int, Message]] = []
    if status not in (None, "new", "other"):
        ending.append((now, kit.Accepted(id)))
    ended = status in ("cancel", "cancelled")
    updated = _later(row, "update_time", now) if row.layout.final_states else None
    cancelled = _later(row, "cancel_time", now) or (ended and updated)
    filled = status == "trade" and not _PARTLY.search(row.text("status"))
    if filled and row.text("filled", "last_qty") != row.text("qty"):
        ending.append((now, Done(id)))
    if row.layout.final_states and _may_be_amended(row):
        ending.append((now, LastTerms(id, updated or cancelled or now + DAY, filled)))
    if cancelled:
        ending.append((cancelled, kit.Cancelled(id, 0, reason=reason)))
    elif row.layout.summary and (ended or (status == "amended" and not updated)):
        ending.append((now, Unsure(id)))
    return ending


def _later(row: Row, field: str, now: int) -> int | None:
    return row.time(field, iso(now)[:10]) if field in row.cells else None


def _may_be_amended(row: Row) -> bool:
    count = row.text("amendments").casefold()
    first_version = row.text("version") in ("0", "1")
    return not first_version and count not in ("0", "0.0", "n", "no", "false")
