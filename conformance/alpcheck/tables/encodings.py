"""Which encoding a file is in, where no byte-order mark says so."""

import re

from alpcheck.tables import chinese

_LEGACY = ("big5hkscs", "gb18030")
_WORDS = re.compile(rb"[^\x00-\x3f]*[\x80-\xff][^\x00-\x2f]*")
_NON_ASCII = re.compile(rb"[\x80-\xff]")

# Characters that the names of firms, funds and stocks are mostly made of, in both scripts.
_USUAL = frozenset(
    "中國国香港銀银行證证券基金資资本產产投管理有限公司集團团控股匯汇滙豐丰恒恆生騰腾訊讯保險险"
    "亞亚洲東东方華华大新信託托發发展實实業业科技電电地客戶户機机構构經经紀纪商甲乙丙丁"
    "陳陈李張张黃黄王林劉刘何時时間间代號号碼码價价格數数量買买賣卖成交訂订單单名稱称日期"
).union(*chinese.NAMES.values(), *(n.translate(chinese.SIMPLIFIED) for n in chinese.NAMES.values()))


def encoding_of(data: bytes) -> str | None:
    """None while the data is all ASCII, and so says nothing."""
    if data.isascii():
        return None
    lines = [line for line in data.split(b"\n") if not line.isascii()][:500]
    sample = b"\n".join(line[:4096] for line in lines)
    text = sample.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    # A few broken bytes among good ones are damage, not another encoding.
    if 4 * broken <= sum(not c.isascii() for c in text):
        return "utf-8"
    best = max(_LEGACY, key=lambda encoding: _likeness(sample, encoding))
    return best if _likeness(sample, best) >= 0.7 and not _looks_latin(sample) else "cp1252"


def _likeness(sample: bytes, encoding: str) -> float:
    """Big5 read as GBK, or the reverse, comes out as rare characters."""
    found = [c for c in sample.decode(encoding, "replace") if not c.isascii()]
    return sum(_is_common(c) + (c in _USUAL) for c in found) / max(len(found), 1)


def _is_common(character: str) -> bool:
    simplified = character.encode("gb2312", "ignore")
    traditional = character.encode("big5", "ignore")
    return b"\xb0" <= simplified < b"\xd8" or b"\xa4" <= traditional < b"\xc7"


def _looks_latin(sample: bytes) -> bool:
    """Accents stand alone among plain letters; Chinese is at least half high bytes."""
    words = b"".join(_WORDS.findall(sample[:2048]))
    return 5 * len(_NON_ASCII.findall(words)) < 2 * len(words) and not re.search(
        rb"[\x80-\xff].[\x80-\xff][\x80-\xff]|[\x80-\xff]{3}", words
    )
