"""Read a saved report.json."""

from pathlib import Path

import msgspec

from alpcheck.errors import InputError
from alpcheck.files import read_text
from alpcheck.report.model import FORMAT, Report


class _Versioned(msgspec.Struct):
    format: int = 1


def read_report(path: Path | str) -> Report:
    """A report.json of this release or an earlier one."""
    text = read_text(path)
    try:
        found = msgspec.json.decode(text, type=_Versioned).format
        if found > FORMAT:
            raise InputError(f"{path}: format {found} needs a later alpcheck; this reads {FORMAT}")
        return msgspec.json.decode(text, type=Report)
    except (msgspec.MsgspecError, RecursionError) as error:
        raise InputError(f"{path}: not an alpcheck report: {error}") from None
