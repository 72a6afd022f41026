"""Columns that an export lacks, and the rules that cannot pass without them."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from alpcheck.audit.read.sources import Source
from alpcheck.tables.layout import Layout
from alpcheck.tables.mapping import Mapping
from alpcheck.tables.names import plain


class _Fact(NamedTuple):
    role: str
    # Any of these gives it.
    fields: tuple[str, ...]
    topics: tuple[str, ...]
    # What the name of a column that holds it is likely to contain.
    hint: str
    # Whether it can keep two orders from trading.
    blocks: bool = True


_EXCLUDES = "avoid|cross|exclu|blocklist|blacklist|restrict|deny|interact|donot|dont|notrade"
_FACTS = (
    _Fact("orders", ("limit", "price"), ("limit",), "lim|lmt|px|pr[ie]?[cix]|價|价"),
    _Fact("orders", ("peg", "order_type", "crossing"), ("peg",), "peg|instr?$"),
    _Fact("orders", ("min_qty",), ("min_qty",), "^min(?!ute)|minim|^m[ae][qs]$|最低|最少"),
    _Fact(
        "orders", ("tif", "order_type"), ("order_types", "ioc", "fok"), "^tif|inforce|validity|^ioc"
    ),
    _Fact("orders", ("expire",), ("expire",), "expir|until|till"),
    _Fact(
        "orders",
        ("capacity", "fix_capacity"),
        ("principal", "agency_priority"),
        "capac|agency|princ",
    ),
    _Fact("clients", ("avoid_tiers", "target_tiers"), ("counterparty",), _EXCLUDES),
    _Fact("clients", ("avoid_clients",), ("exclusion",), _EXCLUDES),
    _Fact("clients", ("self_match", "prevent_self_match"), ("self_match",), "self|wash"),
    _Fact(
        "clients", ("opted_out", "opted_in"), ("opt_out",), "opt(ed)?(out|in)|consent", blocks=False
    ),
    _Fact("clients", ("qualified",), ("qualified",), "qualif|profess|investor|^pi$", blocks=False),
)
_HINTS = "|".join(fact.hint for fact in _FACTS)
# Columns that exports often have, and that hold no instruction.
_HARMLESS = re.compile(
    "avg|average|last|exec|fill|cum|leaves|remain|notional|value|fee|currency|ccy|name|comment"
    "|note|remark|desk|trader|venue|exchange|market|region|country|session|time|date|user|isin"
    "|text|source|system|host|algo|strategy|id$|no$"
)


class Absent(NamedTuple):
    topics: tuple[str, ...]
    why: str
    # Whether the verdict is lowered: an order need have no limit, but every client has a standing.
    matters: bool
    # Whether a column that was not understood may be what kept two orders apart.
    may_block: bool
    # The column's name, if it holds an instruction that can keep two orders from trading.
    instruction: str = ""


def absent_columns(sources: Sequence[Source], mapping: Mapping) -> Iterator[Absent]:
    tables = [(source, source.layout) for source in sources if source.layout is not None]
    for fact in _FACTS:
        own = [(source, layout) for source, layout in tables if _may_hold(layout, fact)]
        lacking = [
            (s, layout) for s, layout in own if layout.columns.keys().isdisjoint(fact.fields)
        ]
        unused = [name for source, layout in lacking for name in _unused(source, layout, mapping)]
        likely = [name for name in unused if re.search(fact.hint, plain(name))]
        if not (likely or (own and len(lacking) == len(own))):
            continue
        if "capacity" in fact.fields and any("own_group" in t.columns for _, t in tables):
            continue
        why = f"needs the column {fact.fields[0]} for the {fact.role}"
        unused = [name for name in unused if not re.search(_HINTS, plain(name))]
        if names := ", ".join(repr(name[:40]) for name in dict.fromkeys(likely or unused)):
            why += f"; if it is one of {names}, name it in a --mapping file"
        matters = likely or "qualified" in fact.fields or (unused and "limit" in fact.fields)
        instruction = fact.fields[0] * fact.blocks
        yield Absent(fact.topics, why, bool(matters), fact.blocks and bool(likely), instruction)


def _may_hold(layout: Layout, fact: _Fact) -> bool:
    """A file of cancels alone need not have an order's terms."""
    return layout.role == fact.role and (fact.role == "clients" or "side" in layout.columns)


def _unused(source: Source, layout: Layout, mapping: Mapping) -> list[str]:
    named = mapping.fields(source.document)
    hints = "|".join(fact.hint for fact in _FACTS[2:])
    return [
        name
        for name in layout.unused()
        if plain(name) not in named
        and (re.search(hints, plain(name)) or not _HARMLESS.search(plain(name)))
    ]
