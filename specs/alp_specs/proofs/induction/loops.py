"""A loop, by induction.

Its invariant is required on entry. The state is then forgotten, and the invariant is assumed of a
new one. From there the loop either ends, or takes one turn after which the invariant is required
again. An invariant is one function of a `Moment`, so what is assumed is what was required.
"""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from alp_specs.proofs.induction.lists import Bag, Layout, Row, Rows
from alp_specs.proofs.induction.run import Anything, Finished, Run, Unfollowed
from alp_specs.proofs.logic import Number, Truth, all_of

Name = str | tuple[str, int]
"""A variable, or one item of a variable that is a pair."""


class Moment:
    """The variables at one point in a function. With `values` it checks them; without, it draws."""

    def __init__(self, run: Run, when: str, values: Mapping[str, Any] | None = None) -> None:
        self.run, self.when, self.checks = run, when, values is not None
        self.values = dict(values or {})
        # In a loop: the rows that have had their turn, and the variables as they were on entry.
        self.done: Any = None
        self.entry: Mapping[str, Any] = {}
        self.measure: Number = None

    def take(self, name: Name, draw: Callable[[], Any]) -> Any:
        variable, part = name if isinstance(name, tuple) else (name, None)
        if self.checks:
            if variable not in self.values:
                raise Unfollowed(f"the invariant {self.when} names `{variable}`, which is gone")
            return self.values[variable] if part is None else self.values[variable][part]
        value = draw()
        # The code may change its own list, and the invariant goes on speaking of this one.
        own = value.copy() if isinstance(value, Rows) else value
        if part is None:
            self.values[variable] = own
        else:
            self.values.setdefault(variable, [None, None])[part] = own
        return value

    def _called(self, name: Name) -> str:
        return f"`{name}`" if isinstance(name, str) else f"`{name[0]}[{name[1]}]`"

    def fact(self, text: str, *truths: Truth, topic: str = "quantities") -> None:
        if self.checks:
            known = all_of(*map(self.run.known, truths))
            self.run.require(topic, f"{text}, {self.when}", known)
        else:
            self.run.assume(*truths)

    def _shares(self, called: str, shares: Number) -> Number:
        self.run.show(f"{called} {self.when}", shares)
        if self.checks:
            self.run.require_lots(f"{called} {self.when}", shares)
            self.fact("no quantity is negative", shares >= 0)
        return shares

    def lots(self, name: Name) -> Number:
        """Whole lots, or none."""
        return self._shares(self._called(name), self.take(name, self.run.lots))

    def column(
        self, name: Name, layout: Layout, text: str, holds: Callable[[Row, Number], Truth]
    ) -> Rows:
        """A list with whole lots for each row of the layout, of which this holds."""

        def checked(row: Row, shares: Number) -> Number:
            self.fact(text, holds(row, self._shares(f"{self._called(name)} of {row}", shares)))
            return shares

        def draw() -> Rows:
            return Rows(layout, lambda row: checked(row, self.run.lots()), self.run.lots())

        rows = self.take(name, draw)
        if not self.checks:
            return rows  # type: ignore[no-any-return]
        if isinstance(rows, list) and not rows and layout.length == 0:
            return Rows(layout, lambda row: 0, 0)
        self.require_layout(name, rows, layout)
        for row in layout.watched():
            checked(row, rows.of(row))
        return rows  # type: ignore[no-any-return]

    def require_layout(self, name: Name, rows: Any, layout: Layout) -> None:
        fits = isinstance(self.run.known(rows), Rows) and rows.layout is layout
        self.fact(f"{self._called(name)} has one entry for each order, in turn", fits)

    def part_of(self, name: Name, whole: Rows) -> Rows:
        """Some of a list's items, none of them twice."""
        rows = self.take(name, lambda: whole.copy(whole.layout.part()))
        if self.checks:
            text = f"{self._called(name)} has only orders that it was given, none twice"
            fits = isinstance(rows, Rows) and rows.layout.family is whole.layout.family
            self.fact(text, fits)
            for row in rows.layout.watched():
                self.fact(text, whole.layout.has(row) and rows.of(row) is whole.of(row))
        return rows  # type: ignore[no-any-return]

    def place(self, name: Name, layout: Layout) -> None:
        place = self.take(name, lambda: layout.place(layout.pick()))
        self.fact(f"{self._called(name)} names an order", place >= 0, place < layout.length)

    def is_none(self, name: str) -> bool:
        if not self.checks and self.run.either():
            return False
        return self.run.known(self.take(name, lambda: None)) is None

    def shrinks(self, measure: Number) -> None:
        """What each turn makes smaller, so that the loop ends."""
        self.measure = measure


