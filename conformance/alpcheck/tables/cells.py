"""Cells that hold nothing, and cells that a spreadsheet has ruined."""

import re

from alpcheck.tables.numbers import Ambiguous

BLANKS = frozenset(("", "-", "--", "null", "none", "nan", "na", "n/a", "nil", "\\n", "nat", "0nj"))
"""As databases and analysts' tools write a missing value, in lower case."""

NOT_AVAILABLE = frozenset(("n/a", "na", "n.a.", "n.a", "不適用", "不适用"))
"""These may mean that there is none, or that it is not known."""

_ERROR = re.compile(r"#{3,}|#N/A\b.*|#NAME\?|#(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|FORMULA)!")
_ROUNDED = re.compile(r"[0-9](?:[.,]([0-9]+))?([Ee])\+([0-9]{2})")
_NO_HOUR = re.compile(r"[0-9]{2}:[0-9]{2}\.[0-9]")
_FREE_TEXT = frozenset(("reason", "name"))
_AMOUNT = re.compile("qty|lot|price|limit|bid|ask|day_|tick|close|offset|notional")


def check_whole(field: str, column: str, cell: str) -> None:
    """Stop at a cell whose value a spreadsheet has thrown away. To go on would be to guess."""
    if field in _FREE_TEXT:
        return
    if cell == "#FORMULA!":
        cause, cure = "a formula that was never worked out", "open the workbook and save it"
    elif _ERROR.fullmatch(cell):
        cause, cure = f"{cell[:40]!r}, a spreadsheet's error", "mend the cell or export it again"
    elif (found := _ROUNDED.fullmatch(cell)) and not (_AMOUNT.search(field) and _is_exact(found)):
        cause = f"{cell[:40]!r}: a spreadsheet has rounded it to scientific notation"
        cure = "export it again with the column as text"
    elif field.endswith("time") and _NO_HOUR.fullmatch(cell):
        cause = f"{cell!r}: a spreadsheet has cut the time to its minutes and seconds"
        cure = "export it again with the column as text"
    else:
        return
    raise Ambiguous(f"the column {column[:40]!r} has {cause}; {cure}")


def may_be_ruined(text: str) -> bool:
    """A quick look at some rows, which spares most files the check of each cell."""
    return "#" in text or "E+" in text or "e+" in text


def _is_exact(number: re.Match[str]) -> bool:
    """Programs write 1e+06 or 6.005E+01 and lose nothing. A spreadsheet's own format has two
    places, and its general one as many as fit."""
    places, letter, power = number[1] or "", number[2], int(number[3])
    cut_to_fit = 2 < len(places) < power and not places.endswith("0")
    return power < 10 and (letter == "e" or not (len(places) == 2 or cut_to_fit))
