"""A comparison as tables, with a column for each venue."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import zip_longest

from alpcheck.compare import Comparison, Fate
from alpcheck.compare.rulebooks import Difference, Differences
from alpcheck.report.words import describe, table, timed
from alpcheck.text import printable

_WIDTH = 60


def as_text(comparison: Comparison) -> str:
    names = [result.venue for result in comparison.venues]
    totals = [sum(fill.trade.qty for fill in result.fills) for result in comparison.venues]
    total = ["Shares traded", *(f"{shares:,}" for shares in totals)]
    translation = [
        printable(f"  {result.venue}: {'; '.join(result.translation) or 'as it stands'}")
        for result in comparison.venues
    ]
    parts = (
        table([*_trades(comparison), total], ["Trades made on", *names]),
        table(_orders(comparison), ["Orders", *names]),
        "\n".join(["Translation", *translation]),
        "These are the reference engines' outcomes. Where a rule is open, a venue may differ.",
    )
    return "\n\n".join(parts)


def _trades(comparison: Comparison) -> Iterator[tuple[str | None, ...]]:
    cells: dict[int, list[list[str]]] = defaultdict(lambda: [[] for _ in comparison.venues])
    for column, result in enumerate(comparison.venues):
        for fill in result.fills:
            trade = fill.trade
            cells[fill.input][column].append(
                f"{trade.buy}/{trade.sell} {trade.qty:,} at {trade.price}"
            )
    for position in sorted(cells):
        yield from zip_longest([_input(comparison, position)], *cells[position])


def _orders(comparison: Comparison) -> Iterator[tuple[str | None, ...]]:
    for fates in zip(*(result.orders for result in comparison.venues), strict=True):
        yield from zip_longest([_input(comparison, fates[0].input)], *map(_fate, fates))


def _input(comparison: Comparison, position: int) -> str:
    return printable(describe(comparison.inputs[position]), limit=_WIDTH)


def _fate(fate: Fate) -> list[str]:
    if fate.answer != "accepted":
        return [fate.answer]
    by_price: Counter[str] = Counter()
    for qty, price in fate.fills:
        by_price[price] += qty
    lines = [f"{qty:,} at {price}" for price, qty in by_price.items()]
    return lines + [f"{fate.cancelled:,} cancelled"] * bool(fate.cancelled) or ["no fill"]


def differences_as_text(found: Differences) -> str:
    """Those that no book shows, such as wording, come last."""
    if not found.differences:
        return printable(f"{found.venues[0]} and {found.venues[1]} have the same rules.")
    ordered = sorted(found.differences, key=lambda difference: not difference.book)
    blocks = [_difference(number, each, found.venues) for number, each in enumerate(ordered, 1)]
    method = "Each book is played to reference engines that differ in that one point."
    return "\n\n".join([*blocks, method])


def _difference(number: int, difference: Difference, venues: tuple[str, str]) -> str:
    sides = list(zip(venues, difference.sides, strict=True))
    lines = [f"{number}. {difference.about.replace('_', ' ').capitalize()}"]
    for venue, side in sides:
        lines.append(f"   {venue}: {side.says}" + f" [{', '.join(side.rules)}]" * bool(side.rules))
    if difference.book:
        lines += ["   It shows on:", *(f"     {timed(message)}" for message in difference.book)]
        for venue, side in sides:
            lines.append(f"     -> {venue}: {'; '.join(map(describe, side.outputs)) or 'nothing'}")
    elif difference.about != "wording":
        lines.append("   No book was found on which the references differ for it.")
    return "\n".join(map(printable, lines))
