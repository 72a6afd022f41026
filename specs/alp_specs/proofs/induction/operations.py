"""What Python's own functions give for lists of unknown length. Each may say less than is true."""

from collections.abc import Callable
from functools import partial
from typing import Any

from alp_specs.proofs.induction.lists import Bag, Row, Rows, Table, any_item, any_of_all
from alp_specs.proofs.induction.run import Anything, Run, Unfollowed
from alp_specs.proofs.logic import Number

Work = Callable[[Any], list[Any]]
"""From one item to the items that it becomes: one, or none if a test leaves it out."""


def derived(run: Run, items: Any, work: Work, *, filters: bool, exact: bool = True) -> Any:
    """The list that comes of doing the work on each item. It is done when an item is read."""
    if isinstance(items, Anything):
        return Anything(run)
    version, items = run.version, items.copy() if isinstance(items, Rows) else items

    def done(item: Any) -> list[Any]:
        with run.as_it_was(version):
            return work(item)

    if not (isinstance(items, Rows) and exact):
        return Bag(run, lambda: any_item(run, done(any_item(run, items))))
    results = Rows(items.layout, lambda row: done(items.of(row)))
    layout = items.layout.part(lambda row: bool(results.of(row))) if filters else items.layout
    return Rows(layout, lambda row: results.of(row)[0])


def table(run: Run, pairs: Any) -> Any:
    if isinstance(pairs, Anything):
        return pairs
    keys, values = (derived(run, pairs, partial(_part, n), filters=False) for n in (0, 1))
    return Table(keys, values)


def _part(number: int, pair: Any) -> list[Any]:
    return [pair[number]]


def _len(run: Run, items: Any) -> Number:
    return items.length if isinstance(items, Bag) else run.hidden()


def _sum(run: Run, items: Any) -> Any:
    return items.total if isinstance(items, Rows) else Anything(run)


def _list(run: Run, items: Any) -> Any:
    return items.copy() if isinstance(items, Rows) else items


def _sorted(run: Run, items: Any, **options: Any) -> Any:
    """No invariant rests on a sort, so it may give any order."""
    if not isinstance(items, Rows):
        return items
    return items.copy(items.layout.reordered())


def _extreme(least: bool, run: Run, items: Any, *more: Any, **options: Any) -> Any:
    """It is one of the items, and the watched one does not beat it."""
    if more or isinstance(items, Anything):
        return Anything(run)
    if not items:
        return options["default"]
    if not isinstance(items, Rows):
        return items.pick()
    best, key = items.pick(), options.get("key", lambda item: item)
    for row in items.layout.watched():
        mine, theirs = key(best), key(items.of(row))
        run.assume(not (theirs < mine if least else theirs > mine))
    return best


def _zip(run: Run, *lists: Any, strict: bool = False) -> Any:
    lists = tuple(_list(run, each) for each in lists)
    if all(isinstance(each, Rows) and each.layout is lists[0].layout for each in lists):
        return Rows(lists[0].layout, lambda row: tuple(each.of(row) for each in lists))
    return _product(run, *lists)


def _product(run: Run, *lists: Any) -> Bag:
    lists = tuple(_list(run, each) for each in lists)
    return Bag(run, lambda: tuple(any_item(run, each) for each in lists))


def _enumerate(run: Run, items: Any) -> Any:
    places = Rows(items.layout, items.layout.place) if isinstance(items, Rows) else None
    return _zip(run, Bag(run, run.hidden) if places is None else places, items)


def _range(run: Run, count: Number, *more: Number) -> Bag:
    if more or id(count) not in run.lengths:
        raise Unfollowed("it counts up to an unknown number that is not the length of a list")
    return Rows(run.lengths[id(count)], run.lengths[id(count)].place)


def _filter(run: Run, test: Any, items: Any) -> Any:
    return derived(run, items, lambda item: [item] if (test or bool)(item) else [], filters=True)


def _takewhile(run: Run, test: Any, items: Any) -> Any:
    return _filter(run, lambda item: test(item) and run.either(), items)


def _map(run: Run, function: Any, items: Any) -> Any:
    return derived(run, items, lambda item: [function(item)], filters=False)


def _anything(run: Run, *args: Any) -> Anything:
    return Anything(run)


def _isinstance(run: Run, value: Any, kind: Any) -> bool:
    if isinstance(value, Anything):
        return run.either()
    return isinstance([] if isinstance(value, Bag) else 0, kind)


OPERATIONS: dict[str, Callable[..., Any]] = {
    "len": _len,
    "sum": _sum,
    "min": partial(_extreme, True),
    "max": partial(_extreme, False),
    "any": _anything,
    "all": _anything,
    "list": _list,
    "tuple": _list,
    "iter": _list,
    "set": any_of_all,
    "dict": table,
    "dict.fromkeys": any_of_all,
    "sorted": _sorted,
    "reversed": _sorted,
    "zip": _zip,
    "product": _product,
    "chain": any_of_all,
    "enumerate": _enumerate,
    "range": _range,
    "filter": _filter,
    "takewhile": _takewhile,
    "map": _map,
    "isinstance": _isinstance,
}


def claim_summed(run: Run, text: str, row: Row, parts: list[Rows], whole: Rows) -> None:
    """If each item of a list is the sum of that row in some others, so is its total."""
    run.require("quantities", text, whole.or_none(row) == sum(each.or_none(row) for each in parts))
    run.assume(whole.total == sum(each.total for each in parts))
