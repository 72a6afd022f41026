"""QuickFIX-style settings files. Keys that the kit has no use for are ignored."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, get_args

from alpcheck.errors import InputError
from alpcheck.files import text_lines
from alpcheck.fix_messages import STANDARD, Dialect, load_dialect
from alpcheck.fix_messages.values import FIX42, FIX44, Body

FORMAT = 1
LOOPBACK = "127.0.0.1"
FIXT = "FIXT.1.1"

Role = Literal["initiator", "acceptor"]

_SECTION = re.compile(r"\[\s*(\w+)\s*\]\s*(?:[#;].*)?")
_COMMENT = re.compile(r"\s+[#;].*")
_VERBATIM = ("password", "rawdata", "logontag", "ordertag", "sslcertificatepassword")
_FLAGS = {"y": True, "yes": True, "true": True, "1": True}
_FLAGS |= {"n": False, "no": False, "false": False, "0": False}

_Values = dict[str, tuple[int, str]]
_Line = tuple[int, str, str]


@dataclass(frozen=True)
class Settings:
    """One session's keys, with the defaults filled in. Each value keeps its line for errors."""

    path: Path
    line: int
    values: _Values
    # Number, key and value of each line, those of [DEFAULT] first, for keys that may be repeated.
    lines: tuple[_Line, ...] = ()

    def __repr__(self) -> str:
        return f"Settings({self.path}, line {self.line})"  # never the password

    @property
    def version(self) -> str:
        return self.required("BeginString").upper()

    @property
    def sender(self) -> str:
        return self.required("SenderCompID")

    @property
    def target(self) -> str:
        return self.required("TargetCompID")

    @property
    def controller(self) -> bool:
        return self.flag("Controller")

    def get(self, key: str, default: str = "") -> str:
        return self.values.get(key.lower(), (0, ""))[1] or default

    def error(self, key: str, problem: str) -> InputError:
        line = self.values.get(key.lower(), (self.line, ""))[0]
        return InputError(f"{self.path}, line {line}: {problem}")

    def required(self, key: str) -> str:
        if not self.get(key):
            raise self.error(key, f"the session needs {key}, here or under [DEFAULT]")
        return self.get(key)

    def flag(self, key: str, default: bool = False) -> bool:
        text = self.get(key)
        if text and text.lower() not in _FLAGS:
            raise self.error(key, f"{key} must be Y or N, not {text[:40]!r}")
        return _FLAGS.get(text.lower(), default)

    def number(self, key: str, default: float, most: float) -> float:
        text = self.get(key)
        if text and not (re.fullmatch(r"[0-9]*\.?[0-9]+", text) and float(text) <= most):
            raise self.error(key, f"{key} must be a number from 0 to {most:g}, not {text[:40]!r}")
        return float(text) if text else default

    def port(self, key: str) -> int:
        text = self.required(key)
        if not (re.fullmatch("[0-9]{1,5}", text) and int(text) < 1 << 16):
            raise self.error(key, f"{key} must be a port from 0 to 65535, not {text[:40]!r}")
        return int(text)

    def items(self, key: str) -> list[str]:
        return [item.strip() for item in self.get(key).split(",") if item.strip()]

    def find(self, key: str) -> Path:
        """Beside the settings file, or else from the working folder, where QuickFIX looks."""
        name = self.required(key)
        beside = self.path.parent / name
        return Path(name) if os.path.exists(name) and not os.path.exists(beside) else beside

    def file(self, key: str) -> Path:
        path = self.find(key)
        if not os.path.isfile(path):
            raise self.error(key, f"{key} names {path}, which is not a file")
        return path

    def tags(self, key: str) -> Body:
        """Each `KEY=TAG=VALUE` in order. A numbered key, like `KEY2`, stands only once."""
        fields = []
        for line, name, text in self.lines:
            if not re.fullmatch(f"{key.lower()}[0-9]*", name):
                continue
            if name != key.lower() and self.values[name][0] != line:
                continue
            tag, _, value = text.partition("=")
            if not re.fullmatch("[1-9][0-9]{0,8}", tag.strip()):
                raise InputError(f"{self.path}, line {line}: {key} must look like {key}=TAG=VALUE")
            fields.append((int(tag), wire_text(value)))
        return [(tag, value) for tag, value in fields if value]

    def dialect(self) -> Dialect:
        name = self.get("TagMap")
        return load_dialect(self.path.parent / name) if name else STANDARD

    def logon_fields(self) -> Body:
        """Credentials, and any `LogonTag` as QuickFIX/J spells it."""
        fields = [(553, self.get("Username")), (554, self.get("Password"))]
        if data := self.get("RawData"):
            fields = [(95, str(len(wire_text(data)))), (96, data), *fields]
        # A session's own value of a tag takes the place of the default's.
        tagged = dict(self.tags("LogonTag"))
        return [(tag, wire_text(value)) for tag, value in fields if value] + list(tagged.items())


