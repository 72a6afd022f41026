"""A stock code in one spelling: 5, 00005, 0005.HK and "5 HK Equity" are all 0005."""

import re
from functools import lru_cache

_CODE = re.compile(
    r"(?:(?:HK|HKG|XHKG|SEHK|HKEX)[.: ]?)?'?([0-9]{1,6})(?:\.0+)?"
    r"(?:[.: -]?(?:HK|HKG|XHKG|SEHK)(?: EQUITY)?)?"
)


@lru_cache(maxsize=1 << 14)
def stock_code(text: str) -> str:
    text = text.strip().removeprefix("`").upper()
    found = _CODE.fullmatch(text)
    return f"{int(found[1]):04d}" if found else text
