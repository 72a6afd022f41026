"""Text from users and engines, made safe to print."""


def printable(text: str, *, limit: int | None = None) -> str:
    """Spell out control characters, so that text cannot drive a terminal or break a line."""
    if limit is not None and len(text) > limit:
        text = text[:limit] + "..."
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