def wire_text(text: str) -> str:
    """A setting's bytes, as the Latin-1 text that stands for bytes on the wire."""
    return text.encode(errors="surrogateescape").decode("latin-1")


def read_settings(path: Path, role: Role) -> list[Settings]:
    """The file's sessions in that role. There is at least one."""
    sessions = _sections(path)
    for session in sessions:
        if session.get("ConnectionType", role).lower() not in get_args(Role):
            raise session.error("ConnectionType", "ConnectionType must be initiator or acceptor")
    chosen = [s for s in sessions if s.get("ConnectionType", role).lower() == role]
    if not chosen:
        verb = "certify connects to a gateway" if role == "initiator" else "serve listens"
        raise sessions[0].error("ConnectionType", f"{verb}, so it needs ConnectionType={role}")
    seen = set()
    for session in chosen:
        _check(session, role)
        name = (session.version, session.sender, session.target)
        if name in seen and role == "acceptor":
            raise InputError(f"{path}, line {session.line}: this session is already defined")
        seen.add(name)
    return chosen


def _lines(path: Path) -> list[tuple[int, str]]:
    """FIX engines read these files as bytes, so a comment may be in any code page."""
    try:
        return list(text_lines(path))
    except InputError as error:
        if "not UTF-8" not in str(error):
            raise
    lines = path.read_bytes().splitlines()
    return [(n, line.decode("utf-8-sig", "surrogateescape")) for n, line in enumerate(lines, 1)]


def _sections(path: Path) -> list[Settings]:
    defaults: list[_Line] = []
    sessions: list[tuple[int, list[_Line]]] = []
    current = defaults
    for number, raw in _lines(path):
        line = raw.strip()
        if not line or line.startswith(("#", ";")):
            continue
        if section := _SECTION.fullmatch(line):
            current = defaults if section[1].upper() == "DEFAULT" else []
            if section[1].upper() == "SESSION":
                sessions.append((number, current))
        elif "=" in line:
            key, _, value = line.partition("=")
            key = key.strip().lower()
            if not key.startswith(_VERBATIM):
                value = _COMMENT.sub("", value).strip().strip('"')
            current.append((number, key, value.strip()))
        else:
            # The line itself is not shown: it may hold a password.
            raise InputError(f"{path}, line {number}: expected Key=Value, [DEFAULT] or [SESSION]")
    if not sessions and all(key != "targetcompid" for _, key, _ in defaults):
        raise InputError(f"{path}: there is no [SESSION] section")
    return [_settings(path, line, (*defaults, *own)) for line, own in sessions or [(1, [])]]


def _settings(path: Path, line: int, lines: tuple[_Line, ...]) -> Settings:
    return Settings(path, line, {key: (number, value) for number, key, value in lines}, lines)


def _check(session: Settings, role: Role) -> None:
    written = session.get("FormatVersion", str(FORMAT))
    if written != str(FORMAT):
        problem = f"it has FormatVersion {written[:40]!r}, and this kit reads version {FORMAT}"
        raise session.error("FormatVersion", problem)
    versions = (FIX42, FIX44, FIXT) if role == "initiator" else (FIX42, FIX44)
    if session.version not in versions:
        problem = f"BeginString must be {' or '.join(versions)}, not {session.version[:40]!r}"
        raise session.error("BeginString", problem)
    for key in ("SenderCompID", "TargetCompID"):
        name = session.required(key)
        if not (name.isascii() and name.isprintable()) or name == "*":
            raise session.error(key, f"{key} must be one name in printable ASCII")
    session.flag("Controller")
