"""Then steps with tables, among them the results that the guidelines print."""

from decimal import Decimal

from alp_reference import messages as m
from alpcheck.scenarios.model import Compare, Table
from alpcheck.scenarios.outcome import Outcome
from alpcheck.scenarios.phrases import prices, shares
from alpcheck.scenarios.script import Script
from alpcheck.scenarios.steps.registry import define, rows
from alpcheck.scenarios.steps.results import adds_up

# Columns for the reader, which are not judged.
_NOTES = ("pro rata", "remark")

_FILLS = "\n  | order | traded | price |\n  | b1    | 400    | 20.02 |"


def spell_price(price: str | Decimal) -> str:
    """One spelling for equal prices, so that tables can be compared as text."""
    whole, _, fraction = f"{Decimal(price):f}".partition(".")
    return f"{whole}.{fraction.rstrip('0').ljust(2, '0')}"


@define("Then", "the fills are:", "the fills are:" + _FILLS)
def fills(script: Script, table: Table) -> None:
    """Each order's trades add up to its row, however they are paired. The price may be a range or
    be left out. The columns "pro rata" and "remark" are not judged."""
    wanted = [
        (row["order"], shares(row["traded"]), prices(row["price"]) if row.get("price") else None)
        for row in rows(table, ("order", "traded"), ("price", *_NOTES))
    ]
    script.check_orders(*(order for order, _, _ in wanted))

    def instead(outcome: Outcome) -> str | None:
        met = all(adds_up(outcome.trades_of(order), size, at) for order, size, at in wanted)
        return None if met else outcome.summary()

    told = ", ".join(f"{order} trades {size:,}{_at(at)}" for order, size, at in wanted)
    script.expect(told, instead)


def _at(ends: tuple[Decimal, Decimal] | None) -> str:
    return " at " + " to ".join(map(spell_price, dict.fromkeys(ends))) if ends else ""


@define("Then", "the guideline prints this outcome:", "the guideline prints this outcome:" + _FILLS)
def printed(script: Script, table: Table) -> None:
    """Records one of several permitted outcomes. The reference must reach it on some seed, and no
    other engine is held to it."""
    read = rows(table, ("order", "traded"), ("price", *_NOTES))
    script.check_orders(*(row["order"] for row in read))
    width = 3 if any(row.get("price") for row in read) else 2
    header = ("order", "traded", "price")[:width]

    def printed_row(row: dict[str, str]) -> tuple[str, ...]:
        price = spell_price(prices(row["price"])[0]) if row.get("price") else ""
        return (row["order"], f"{shares(row['traded']):,}", price)[:width]

    def computed_row(outcome: Outcome, order: str) -> tuple[str, ...]:
        at = dict.fromkeys(spell_price(trade.price) for trade in outcome.trades_of(order))
        return (order, f"{outcome.traded(order):,}", " and ".join(at))[:width]

    def compute(outcome: Outcome) -> Table:
        return (header, *(computed_row(outcome, row["order"]) for row in read))

    script.actions.append(Compare("Fills", (header, *map(printed_row, read)), compute))


@define("Then", "the fills are as printed:", "the fills are as printed:" + _FILLS)
def as_printed(script: Script, table: Table) -> None:
    """Holds every engine to a worked example's result, where no other is permitted."""
    printed(script, table)
    fills(script, table)


@define(
    "Then",
    "the shares traded are one of:",
    "the shares traded are one of:\n  | b1  | b2  |\n  | 300 | 200 |\n  | 200 | 300 |",
)
def one_of(script: Script, table: Table) -> None:
    """Lists every permitted outcome, a row each, under the orders' ids."""
    orders = table[0]
    script.check_orders(*orders)
    permitted = [tuple(map(shares, row)) for row in table[1:]]

    def instead(outcome: Outcome) -> str | None:
        return None if tuple(map(outcome.traded, orders)) in permitted else outcome.summary()

    told = " or ".join(" / ".join(row) for row in table[1:])
    script.expect(f"{' / '.join(orders)} trade {told}", instead)


@define(
    "Then",
    "the trades are, in order:",
    "the trades are, in order:\n  | buy | sell | shares |\n  | b1  | s1   | 200    |",
)
def in_order(script: Script, table: Table) -> None:
    """Lists every single trade, for rules about their size and sequence."""
    read = rows(table, ("buy", "sell", "shares"), ())
    wanted = [(row["buy"], row["sell"], shares(row["shares"])) for row in read]
    script.check_orders(*(order for buy, sell, _ in wanted for order in (buy, sell)))

    def instead(outcome: Outcome) -> str | None:
        made = [(trade.buy, trade.sell, trade.qty) for trade in outcome.outputs(m.Trade)]
        return None if made == wanted else outcome.summary()

    told = ", then ".join(f"{buy} buys {size:,} from {sell}" for buy, sell, size in wanted)
    script.expect(told, instead)
