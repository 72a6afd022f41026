"""What a Then step looks at: the replies so far, added up by order."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

from alp_reference import messages as m
from alpcheck.session import Step
from alpcheck.text import printable

T = TypeVar("T")


@dataclass
class Account:
    """One order's shares."""

    order: m.New
    total: int
    limit: str | None
    gone: int = 0
    on_exchange: int = 0
    routed_at: str | None = None

    @property
    def open(self) -> int:
        return max(self.total - self.gone, 0)


@dataclass
class Outcome:
    """`recent` holds the steps since the last group of Then steps, and `steps` all of them."""

    steps: list[Step]
    recent: list[Step]
    readings: Callable[[], dict[str, tuple[str, ...]]]
    # Sends the same inputs again under another seed.
    repeat: Callable[[], "Outcome"]
    # Sends them so many times with no reset between. Each time the ids end in another mark.
    in_one_day: Callable[[int], Iterable[tuple["Outcome", str]]]

    def outputs(self, kind: type[T]) -> list[T]:
        return [out for step in self.recent for out in step.outputs if isinstance(out, kind)]

    def trades_of(self, order: str) -> list[m.Trade]:
        return [trade for trade in self.outputs(m.Trade) if order in (trade.buy, trade.sell)]

    def traded(self, order: str) -> int:
        return sum(trade.qty for trade in self.trades_of(order))

    def entry(self, order: str) -> Step:
        """The latest step that entered an order with this id."""
        entries = (s for s in reversed(self.steps) if isinstance(s.input, m.New))
        return next(s for s in entries if isinstance(s.input, m.New) and s.input.id == order)

    @cached_property
    def accounts(self) -> dict[str, Account]:
        accounts: dict[str, Account] = {}
        for step in self.steps:
            for output in step.outputs:
                _post(accounts, step.input, output)
        return accounts

    def open(self, order: str) -> int:
        return self.accounts[order].open if order in self.accounts else 0

    def summary(self) -> str:
        return describe_trades(self.outputs(m.Trade))


def describe_trades(trades: Iterable[m.Trade]) -> str:
    told = (f"{t.buy} bought {t.qty:,} from {t.sell} at {t.price}" for t in trades)
    return printable("; ".join(told), limit=400) or "nothing traded"


def same_price(one: str | None, other: str | None) -> bool:
    return one == other if one is None or other is None else Decimal(one) == Decimal(other)


def _post(accounts: dict[str, Account], message: m.Input, output: m.Output) -> None:
    if isinstance(output, m.Accepted) and isinstance(message, m.New):
        accounts.setdefault(message.id, Account(message, message.qty, message.limit))
    elif isinstance(output, m.Trade):
        for order in {output.buy, output.sell} & accounts.keys():
            accounts[order].gone += output.qty
    elif account := accounts.get(getattr(output, "id", "")):
        _change(account, message, output)


def _change(account: Account, message: m.Input, output: m.Output) -> None:
    if isinstance(output, m.Amended) and isinstance(message, m.Amend):
        account.total = account.total if message.qty is None else message.qty
        account.limit = message.limit or account.limit
    if isinstance(output, m.Cancelled | m.Filled):
        account.gone += output.qty
    if isinstance(output, m.Invited):
        account.gone = account.total
    if isinstance(output, m.Pulled | m.Filled):
        account.on_exchange -= output.qty
    if isinstance(output, m.Routed):
        account.on_exchange += output.qty
        account.routed_at = output.price
