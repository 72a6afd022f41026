"""Whole messages to and from bytes. Values are Latin-1, so any byte survives the round trip."""

import re

from alpcheck.fix_messages.values import Body, Pairs

SOH = "\x01"

_FIELD = re.compile("\x01([0-9]{1,10})=([^\x01]*)")
# A length field, and the start of the data field after it, whose value may hold the separator.
_DATA = re.compile(
    "\x01(?:90|93|95|212|354|1401|1403)=([0-9]{1,9})\x01(?:91|89|96|213|355|1402|1404)="
)


def split(raw: bytes) -> Body:
    """The fields of a message. What is not tag=value is left out."""
    text = SOH + raw.decode("latin-1")
    pairs: Body = []
    start = 0
    while data := _DATA.search(text, start):
        pairs += _fields(text[start : data.end()])
        start = data.end() + int(data[1])
        pairs[-1] = (pairs[-1][0], text[data.end() : start])
    return pairs + _fields(text[start:])


def _fields(text: str) -> Body:
    return [(int(tag), value) for tag, value in _FIELD.findall(text)]


def join(version: str, pairs: Pairs) -> bytes:
    """A message of these fields, MsgType first, with its length and checksum."""
    text = "".join([f"{tag}={value}\x01" for tag, value in pairs])
    if text.count(SOH) != len(pairs):
        text = "".join([f"{tag}={value.replace(SOH, ' ')}\x01" for tag, value in pairs])
    body = text.encode("latin-1", "backslashreplace")
    start = b"8=%s\x019=%d\x01%s" % (version.encode("latin-1", "replace"), len(body), body)
    return b"%s10=%03d\x01" % (start, sum(start) % 256)
