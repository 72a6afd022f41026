"""Steps for an engine that routes. The kit plays the exchange, in the first stock."""

from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.exchange import Exchange
from alp_reference.times import instant, iso
from alpcheck.scenarios.model import Compare, Respond, Table
from alpcheck.scenarios.outcome import Outcome, same_price
from alpcheck.scenarios.phrases import prices, shares
from alpcheck.scenarios.script import Script
from alpcheck.scenarios.steps.registry import define, expectation, rows
from alpcheck.scenarios.steps.tables import spell_price

Level = tuple[m.Side, str, int]
Depth = Callable[[Outcome, m.Side], list[tuple[str, int]]]

_SIDES: dict[str, m.Side] = {"buy": "buy", "sell": "sell"}
_BOOK = "\n  | side | price | shares |\n  | buy  | 20.00 | 40,000 |"


def _levels(table: Table) -> list[Level]:
    read = rows(table, ("side", "price", "shares"), ("remark",))
    if any(row["side"] not in _SIDES for row in read):
        raise ValueError("a side is buy or sell")
    return [
        (_SIDES[row["side"]], spell_price(prices(row["price"])[0]), shares(row["shares"]))
        for row in read
    ]


def _replayer(script: Script) -> Callable[[Outcome], tuple[Exchange, list[m.ExchangeFill]]]:
    """The exchange as it stands at this step, and every fill that it has given the engine."""
    symbol, day = script.first_stock(), script.settings.get("day", "full")
    known_moves = list(script.exchange_moves)

    def replay(outcome: Outcome) -> tuple[Exchange, list[m.ExchangeFill]]:
        exchange, moves = Exchange(symbol, day), list(known_moves)
        fills = []
        for step in outcome.steps:
            while moves and moves[0][0] < instant(step.input.time):
                fills += moves.pop(0)[1](exchange)
            # A pull or a price that the exchange cannot take is for the judge to report.
            with suppress(ValueError):
                fills += exchange.take(step.input, step.outputs)
        return exchange, fills + [fill for _, move in moves for fill in move(exchange)]

    return replay


@define("When", "others enter on the exchange:", "others enter on the exchange:" + _BOOK)
def others_enter(script: Script, table: Table) -> None:
    """Adds other participants' orders to the exchange's book. The quote is a step of its own."""
    script.begin()
    time, levels = iso(script.now), _levels(table)

    def move(exchange: Exchange) -> list[m.ExchangeFill]:
        return [fill for level in levels for fill in exchange.add(time, *level)]

    script.exchange_moves.append((script.now, move))


@define(
    "When",
    "others withdraw their {side} orders at {price}",
    "others withdraw their buy orders at 20.00",
)
def others_withdraw(script: Script, side: m.Side, price: str) -> None:
    """Takes other participants' orders at one price off the exchange's book."""
    script.begin()

    def move(exchange: Exchange) -> list[m.ExchangeFill]:
        exchange.withdraw(side, price)
        return []

    script.exchange_moves.append((script.now, move))


@define("When", "the exchange sends its fills", "the exchange sends its fills")
def sends_fills(script: Script) -> None:
    """Tells the engine what its routed orders have traded in the exchange's book."""
    replay, time = _replayer(script), script.tick()

    def inputs(outcome: Outcome) -> list[m.Input]:
        return [replace(fill, time=time) for fill in _untold(replay(outcome)[1], outcome)]

    script.actions.append(Respond(inputs, "routing"))


def _untold(fills: list[m.ExchangeFill], outcome: Outcome) -> list[m.ExchangeFill]:
    sent = [step.input for step in outcome.steps if isinstance(step.input, m.ExchangeFill)]
    told = Counter(replace(fill, time="") for fill in sent)
    return list((Counter(replace(fill, time="") for fill in fills) - told).elements())


@define(
    "When",
    "the exchange fills {shares} of {order} at {price}",
    "the exchange fills 400 of b1 at 20.00",
)
def fills(script: Script, size: int, order: str, price: str) -> None:
    """Tells the engine of one fill on the exchange, without a model of its book."""
    script.send(m.ExchangeFill("", order, size, price))


@expectation(
    "the exchange holds {shares} of {order}[ at {price}]", "the exchange holds 600 of b1 at 20.00"
)
def holds(outcome: Outcome, size: int, order: str, price: str | None) -> str | None:
    """This much of the order has been routed, and neither pulled back nor filled."""
    account = outcome.accounts.get(order)
    held, at = (account.on_exchange, account.routed_at) if account else (0, None)
    if held == size and (price is None or same_price(price, at)):
        return None
    return f"it holds {held:,} at {at or 'market'}"


@expectation("{orders} is/are not sent to the exchange", "b1 is not sent to the exchange")
def not_routed(outcome: Outcome, orders: tuple[str, ...]) -> str | None:
    """No share of these orders is routed."""
    return "; ".join(f"{out.id} was" for out in outcome.outputs(m.Routed) if out.id in orders)


@expectation("{shares} of {order} are pulled back", "400 of b1 are pulled back")
def pulled(outcome: Outcome, size: int, order: str) -> str | None:
    """This many of the order's shares are taken back from the exchange."""
    taken = sum(out.qty for out in outcome.outputs(m.Pulled) if out.id == order)
    return None if taken == size else f"{taken:,} were"


@expectation("the cancel of {order} is pending", "the cancel of b1 is pending")
def pending(outcome: Outcome, order: str) -> str | None:
    """The cancel has been put off until the exchange reopens."""
    return None if any(out.id == order for out in outcome.outputs(m.Pending)) else "it was not"


@define(
    "Then", "the guideline prints the pool's book:", "the guideline prints the pool's book:" + _BOOK
)
def pool_book(script: Script, table: Table) -> None:
    """Records the best levels of the pool's book. Only the reference is held to them."""
    symbol = script.first_stock()

    def depth(outcome: Outcome, side: m.Side) -> list[tuple[str, int]]:
        levels: Counter[Decimal] = Counter()
        for account in outcome.accounts.values():
            if (account.order.symbol, account.order.side) == (symbol, side) and account.limit:
                levels[Decimal(account.limit)] += account.open
        best_first = sorted((+levels).items(), reverse=side == "buy")
        return [(spell_price(price), size) for price, size in best_first]

    _compare(script, "The pool's book", table, depth)


@define(
    "Then",
    "the guideline prints the exchange's book:",
    "the guideline prints the exchange's book:" + _BOOK,
)
def exchange_book(script: Script, table: Table) -> None:
    """Records the best levels of the exchange's book. Only the reference is held to them."""
    replay = _replayer(script)
    _compare(script, "The exchange's book", table, lambda seen, side: replay(seen)[0].depth(side))


def _compare(script: Script, label: str, table: Table, depth: Depth) -> None:
    printed = sorted(_levels(table), key=lambda level: level[0])
    counts = Counter(side for side, _, _ in printed)

    def compute(outcome: Outcome) -> Table:
        return _book(
            [(side, *at) for side in counts for at in depth(outcome, side)[: counts[side]]]
        )

    script.actions.append(Compare(label, _book(printed), compute))


def _book(levels: list[Level]) -> Table:
    return (("side", "price", "shares"), *((side, at, f"{size:,}") for side, at, size in levels))
