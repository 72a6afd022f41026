"""Lists of unknown length.

A `Row` stands for one item, and lists that are made from each other share their rows. A family of
rows has one that is *watched*. It is as unknown as any, so what holds of it holds of every row.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, Self

from alp_specs.proofs.induction.run import Anything, Run, Unfollowed
from alp_specs.proofs.logic import Number, Truth

Row = str


class Family:
    def __init__(self, run: Run, noun: str) -> None:
        self.run, self.noun = run, noun
        self.rows: list[Row] = []
        self.watched = self._new()

    def _new(self) -> Row:
        self.rows.append(f"{self.noun} {len(self.rows) + 1}")
        return self.rows[-1]

    def any(self, but: Any = ()) -> Row:
        """One that has been met already, or another."""
        return self.run.choose([*(row for row in self.rows if row not in but), ""]) or self._new()


class Layout:
    """Which rows a list holds, once each, and where."""

    def __init__(self, family: Family, holds: Callable[[Row], Truth], length: Number) -> None:
        self.run, self.family, self._holds = family.run, family, holds
        self.length = self.run.hidden()
        self.run.assume(self.length == length)
        self.run.lengths[id(self.length)] = self
        self._places: dict[Row, Number] = {}
        self.has, self.without = cache(self._has), cache(self._without)

    @classmethod
    def of_any(cls, run: Run, noun: str) -> Self:
        length = run.number(f"{noun}s in the list")
        run.case.prefer(length <= 40)
        return cls(Family(run, noun), lambda row: run.either(), length)

    def _has(self, row: Row) -> bool:
        if holds := bool(self._holds(row)):
            self.run.assume(self.length > 0)
        return holds

    def watched(self) -> list[Row]:
        """The watched row, if it is here."""
        return [row for row in (self.family.watched,) if self.has(row)]

    def pick(self, but: Any = ()) -> Row:
        row = self.family.any(but)
        self.run.assume(self.has(row))
        return row

    def place(self, row: Row) -> Number:
        if row not in self._places:
            place = self.run.hidden()
            self.run.assume(place < self.length, *(place != n for n in self._places.values()))
            self._places[row], self.run.places[id(place)] = place, (self, row)
        return self._places[row]

    def row(self, place: Number) -> Row:
        layout, row = self.run.places.get(id(self.run.known(place)), (None, ""))
        if layout is self:
            return str(row)
        if place < 0:
            place += self.length
        if not 0 <= place < self.length:
            raise IndexError("list index out of range")
        for row, its in self._places.items():
            if its == place:
                return row
        row = self.pick(but=self._places)
        self.run.assume(self.place(row) == place)
        return row

    def part(self, keeps: Callable[[Row], Truth] | None = None) -> "Layout":
        """The rows that pass a test, or any of them."""
        length, test = self.run.hidden(), keeps or (lambda row: self.run.either())
        self.run.assume(length <= self.length)
        return Layout(self.family, lambda row: self.has(row) and test(row), length)

    def first(self, count: Number) -> "Layout":
        return Layout(self.family, lambda row: self.has(row) and self.place(row) < count, count)

    def _without(self, gone: Row) -> "Layout":
        return Layout(self.family, lambda row: row != gone and self.has(row), self.length - 1)

    def reordered(self) -> "Layout":
        return Layout(self.family, self.has, self.length)


class Bag:
    """A collection of which only this is known: `pick` can give each of its items."""

    def __init__(self, run: Run, pick: Callable[[], Any] | None = None) -> None:
        self.run, self._pick = run, pick or (lambda: Anything(run))

    @cached_property
    def length(self) -> Number:
        return self.run.hidden()

    def pick(self) -> Any:
        self.run.assume(self.length > 0)
        return self._pick()

    def turn(self) -> Any:
        """The item of one turn of a loop."""
        return self.pick()

    def looped(self) -> None:
        """A loop has been through all of it."""

    def reverse(self) -> None:
        pass

    def __bool__(self) -> bool:
        return bool(self.length > 0)

    def __iter__(self) -> Any:
        raise Unfollowed("it reads through a list of unknown length in a way that has no model")

    def __contains__(self, item: Any) -> bool:
        return self.run.either()

    def __getitem__(self, place: Any) -> Any:
        return Bag(self.run, self.pick) if isinstance(place, slice) else self.pick()

    def __add__(self, other: Any) -> "Bag":
        return any_of_all(self.run, self, other)

    __radd__ = __add__


def any_item(run: Run, items: Any) -> Any:
    if isinstance(items, Bag):
        return items.pick()
    if isinstance(items, Anything):
        return Anything(run)
    items = list(items)
    run.assume(bool(items))
    return run.choose(items)


def any_of_all(run: Run, *parts: Any) -> Bag:
    kept = [each.copy() if isinstance(each, Rows) else each for each in parts]
    return Bag(run, lambda: any_item(run, run.choose(kept)))


class Rows(Bag):
    """A list with a value for each row of its layout, and perhaps a known total."""

    def __init__(self, layout: Layout, of: Callable[[Row], Any], total: Number = None) -> None:
        super().__init__(layout.run)
        self.layout, self._total = layout, total
        self.of: Callable[[Row], Any] = cache(of)
        # Set on what a function is given, which it must leave as it is.
        self.frozen = False

    @property
    def length(self) -> Number:
        return self.layout.length

    @property
    def total(self) -> Number:
        if self._total is None:
            self._total = self.run.sum_of(self)
        return self._total

    def pick(self) -> Any:
        return self.of(self.layout.pick())

    def copy(self, layout: Layout | None = None) -> "Rows":
        return Rows(layout or self.layout, self.of, None if layout else self._total)

    def __bool__(self) -> bool:
        return bool(self.length > 0) or bool(self.layout.watched())

    def freeze(self) -> Self:
        self.frozen = True
        return self

    def or_none(self, row: Row) -> Number:
        return self.of(row) if self.layout.has(row) else 0

    def __getitem__(self, place: Any) -> Any:
        if not isinstance(place, slice):
            return self.of(self.layout.row(place))
        if place.start is None and place.step is None and place.stop is not None:
            stop = place.stop + self.length if place.stop < 0 else place.stop
            return self.copy() if stop >= self.length else self.copy(self.layout.first(stop))
        return self.copy(self.layout.part())

    def _become(self, layout: Layout, of: Callable[[Row], Any], total: Number) -> None:
        if self.frozen:
            raise Unfollowed("it changes a list that its caller holds")
        self.layout, self.of, self._total = layout, of, total

    def __setitem__(self, place: Number, value: Number) -> None:
        row, old = self.layout.row(place), self.of
        total = None if self._total is None else self._total + value - old(row)
        self._become(self.layout, lambda each: value if each == row else old(each), total)

    def __delitem__(self, place: Number) -> None:
        self._become(self.layout.without(self.layout.row(place)), self.of, None)

    def pop(self, place: Number) -> Number:
        value, total = self[place], self.total
        del self[place]
        self._total = total - value
        return value

    def reverse(self) -> None:
        self._become(self.layout.reordered(), self.of, self._total)

    def append(self, value: Number) -> None:
        """Only to a list that grows by one item in each turn of a loop."""
        loop, old = self.run.loops[-1] if self.run.loops else None, self.of
        if loop is None or self.layout is not loop.before:
            raise Unfollowed("it adds to a list other than once in a turn")
        row = loop.row
        self._become(
            loop.after, lambda each: value if each == row else old(each), self.total + value
        )


class Table(Bag):
    """A dictionary, from its keys and its values."""

    def __init__(self, keys: Bag, values: Bag) -> None:
        super().__init__(keys.run, keys.pick)
        self._keys, self._values = keys, values

    def values(self) -> Bag:
        return self._values

    def __getitem__(self, key: Any) -> Any:
        return self._values.pick()

    def get(self, key: Any, default: Any = None) -> Any:
        """Exact where the keys are places in a list."""
        keys, values = self._keys, self._values
        layout, row = self.run.places.get(id(key), (None, ""))
        if not (layout and isinstance(keys, Rows) and isinstance(values, Rows)):
            return self[key] if self.run.either() else default
        for each in keys.layout.watched():
            if keys.layout.family is not layout.family or keys.of(each) != layout.place(each):
                raise Unfollowed("it looks up a place among keys that are not that list's places")
        return values.of(row) if keys.layout.has(row) else default
