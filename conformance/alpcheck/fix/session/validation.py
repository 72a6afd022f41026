"""Whether a whole message is well made: by FIX's own rules, and by a dictionary if one is given."""

import re
from collections import Counter
from dataclasses import dataclass

from alpcheck.fix.session.dictionary import Dictionary, Field, Layout
from alpcheck.fix.session.rejects import Invalid, Reason
from alpcheck.fix.session.wire import HEADER, TRAILER, counter
from alpcheck.fix_messages.values import Fields, Pairs

_FIRST_USER_TAG = 5000
_REQUIRED_HEADER = (34, 49, 52, 56)
_REQUIRED_BODY = {"A": (108,), "1": (112,), "2": (7, 16), "4": (36,)}
# Without a dictionary these are still known to stand in no repeating group of a request.
_ONCE = (HEADER - {628, 629, 630}) | {7, 16, 36, 108, 112, 123, 141}
_ONCE_IN_AN_ORDER = _ONCE | {1, 11, 15, 18, 21, 22, 37, 38, 40, 41, 44, 47, 48, 54, 55, 59, 60}
_ONCE_IN_AN_ORDER |= {110, 111, 126, 211, 432, 528, 530}

_DATE = "[0-9]{4}(0[1-9]|1[0-2])(0[1-9]|[12][0-9]|3[01])"
_TIME = r"([01][0-9]|2[0-3]):[0-5][0-9]:([0-5][0-9]|60)(\.[0-9]{1,12})?"
_FORMATS = {
    kind: re.compile(pattern, re.DOTALL)
    for kinds, pattern in {
        "INT DAYOFMONTH": "-?[0-9]+",
        "LENGTH SEQNUM NUMINGROUP TAGNUM": "[0-9]+",
        "FLOAT QTY PRICE PRICEOFFSET AMT PERCENTAGE": r"-?([0-9]+(\.[0-9]*)?|\.[0-9]+)",
        "CHAR": ".",
        "BOOLEAN": "[YN]",
        "UTCTIMESTAMP": f"{_DATE}-{_TIME}",
        "UTCTIMEONLY": _TIME,
        "UTCDATE UTCDATEONLY LOCALMKTDATE": _DATE,
    }.items()
    for kind in kinds.split()
}


@dataclass(frozen=True, slots=True)
class Validator:
    """The defaults are QuickFIX's."""

    dictionary: Dictionary | None = None
    in_order: bool = True
    have_values: bool = True
    user_fields: bool = True
    unknown_fields_allowed: bool = False
    # Tags and message types that pass though the dictionary lacks them.
    own_tags: frozenset[int] = frozenset()
    own_types: frozenset[str] = frozenset()

    def check(self, pairs: Pairs, fields: Fields) -> None:
        """Raises `Invalid` for the first thing wrong."""
        kind, dictionary = fields[35], self.dictionary
        if kind in self.own_types:
            dictionary = None
        if not kind.isalnum() or (dictionary and kind not in dictionary.messages):
            raise Invalid(Reason.INVALID_TYPE)
        if self.in_order:
            _check_order(pairs, dictionary)
        for tag in (*_REQUIRED_HEADER, *_REQUIRED_BODY.get(kind, ())):
            if not fields.get(tag):
                raise Invalid(Reason.NO_VALUE if tag in fields else Reason.MISSING, tag)
        for tag, value in pairs:
            if tag <= 0:
                raise Invalid(Reason.INVALID_TAG, tag)
            if not value and self.have_values:
                raise Invalid(Reason.NO_VALUE, tag)
        if dictionary:
            self._check_by(dictionary, pairs, fields)
        elif len(fields) < len(pairs):
            _check_once(pairs, _ONCE_IN_AN_ORDER if kind in ("D", "F", "G", "H", "q") else _ONCE)

    def _check_by(self, dictionary: Dictionary, pairs: Pairs, fields: Fields) -> None:
        layout = dictionary.messages[fields[35]]
        _check_required(layout, set(fields))
        known = [(t, v) for t, v in pairs if v and t in dictionary.fields and t != 35]
        for tag, value in known:
            _check_value(tag, value, dictionary.fields[tag])
        seen, at = set(), 0
        while at < len(pairs):
            tag = pairs[at][0]
            if tag not in layout.tags and not self._may_be_unknown(tag):
                known_tag = tag in dictionary.fields
                raise Invalid(Reason.NOT_FOR_TYPE if known_tag else Reason.INVALID_TAG, tag)
            if tag in seen and tag in layout.tags:
                raise Invalid(Reason.REPEATED, tag)
            seen.add(tag)
            at = _after(pairs, at, layout.tags.get(tag))

    def _may_be_unknown(self, tag: int) -> bool:
        if tag in self.own_tags:
            return True
        return self.unknown_fields_allowed if tag < _FIRST_USER_TAG else not self.user_fields


def _check_order(pairs: Pairs, dictionary: Dictionary | None) -> None:
    """The header comes first. Without a dictionary only its required fields are held to that."""
    header = dictionary.header if dictionary else frozenset(_REQUIRED_HEADER)
    in_body = False
    for tag, _ in pairs:
        if in_body and tag in header:
            raise Invalid(Reason.OUT_OF_ORDER, tag)
        in_body = in_body or not (tag in HEADER or tag in header or tag in TRAILER)


def _check_once(pairs: Pairs, once: frozenset[int]) -> None:
    for tag, times in Counter(tag for tag, _ in pairs).items():
        if times > 1 and tag in once:
            raise Invalid(Reason.REPEATED, tag)


def _check_required(layout: Layout, present: set[int]) -> None:
    if missing := layout.required - present:
        raise Invalid(Reason.MISSING, min(missing))


def _check_value(tag: int, value: str, field: Field) -> None:
    if field.type in _FORMATS and not _FORMATS[field.type].fullmatch(value):
        raise Invalid(Reason.WRONG_FORMAT, tag)
    given = value.split(" ") if field.type.startswith("MULTIPLE") else [value]
    if field.values and not field.values.issuperset(given):
        raise Invalid(Reason.WRONG_VALUE, tag)


def _after(pairs: Pairs, at: int, entry: Layout | None) -> int:
    """The place after a field, and after its entries if it counts a repeating group."""
    tag, stated = pairs[at]
    at += 1
    if entry is None:
        return at
    first, entries = next(iter(entry.tags), None), 0
    while at < len(pairs) and pairs[at][0] in entry.tags:
        if pairs[at][0] != first:
            raise Invalid(Reason.GROUP_ORDER, pairs[at][0])
        seen: set[int] = set()
        while at < len(pairs) and (member := pairs[at][0]) in entry.tags and member not in seen:
            seen.add(member)
            at = _after(pairs, at, entry.tags[member])
        _check_required(entry, seen)
        entries += 1
    if entries != counter(stated):
        raise Invalid(Reason.GROUP_COUNT, tag)
    return at
