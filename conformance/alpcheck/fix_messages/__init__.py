"""The mapping between FIX 4.2 or 4.4 and the kit's messages. It works on plain tag/value pairs."""

from alpcheck.fix_messages.dialect import STANDARD, Dialect, load_dialect
from alpcheck.fix_messages.extension import read_extension, read_time
from alpcheck.fix_messages.market import Market, entry_time
from alpcheck.fix_messages.orders import read_amend, read_client, read_order
from alpcheck.fix_messages.reports import Report, read_report
from alpcheck.fix_messages.values import BadField, Fields, Pairs, from_utc, is_resend

__all__ = [
    "STANDARD",
    "BadField",
    "Dialect",
    "Fields",
    "Market",
    "Pairs",
    "Report",
    "entry_time",
    "from_utc",
    "is_resend",
    "load_dialect",
    "read_amend",
    "read_client",
    "read_extension",
    "read_order",
    "read_report",
    "read_time",
]
