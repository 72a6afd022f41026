"""Any order, client or market. Each field is drawn, by its type, when it is first read."""

from collections.abc import Callable
from functools import cache, partial
from types import NoneType
from typing import Any, Literal, get_args, get_origin, get_type_hints

from msgspec import Struct, structs

from alp_reference.market import EQUITY_SPREADS, ETP_SPREADS
from alp_reference.matching.quantities import Quantities
from alp_reference.matching.records import Market, Order
from alp_specs.proofs.grids import hkd
from alp_specs.proofs.induction.run import Anything, Run, Unfollowed
from alp_specs.proofs.logic import Truth, not_
from alp_specs.proofs.stock import SYMBOL
from alp_specs.rules.invariants import still_open

_types = cache(get_type_hints)


class Word:
    """Any text. It can only be compared. An order's id knows its `owner`."""

    def __init__(self, run: Run, name: str, owner: Any = None) -> None:
        self._run, self._name, self.owner = run, name, owner
        self._equals: dict[Any, Truth] = {}

    def __eq__(self, other: object) -> Any:
        if other is self or not isinstance(other, Word | str):
            return other is self or NotImplemented
        if isinstance(other, Word) and None not in (self.owner, other.owner):
            return False
        key = id(other) if isinstance(other, Word) else other
        if key not in self._equals:
            called = other._name if isinstance(other, Word) else other
            self._equals[key] = self._run.show(f"{self._name} is {called}", self._run.truth())
        return self._equals[key]

    def __ne__(self, other: object) -> Any:
        return not_(self == other) if isinstance(other, Word | str) else NotImplemented


class OneOf:
    """Any of a few words. Which one is left open until it matters."""

    def __init__(self, run: Run, name: str, words: tuple[str, ...]) -> None:
        self._words, self._place = words, run.hidden(0, len(words) - 1)
        if isinstance(self._place, int):
            run.show(name, words[self._place])

    def __eq__(self, other: object) -> Any:
        if isinstance(other, OneOf):
            return other is self or self._word() == other._word()
        return (
            isinstance(other, str)
            and other in self._words
            and self._place == self._words.index(other)
        )

    def __ne__(self, other: object) -> Any:
        return not_(self == other)

    def _word(self) -> str:
        return next(word for word in self._words if self == word)

    def __hash__(self) -> int:
        return hash(self._word())


class Record:
    """`draws` say how to draw the fields whose type does not."""

    def __init__(self, run: Run, kind: type, name: str, /, **draws: Callable[[], Any]) -> None:
        vars(self).update(_run=run, _kind=kind, _name=name, _draws=draws, _fixed={})
        # The real order that this is a copy of.
        vars(self)["original"] = None

    def _store(self, field: str) -> dict[Any, Any]:
        changes = self._kind is Order and (field in self._run.stored or field in self._draws)
        return self._run.state if changes and field not in _FIXED else self._fixed  # type: ignore[no-any-return]

    def __getattr__(self, field: str) -> Any:
        if field not in self._draws and field not in _types(self._kind):
            raise AttributeError(field)
        store = self._store(field)
        if (self, field) not in store:
            store[self, field] = self._draws.get(field, partial(self._draw, field))()
        return store[self, field]

    def __setattr__(self, field: str, value: Any) -> None:
        if self._run.books is None or self._store(field) is self._fixed:
            raise Unfollowed(f"it changes `{field}` in a step that should only decide")
        self._run.books.changing(self, field)
        self._run.state[self, field] = value

    def _draw(self, field: str) -> Any:
        run, kind = self._run, _types(self._kind)[field]
        name = f"{field.replace('_', ' ')} of {self._name}"
        if NoneType in get_args(kind):
            if run.either():
                return None
            (kind,) = (each for each in get_args(kind) if each is not NoneType)
        if kind is bool:
            return run.show(name, run.truth())
        if kind is int:
            return run.signed(name)
        if get_origin(kind) is Literal:
            return OneOf(run, name, get_args(kind))
        if isinstance(kind, type) and issubclass(kind, Struct):
            return Record(run, kind, name)
        return Word(run, name) if kind is str else Anything(run)


_FIXED = ("id", "symbol", "buy")


def replaced(record: Any, **changes: Any) -> Any:
    """`msgspec.structs.replace`. The fields that can change are the original's of this moment."""
    if not isinstance(record, Record):
        return structs.replace(record, **changes)
    run, state = record._run, record._run.state

    def read(field: str) -> Any:
        if record._store(field) is record._fixed:
            return getattr(record, field)
        if (record, field) in then and run.state is state:
            return then[record, field]
        # Unread at the time, so it was whatever an order's field can be.
        return getattr(Record(run, record._kind, copy._name, **_usual(run, copy._name)), field)

    if record._kind is Order:
        changes.setdefault("qty", record.qty)
    then = dict(state)
    draws = {field: partial(read, field) for field in _types(record._kind)}
    copy = Record(run, record._kind, f"a copy of {record._name}", **draws)
    vars(copy)["original"] = record.original or record
    for field, value in changes.items():
        copy._store(field)[copy, field] = value
    return copy


def any_quantities(run: Run, name: str) -> Quantities:
    """Any that add up."""
    filled, cancelled = run.number(f"shares filled of {name}"), run.hidden()
    total = filled + cancelled + run.number(f"shares open of {name}")
    run.case.prefer(cancelled == 0)
    return Quantities(total, filled, cancelled, still_open(total, filled, cancelled))


def _usual(run: Run, name: str) -> dict[str, Callable[[], Any]]:
    return {"qty": partial(any_quantities, run, name), "symbol": lambda: SYMBOL}


def any_order(run: Run, name: str, buy: Truth = None, **draws: Callable[[], Any]) -> Any:
    def side() -> Truth:
        return run.show(f"{name} buys", run.either() if buy is None else buy)

    draws = _usual(run, name) | {"buy": side, "id": lambda: Word(run, name, order)} | draws
    order: Record = Record(run, Order, name, **draws)
    return order


def any_market(run: Run, *, usable: bool = True) -> Any:
    """Any quote at all, on a tick or not, or any that is two-sided and not crossed."""
    bid = run.number("bid price", int(usable))
    offer = run.show("offer price", bid + run.hidden() if usable else run.hidden())
    for wish in (bid % 10 == 0, offer % 10 == 0, bid == hkd(60), offer == bid + hkd("0.1")):
        run.case.prefer(wish)
    tables = [ETP_SPREADS, *(table for _, table in EQUITY_SPREADS)]
    return Record(
        run, Market, "the stock",
        bid=lambda: bid, ask=lambda: offer, lot=lambda: run.lot, spreads=lambda: run.choose(tables),
    )  # fmt: skip
