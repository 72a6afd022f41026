"""Then steps about trades and orders. Each returns what happened instead, or nothing.

They look at the replies since the last group of Then steps.
"""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from itertools import chain

from alp_reference import messages as m
from alpcheck.scenarios.model import Expect, Table
from alpcheck.scenarios.outcome import Outcome
from alpcheck.scenarios.script import Script
from alpcheck.scenarios.steps.registry import apply, define, expectation

Prices = tuple[Decimal, Decimal]
Orders = tuple[str, ...]


def adds_up(trades: list[m.Trade], size: int, prices: Prices | None) -> bool:
    priced = prices is None or all(prices[0] <= Decimal(t.price) <= prices[1] for t in trades)
    return priced and sum(trade.qty for trade in trades) == size


@define("Then", "no rule is broken", "no rule is broken")
def judged(script: Script) -> None:
    """Adds no expectation of its own: the judge checks every reply in any case."""
    script.expect("no rule is broken", lambda _: None)


@define(
    "Then",
    "if {rule} is read as {readings}, {step}",
    "if POSIT19-6-locked is read as wait, nothing trades",
)
def under(script: Script, rule: str, names: Orders, step: str, table: Table | None) -> None:
    """Expects something only of an engine that has declared or shown one of these readings."""
    _depending(script, rule, names, step, table, shown=True)


@define(
    "Then",
    "unless {rule} is read as {readings}, {step}",
    "unless POSIT19-6-locked is read as wait, nothing trades",
)
def unless(script: Script, rule: str, names: Orders, step: str, table: Table | None) -> None:
    """Expects something of every engine but one that has declared or shown such a reading."""
    _depending(script, rule, names, step, table, shown=False)


@define(
    "Then",
    "if the rulebook settles {rule} as {readings}, {step}",
    "if the rulebook settles POSIT19-6-old-quote as fresh, nothing trades",
)
def if_settled(script: Script, rule: str, names: Orders, step: str, table: Table | None) -> None:
    """Expects something only under a rulebook file that has closed this point in such a way."""
    script.check_readings(rule, names)
    settled = script.rulebook.rule(rule).settled in names
    condition = f"if the rulebook settles {rule} as {' or '.join(names)}"
    _only(script, condition, lambda _: settled, step, table)


def _depending(
    script: Script, rule: str, names: Orders, step: str, table: Table | None, *, shown: bool
) -> None:
    def holds(outcome: Outcome) -> bool:
        possible = outcome.readings().get(rule)
        return bool(possible and set(possible) <= set(names)) == shown

    script.check_readings(rule, names)
    condition = f"{'if' if shown else 'unless'} {rule} is read as {' or '.join(names)}"
    _only(script, condition, holds, step, table)


def _only(
    script: Script, condition: str, holds: Callable[[Outcome], bool], step: str, table: Table | None
) -> None:
    script.begin()
    before = len(script.actions)
    apply(script, step, table)
    added = script.actions[before:]
    if len(added) != 1 or not isinstance(inner := added[0], Expect):
        raise ValueError("only an expectation can depend on a reading")

    def instead(outcome: Outcome) -> str | None:
        return inner.instead(outcome) if holds(outcome) else None

    script.actions[-1] = replace(inner, text=f"{condition}, {inner.text}", instead=instead)


@expectation("nothing trades", "nothing trades")
def nothing_trades(outcome: Outcome) -> str | None:
    """There is no trade."""
    return outcome.summary() if outcome.outputs(m.Trade) else None


@expectation("{order} buys {shares} from {order}[ at {prices}]", "b1 buys 500 from s1 at 20.02")
def buys(outcome: Outcome, buy: str, size: int, sell: str, prices: Prices | None) -> str | None:
    """The trades between two orders add up to this, at one price or within a range."""
    trades = [t for t in outcome.outputs(m.Trade) if (t.buy, t.sell) == (buy, sell)]
    return None if adds_up(trades, size, prices) else outcome.summary()


@expectation("{order} trades {shares}[ at {prices}]", "b1 trades 500 at 20.00 to 20.04")
def trades(outcome: Outcome, order: str, size: int, prices: Prices | None) -> str | None:
    """An order's trades add up to this, whoever is on the other side."""
    return None if adds_up(outcome.trades_of(order), size, prices) else outcome.summary()


@expectation("{orders} do[es] not trade", "b2 and b3 do not trade")
def do_not_trade(outcome: Outcome, orders: Orders) -> str | None:
    """None of these orders is in a trade."""
    return outcome.summary() if any(map(outcome.trades_of, orders)) else None


