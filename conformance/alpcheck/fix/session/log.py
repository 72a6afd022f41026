"""The message log of a run, in QuickFIX's layout, without passwords."""

import re
from pathlib import Path

from alpcheck.errors import EngineError, InputError
from alpcheck.fix.session.wall_clock import now_utc
from alpcheck.fix_messages.framing import join, split
from alpcheck.fix_messages.values import Pairs

MASK = "***"

# Password, NewPassword, RawData, SecureData, Signature and the encrypted passwords.
_SECRET_TAGS = frozenset((554, 925, 96, 91, 89, 1402, 1404))
_LENGTH_TAGS = frozenset((95, 90, 93, 1401, 1403))
_USERNAME = 553
_TEXT_TAGS = (58, 355)


class Secrets:
    """Hides credentials, in their own fields and wherever the other side quotes them back."""

    def __init__(self, logon_fields: Pairs) -> None:
        own = [(t, v) for t, v in logon_fields if t != _USERNAME and t not in _LENGTH_TAGS]
        self._own_tags = {tag for tag, _ in own}
        self._words = sorted({value for _, value in own}, key=len, reverse=True)
        tags = "|".join(map(str, sorted({*_SECRET_TAGS, *_TEXT_TAGS, *self._own_tags})))
        self._suspect = re.compile(f"\x01(?:{tags})=|[\r\n]".encode())

    def hide(self, text: str) -> str:
        for word in self._words:
            text = text.replace(word, MASK)
        return text

    def mask(self, raw: bytes) -> bytes:
        """The message on one line, with its length and checksum made good if it had to change."""
        if not self._suspect.search(raw):
            return raw
        pairs = split(raw)
        hidden = _SECRET_TAGS | self._own_tags if (35, "A") in pairs else _SECRET_TAGS
        masked = [(tag, MASK if tag in hidden else self._clean(tag, v)) for tag, v in pairs]
        if masked == pairs or not pairs:
            return raw.replace(b"\n", b" ").replace(b"\r", b" ")
        return join(pairs[0][1], [pair for pair in masked if pair[0] not in (8, 9, 10, 354)])

    def _clean(self, tag: int, value: str) -> str:
        if tag in _LENGTH_TAGS:
            return str(len(MASK))
        return re.sub("[\r\n]", " ", self.hide(value) if tag in _TEXT_TAGS else value)


class MessageLog:
    """Appends each message that is sent or received to a file."""

    def __init__(self, path: Path, secrets: Secrets) -> None:
        self._path = path
        self._secrets = secrets
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("ab", buffering=0)
        except OSError as error:
            raise InputError(f"{path}: cannot be written: {error.strerror}") from None

    def write(self, messages: list[bytes]) -> None:
        stamp = now_utc().encode()
        lines = [b"%s : %s\n" % (stamp, self._secrets.mask(raw)) for raw in messages]
        try:
            self._file.write(b"".join(lines))
        except OSError as error:
            raise EngineError(f"{self._path}: cannot be written: {error.strerror}") from None

    def close(self) -> None:
        self._file.close()