def _contents(value: Any) -> list[Any]:
    if isinstance(value, Rows):
        return [value.layout, value.of]
    if isinstance(value, dict):
        return [*value, *value.values()]
    if isinstance(value, list | tuple | set):
        return [each for item in value for each in (item, *_contents(item))]
    return []


class PlainLoop:
    is_cut = False

    def __init__(self, items: Iterable[Any]) -> None:
        self._items = items

    def __iter__(self) -> Iterator[Any]:
        return iter(self._items)


class _Loop:
    is_cut = True
    # The row whose turn it is, and the rows that have had theirs before and after it.
    row: Any = None
    before: Any = None
    after: Any = None

    def __init__(self, run: Run, function: str, number: int) -> None:
        self.run, self.called = run, f"loop {number} of `{function}`"
        self._invariant = run.invariants.get((function, number), lambda moment: None)

    def _moment(self, when: str, done: Any, values: Mapping[str, Any] | None) -> Moment:
        moment = Moment(self.run, f"{when} {self.called}", values)
        moment.done, moment.entry = done, self._entry
        if self.run.books is not None:
            self.run.books.check() if moment.checks else self.run.books.forget()
        self._invariant(moment)
        return moment

    def _start(self) -> tuple[Any, Callable[[], tuple[str, Any]]]:
        """The rows that are done on entry, and a draw of how far the loop has come."""
        return None, lambda: ("before a turn of", None)

    def enter(self, names: list[str], rebound: list[str]) -> list[Any]:
        variables = dict(sys._getframe(1).f_locals)
        self._entry = {k: v.copy() if isinstance(v, Rows) else v for k, v in variables.items()}
        none, progress = self._start()
        self._moment("on entry to", none, variables)
        self._assumed = self._moment(*progress(), None)
        values = self._assumed.values
        if stray := values.keys() - set(names):
            raise Unfollowed(f"{self.called} does not change `{min(stray)}`, as its invariant says")
        for name in names:
            old = variables.get(name)
            if isinstance(old, Rows) and old.frozen and name not in rebound:
                raise Unfollowed("it changes a list that its caller holds")
            if name in rebound or isinstance(old, list | tuple | dict | set | Bag):
                values.setdefault(name, Anything(self.run))
            values.setdefault(name, old)
        self._steady = [(v, _contents(v)) for k, v in variables.items() if k not in names]
        return [values[name] for name in names]

    def _turn_taken(self, variables: Mapping[str, Any]) -> None:
        for value, contents in self._steady:
            if list(map(id, _contents(value))) != list(map(id, contents)):
                raise Unfollowed(f"{self.called} changes a list by way of another name")
        after = self._moment("after a turn of", self.after, dict(variables))
        if (before := self._assumed.measure) is not None:
            after.fact("the end is nearer", after.measure >= 0, after.measure < before)
        raise Finished


class ForLoop(_Loop):
    """It ends because its list does."""

    def __init__(self, run: Run, function: str, number: int, items: Bag) -> None:
        super().__init__(run, function, number)
        self.items = items

    def _start(self) -> tuple[Any, Callable[[], tuple[str, Any]]]:
        rows = self.items if isinstance(self.items, Rows) else None

        def progress() -> tuple[str, Any]:
            self.turns = self.run.either()
            if not self.turns:
                self.items.looped()
                return "at the end of", None if rows is None else rows.layout
            if rows is not None:
                self.row = rows.layout.pick()
                place = rows.layout.place(self.row)
                self.run.show(f"whose turn it is in {self.called}", self.row)
                self.run.show(f"turns before it in {self.called}", place)
                self.before, self.after = rows.layout.first(place), rows.layout.first(place + 1)
            return "before a turn of", self.before

        return None if rows is None else rows.layout.first(0), progress

    def __iter__(self) -> Iterator[Any]:
        if self.turns:
            self.item = (
                self.items.of(self.row) if isinstance(self.items, Rows) else self.items.turn()
            )
            outer = list(self.run.loops)
            self.run.loops = [*outer, self]
            yield self.item
            self.run.loops = outer
            self._turn_taken(sys._getframe(1).f_locals)


class WhileLoop(_Loop):
    _begun = False

    def again(self) -> bool:
        if self._begun:
            self._turn_taken(sys._getframe(1).f_locals)
        self._begun = True
        return True