@expectation("{orders} trade {shares} between them", "b1 and b2 trade 400 between them")
def between_them(outcome: Outcome, orders: Orders, size: int) -> str | None:
    """These orders' trades add up to this, however they share it."""
    return None if sum(map(outcome.traded, orders)) == size else outcome.summary()


@expectation("{order} trades before {order}", "b1 trades before b2")
def trades_before(outcome: Outcome, first: str, second: str) -> str | None:
    """Both orders trade, and the first one's first trade is the earlier."""
    made = outcome.outputs(m.Trade)
    one, other = outcome.trades_of(first), outcome.trades_of(second)
    in_order = one and other and made.index(one[0]) < made.index(other[0])
    return None if in_order else outcome.summary()


@expectation("no trade is for more than {shares}", "no trade is for more than 300,000")
def none_larger(outcome: Outcome, size: int) -> str | None:
    """Each single trade is at most this size."""
    return outcome.summary() if any(t.qty > size for t in outcome.outputs(m.Trade)) else None


@expectation(
    "in up to {number} repeats, each of {orders} sometimes trades the most",
    "in up to 40 repeats, each of b1 and b2 sometimes trades the most",
)
def sometimes(outcome: Outcome, repeats: int, orders: Orders) -> str | None:
    """Sends the scenario's inputs again under other seeds. An engine that starts each day alike is
    then sent them as often within one day. For two orders with even chances, a fair engine fails
    40 repeats about once in a million million runs."""
    waiting = set(orders)
    reseeded = ((outcome.repeat() if n else outcome, "") for n in range(repeats + 1))
    for again, mark in chain(reseeded, outcome.in_one_day(repeats)):
        traded = {order: again.traded(order + mark) for order in orders}
        best = [order for order in orders if traded[order] == max(traded.values())]
        waiting -= set(best) if len(best) == 1 else set()
        if not waiting:
            return None
    return f"{' and '.join(sorted(waiting))} never did"


def _refused(outcome: Outcome, order: str) -> bool:
    step = outcome.entry(order)
    answers = [out for out in step.outputs if getattr(out, "id", None) == order]
    cancelled = sum(out.qty for out in answers if isinstance(out, m.Cancelled))
    whole = isinstance(step.input, m.New) and cancelled == step.input.qty
    return whole or any(isinstance(out, m.Rejected) for out in answers)


@expectation("{orders} is/are accepted", "b1 and s1 are accepted")
def accepted(outcome: Outcome, orders: Orders) -> str | None:
    """The orders were neither rejected nor cancelled straight back."""
    return "; ".join(f"{order} was refused" for order in orders if _refused(outcome, order))


@expectation("{orders} is/are refused", "b1 is refused")
def refused(outcome: Outcome, orders: Orders) -> str | None:
    """The orders were rejected, or accepted and cancelled whole in the same reply."""
    return "; ".join(f"{order} was taken" for order in orders if not _refused(outcome, order))


@expectation("the request fails", "the request fails")
def request_fails(outcome: Outcome) -> str | None:
    """The last amendment, cancel or other request was answered with a refusal."""
    outputs = outcome.steps[-1].outputs
    return None if any(isinstance(out, m.Refused) for out in outputs) else "it was not refused"


@expectation("{order} has {shares} open", "b1 has 500 open")
def has_open(outcome: Outcome, order: str, size: int) -> str | None:
    """This much of the order has neither filled nor been cancelled."""
    return None if outcome.open(order) == size else f"it has {outcome.open(order):,} open"


@expectation("nothing is left of {orders}", "nothing is left of b1 or s1")
def nothing_left(outcome: Outcome, orders: Orders) -> str | None:
    """The orders have been filled, cancelled or refused."""
    return "; ".join(f"{o} has {outcome.open(o):,} open" for o in orders if outcome.open(o))


@expectation("{shares} of {order} are cancelled", "300 of s1 are cancelled")
def cancelled(outcome: Outcome, size: int, order: str) -> str | None:
    """This many shares were taken off the order. A rejected order counts as cancelled whole."""
    taken = sum(out.qty for out in outcome.outputs(m.Cancelled) if out.id == order)
    entry = outcome.entry(order).input
    if isinstance(entry, m.New) and any(out.id == order for out in outcome.outputs(m.Rejected)):
        taken += entry.qty
    return None if taken == size else f"{taken:,} were"
