"""Sequence numbers that are carried from one run to the next, in a file for each session."""

import re
from pathlib import Path

from alpcheck.errors import InputError
from alpcheck.files import read_text
from alpcheck.fix.session.profile import Profile


def load(folder: Path, session: Profile) -> tuple[int, int]:
    """The next number to send, and the next to expect."""
    path = _path(folder, session)
    text = read_text(path) if path.exists() else ""
    found = dict(re.findall(r"^(sender|target)=([0-9]{1,18})\s*$", text, re.MULTILINE))
    if text.strip() and len(found) < 2:
        raise InputError(f"{path}: expected sender=N and target=N. Delete it to start again from 1")
    return int(found.get("sender", 1)), int(found.get("target", 1))


def save(folder: Path, session: Profile, sender: int, target: int) -> None:
    path = _path(folder, session)
    draft = path.with_name(f"{path.name}.new")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(f"sender={sender}\ntarget={target}\n", encoding="ascii")
        draft.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None


def _path(folder: Path, session: Profile) -> Path:
    name = re.sub(r"[/\\]", "_", f"{session.version}-{session.sender}-{session.target}")
    return folder / "alpcheck" / f"{name}.seqnums"
