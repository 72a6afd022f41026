"""What the rewritten reference calls. On ordinary values, each does what Python does."""

import builtins
from collections.abc import Callable
from types import CellType, FunctionType, GeneratorType
from typing import Any

from alp_reference.books.side import Side
from alp_specs.proofs.induction.lists import Bag, Rows, any_item, any_of_all
from alp_specs.proofs.induction.loops import ForLoop, PlainLoop, WhileLoop
from alp_specs.proofs.induction.operations import OPERATIONS, derived, table
from alp_specs.proofs.induction.run import Anything, Run
from alp_specs.proofs.symbolic.paths import Impossible
from alp_specs.proofs.symbolic.terms import Bool, Int


class _NotPlain(Exception):
    """An inner part of a comprehension has met a list of unknown length."""


def _is_unknown(value: Any) -> bool:
    return isinstance(value, Bag | Anything)


def _items(value: Any) -> Any:
    return type(value).__iter__(value) if isinstance(value, Side) else value


def _as_now(value: Any) -> Any:
    """A copy that later changes do not reach. A function's copy has copies of what it reads."""
    if isinstance(value, Rows | list):
        return value.copy()
    if type(value) is tuple:
        return tuple(map(_as_now, value))
    if not isinstance(value, FunctionType) or value.__name__ != "<lambda>":
        return value
    cells = tuple(CellType(_as_now(cell.cell_contents)) for cell in value.__closure__ or ())
    return FunctionType(value.__code__, value.__globals__, None, value.__defaults__, cells)


class Hooks:
    def __init__(self, run: Run) -> None:
        self.run, self._picking = run, False

    def for_loop(self, function: str, number: int, items: Any, width: int) -> Any:
        run, items = self.run, _items(items)
        if isinstance(items, GeneratorType) and items.__name__ != "<genexpr>":
            items = Bag(run, lambda generator=items: self._yielded(generator))  # type: ignore[misc]
        if isinstance(items, Anything):
            items = Bag(run, (lambda: [Anything(run) for _ in range(width)]) if width else None)
        return ForLoop(run, function, number, items) if _is_unknown(items) else PlainLoop(items)

    def _yielded(self, generator: Any) -> Any:
        """Any one thing that it yields. Its own loops are left as they stand."""
        loops = list(self.run.loops)
        for item in generator:
            if self.run.either():
                self.run.loops = loops
                return item
        raise Impossible

    def while_loop(self, function: str, number: int) -> WhileLoop:
        return WhileLoop(self.run, function, number)

    def comprehension(self, kind: str, items: Any, work: Any, filters: bool, nested: bool) -> Any:
        items = _items(items)
        if not _is_unknown(items):
            items = list(items) if nested else items
            picking, self._picking = self._picking, False
            try:
                return getattr(builtins, kind)(list(work(items)) if nested else work(items))
            except _NotPlain:
                pass
            finally:
                self._picking = picking
        kept = _as_now(work)

        def on_one(item: Any) -> list[Any]:
            picking, self._picking = self._picking, True
            try:
                return list(kept([item]))
            finally:
                self._picking = picking

        exact = not nested and kind != "set"
        result = derived(self.run, items, on_one, filters=filters, exact=exact)
        return table(self.run, result) if kind == "dict" else result

    def inner(self, items: Any) -> Any:
        if not _is_unknown(items := _items(items)):
            return items
        if not self._picking:
            raise _NotPlain
        return [any_item(self.run, items)]

    def operation(self, name: str, function: Callable[..., Any]) -> Callable[..., Any]:
        # The builtin, where the prover's own `min` would join its branches and hide the lot.
        function = getattr(builtins, name, function)

        def call(*args: Any, **options: Any) -> Any:
            given = args if name == "isinstance" else tuple(map(_items, args))
            counts = name in ("range", "isinstance") and type(given[0]) is Int
            if counts or any(map(_is_unknown, given)) or self._is_length(name, given):
                return OPERATIONS[name](self.run, *map(_kept, given), **options)
            return function(*args, **options)

        return call

    def _is_length(self, name: str, args: tuple[Any, ...]) -> bool:
        return name == "range" and id(args[-1]) in self.run.lengths

    def new_list(self) -> Any:
        return self.run.new_list()

    def joined(self, as_list: bool, *parts: Any) -> Any:
        parts = tuple(map(_items, parts))
        if any(map(_is_unknown, parts)):
            return any_of_all(self.run, *parts)
        return (list if as_list else tuple)(item for part in parts for item in part)

    def repeated(self, items: list[Any], count: Any) -> Any:
        layout = self.run.lengths.get(id(count))
        if layout is None or len(items) != 1:
            return items * count
        return Rows(layout, lambda row: items[0], items[0] * count)

    def same(self, one: Any, other: Any) -> bool:
        if one is not other and (isinstance(one, Anything) or isinstance(other, Anything)):
            return self.run.either()
        one, other = (bool(each) if type(each) is Bool else each for each in (one, other))
        return one is other


def _kept(argument: Any) -> Any:
    return _as_now(argument) if isinstance(argument, FunctionType) else argument
