"""Whole messages to and from bytes. Values are Latin-1, so any byte survives the round trip."""

from alpcheck.fix.mapping.values import Body, Pairs

SOH = "\x01"

# Each length field and the data field after it, whose value may hold the separator.
_DATA = {90: 91, 93: 89, 95: 96, 212: 213, 354: 355, 1401: 1402, 1403: 1404}


def split(raw: bytes) -> Body:
    """The fields of a message. What is not tag=value is left out."""
    pairs: Body = []
    parts = iter(raw.decode("latin-1").split(SOH))
    for part in parts:
        tag, _, value = part.partition("=")
        if not (tag.isdecimal() and len(tag) < 11):
            continue
        if pairs and pairs[-1][0] in _DATA and _DATA[pairs[-1][0]] == int(tag):
            length = pairs[-1][1]
            while length.isdecimal() and len(value) < int(length[:9]):
                more = next(parts, None)
                if more is None:
                    break
                value += SOH + more
        pairs.append((int(tag), value))
    return pairs


def join(version: str, pairs: Pairs) -> bytes:
    """A message of these fields, MsgType first, with its length and checksum."""
    text = "".join([f"{tag}={value}\x01" for tag, value in pairs])
    if text.count(SOH) != len(pairs):
        text = "".join([f"{tag}={value.replace(SOH, ' ')}\x01" for tag, value in pairs])
    body = text.encode("latin-1", "backslashreplace")
    start = b"8=%s\x019=%d\x01%s" % (version.encode("latin-1", "replace"), len(body), body)
    return b"%s10=%03d\x01" % (start, sum(start) % 256)
