"""Then steps about invitations, and about what becomes of a trade."""

from typing import TypeVar

from alp_reference import messages as m
from alpcheck.scenarios.outcome import Outcome, same_price
from alpcheck.scenarios.steps.market import TradeName
from alpcheck.scenarios.steps.registry import expectation

Notice = TypeVar("Notice", m.Busted, m.Corrected, m.Repriced, m.Reported)


def _invited(outcome: Outcome) -> list[str]:
    return [invitation.id for invitation in outcome.outputs(m.Invited)]


def _who_was_invited(outcome: Outcome) -> str:
    return f"the invitations went to {', then '.join(_invited(outcome)) or 'nobody'}"


@expectation("nobody is invited", "nobody is invited")
def nobody_invited(outcome: Outcome) -> str | None:
    """No conditional order is asked to firm up."""
    return _who_was_invited(outcome) if _invited(outcome) else None


@expectation("{orders} is/are invited to firm up", "c1 and c2 are invited to firm up")
def invited(outcome: Outcome, orders: tuple[str, ...]) -> str | None:
    """These conditional orders are invited, and no others."""
    return None if sorted(_invited(outcome)) == sorted(orders) else _who_was_invited(outcome)


@expectation(
    "the invitation to {order} shows only its own {side} of {shares}",
    "the invitation to c1 shows only its own buy of 500,000",
)
def private(outcome: Outcome, order: str, side: str, size: int) -> str | None:
    """The invitation has the order's own side and size, and no further field."""
    shown = [(i.side, i.qty, i.extra) for i in outcome.outputs(m.Invited) if i.id == order]
    return None if shown == [(side, size, None)] else "it showed something else, or did not come"


def _late(outcome: Outcome, order: str) -> bool:
    return any(isinstance(out, m.Accepted) and out.late for out in outcome.entry(order).outputs)


@expectation("{order} is marked late", "b1 is marked late")
def late(outcome: Outcome, order: str) -> str | None:
    """The firm-up was accepted as a late one."""
    return None if _late(outcome, order) else "it was not"


@expectation("{order} is not marked late", "b1 is not marked late")
def in_time(outcome: Outcome, order: str) -> str | None:
    """The firm-up counts as in time."""
    return "it was" if _late(outcome, order) else None


@expectation(
    "{client} has answered {number} of {number} invitation[s] in time",
    "A has answered 1 of 2 invitations in time",
)
def rate(outcome: Outcome, client: str, firmed: int, count: int) -> str | None:
    """The engine's answer when it was asked for the client's firm-up rate."""
    told = [(out.firmed, out.invited) for out in outcome.outputs(m.Rate) if out.client == client]
    if not told:
        return "the engine gave no rate"
    return None if told[-1] == (firmed, count) else "the engine counted {} of {}".format(*told[-1])


def _notices(outcome: Outcome, kind: type[Notice], trade: TradeName) -> list[Notice]:
    return [out for out in outcome.outputs(kind) if (out.buy, out.sell, out.nth) == trade]


@expectation("{trade} is reported", "the trade between b1 and s1 is reported")
def reported(outcome: Outcome, trade: TradeName, previous_day: bool = False) -> str | None:
    """The trade is reported to the exchange once, as today's."""
    flags = [report.previous_day for report in _notices(outcome, m.Reported, trade)]
    if len(flags) != 1:
        return f"it was reported {len(flags)} times"
    return None if flags == [previous_day] else "it was marked with the wrong day"


@expectation(
    "{trade} is reported as the previous day's",
    "the trade between b1 and s1 is reported as the previous day's",
)
def reported_next_day(outcome: Outcome, trade: TradeName) -> str | None:
    """The trade is reported once, with the previous-day mark."""
    return reported(outcome, trade, previous_day=True)


@expectation("nothing is reported", "nothing is reported")
def nothing_reported(outcome: Outcome) -> str | None:
    """No trade is reported to the exchange."""
    return "a trade was" if outcome.outputs(m.Reported) else None


@expectation("{trade} is cancelled", "the trade between b1 and s1 is cancelled")
def busted(outcome: Outcome, trade: TradeName) -> str | None:
    """The clients are told that the trade no longer stands."""
    return None if _notices(outcome, m.Busted, trade) else "it was not"


@expectation("no trade is cancelled", "no trade is cancelled")
def none_busted(outcome: Outcome) -> str | None:
    """Every trade still stands."""
    return "one was" if outcome.outputs(m.Busted) else None


@expectation(
    "{trade} is corrected to {shares} at {price}",
    "the trade between b1 and s1 is corrected to 300 at 20.02",
)
def corrected(outcome: Outcome, trade: TradeName, size: int, price: str) -> str | None:
    """The clients are told the trade's new size and price."""
    told = _notices(outcome, m.Corrected, trade)
    return None if any(n.qty == size and same_price(n.price, price) for n in told) else "it was not"


@expectation("{trade} is repriced to {price}", "the trade between b1 and s1 is repriced to 20.10")
def repriced(outcome: Outcome, trade: TradeName, price: str) -> str | None:
    """An indicative fill gets its final price."""
    told = _notices(outcome, m.Repriced, trade)
    return None if any(same_price(notice.price, price) for notice in told) else "it was not"
