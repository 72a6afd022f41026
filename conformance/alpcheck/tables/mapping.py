"""The mapping file: a user's own column names and words."""

import tomllib
from fnmatch import fnmatch
from pathlib import Path
from typing import Literal

import msgspec
from msgspec import Struct

from alpcheck.errors import InputError
from alpcheck.files import read_text
from alpcheck.tables.document import Document
from alpcheck.tables.names import FIELDS, plain
from alpcheck.tables.words import VOCABULARIES

FORMAT = 1

Role = Literal["orders", "trades", "quotes", "statuses", "reports", "instruments", "clients"]
Columns = dict[str, str | list[str]]


class _File(Struct, forbid_unknown_fields=True):
    holds: Role | Literal["nothing"] | None = None
    empty_side: Literal["unchanged", "none"] | None = None
    columns: Columns = {}
    # Whether a blotter's row has an order's last terms, and not those that it came with.
    final_states: bool | None = None


class _Reasons(Struct, forbid_unknown_fields=True):
    # The operator's own reasons for a rejection or a cancel that need no further look.
    accept: list[str] = []


class Mapping(Struct, forbid_unknown_fields=True):
    version: int = FORMAT
    columns: Columns = {}
    values: dict[str, dict[str, str]] = {}
    files: dict[str, _File] = {}
    reasons: _Reasons = msgspec.field(default_factory=_Reasons)

    def _for(self, document: Document) -> list[_File]:
        return [
            file
            for glob, file in self.files.items()
            if any(fnmatch(name.lower(), glob.lower()) for name in document.names)
        ]

    def role(self, document: Document) -> Role | None:
        roles = (file.holds for file in self._for(document))
        return next((role for role in roles if role and role != "nothing"), None)

    def ignores(self, document: Document) -> bool:
        return any(file.holds == "nothing" for file in self._for(document))

    def empty_side(self, document: Document) -> str | None:
        return next((file.empty_side for file in self._for(document) if file.empty_side), None)

    def final_states(self, document: Document) -> bool | None:
        return next(
            (f.final_states for f in self._for(document) if f.final_states is not None), None
        )

    def fields(self, document: Document) -> dict[str, str]:
        """The field of each header."""
        return {
            plain(header): field
            for columns in (self.columns, *(file.columns for file in self._for(document)))
            for field, headers in columns.items()
            for header in ([headers] if isinstance(headers, str) else headers)
        }


def load_mapping(path: Path | None) -> Mapping:
    if path is None:
        return Mapping()
    try:
        data = tomllib.loads(read_text(path))
        if isinstance(data.get("version"), int) and data["version"] > FORMAT:
            raise ValueError(f"version {data['version']} needs a later alpcheck than this one")
        return _checked(msgspec.convert(data, Mapping, strict=False))
    except RecursionError:
        raise InputError(f"{path}: nested too deeply") from None
    except (ValueError, msgspec.ValidationError) as error:
        raise InputError(f"{path}: {error}") from None


def _checked(mapping: Mapping) -> Mapping:
    for columns in (mapping.columns, *(file.columns for file in mapping.files.values())):
        for field in columns:
            _among(field, (*FIELDS, "ignore"), "a field")
    for vocabulary, words in mapping.values.items():
        _among(vocabulary, tuple(VOCABULARIES), "a kind of value")
        for meaning in words.values():
            _among(meaning, (*dict.fromkeys(VOCABULARIES[vocabulary].values()),), f"a {vocabulary}")
        mapping.values[vocabulary] = {word.casefold(): value for word, value in words.items()}
    return mapping


def _among(name: str, known: tuple[str, ...], what: str) -> None:
    if name not in known:
        raise ValueError(f"{name!r} is not {what}; choose from {', '.join(filter(None, known))}")
