"""What every job of an audit is told."""

from dataclasses import dataclass

from alpcheck.audit.columns import Absent
from alpcheck.audit.options import Options
from alpcheck.fix_messages import Dialect
from alpcheck.tables.lists import Lists


@dataclass(frozen=True)
class Scope:
    venue: str
    files: tuple[str, ...]
    options: Options
    lists: Lists
    dialect: Dialect
    choices: dict[str, str]
    # The last time in the recording.
    end: int
    has_quotes: bool
    # Whether some file would show a trade, had there been one.
    shows_trades: bool
    # Whether reports to the exchange are listed apart from their trades.
    separate_reports: bool
    # By file: what the last digit of a stamp stands for, and how far ahead the user says it is.
    precisions: tuple[int, ...]
    clocks_given: dict[int, int]
    absent: tuple[Absent, ...]
