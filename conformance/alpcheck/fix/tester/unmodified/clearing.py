"""Put an unmodified gateway back as it was: no orders of the kit's, no halt and no quote."""

from collections.abc import Iterable
from itertools import count

from alp_reference import messages as m
from alpcheck.errors import EngineError
from alpcheck.fix.session.wall_clock import now_iso
from alpcheck.fix.tester.unmodified.pace import Pace
from alpcheck.fix.tester.wire.open_orders import OpenOrder
from alpcheck.fix.tester.wire.sessions import Sessions
from alpcheck.fix_messages import Fields
from alpcheck.fix_messages.requests import Request


def are_answered(requests: Iterable[str], messages: list[Fields]) -> bool:
    """Whether the gateway has had its last word on each, and not only said that it is pending."""
    final = {fields.get(11) for fields in messages if fields.get(150) not in ("A", "E", "6")}
    return final.issuperset(requests) or any(fields[35] in ("j", "3") for fields in messages)


class StuckError(EngineError):
    """No further test can start from an empty book."""

    def __init__(self, orders: list[OpenOrder]) -> None:
        super().__init__(
            f"the gateway would not cancel {len(orders):,} of the kit's orders, "
            "so no further test can start from an empty book"
        )
        self.orders = orders


class Clearing:
    def __init__(self, sessions: Sessions, pace: Pace, run: str) -> None:
        self.empties_quotes = "unusable_quotes" not in sessions.setup.without
        self._sessions, self._pace = sessions, pace
        self._ids = (f"{run}C{number}" for number in count(1))

    async def clear(self, stocks: Iterable[str], patience: float) -> list[OpenOrder]:
        """Returns the orders that the gateway would not cancel. `stocks` lose their quotes."""
        sessions = self._sessions
        await self._cancel(patience)
        now, feed = now_iso(), sessions.feed
        inputs: list[m.Input] = [
            m.Quote(now, symbol, None, None)
            for symbol in stocks
            if self.empties_quotes and not _is_empty(feed.quotes.get(symbol))
        ]
        inputs += [
            m.Status(now, s, "trading") for s, t in feed.states.items() if t.state != "trading"
        ]
        if used := {await sessions.send(Request(message), None, now) for message in inputs}:
            await sessions.round_trip(list(used))
            await sessions.silence(self._pace.after_a_quote)
        # A halt may have stood in the way, or a replacement have renamed an order meanwhile.
        await self._cancel(patience)
        sessions.inbox.take()
        return sessions.open_orders.all()

    async def _cancel(self, patience: float) -> None:
        sessions = self._sessions
        orders = {next(self._ids): order for order in sessions.open_orders.all()}
        if not orders:
            return
        for name, order in orders.items():
            await order.dialogue.send(order.cancel(name))

        def answered() -> bool:
            waiting = [name for name, order in orders.items() if sessions.open_orders.holds(order)]
            return are_answered(waiting, sessions.inbox.messages)

        await sessions.wait(answered, patience)
        if any(map(sessions.open_orders.holds, orders.values())):
            await sessions.silence(self._pace.grace)


def _is_empty(quote: m.Quote | None) -> bool:
    return quote is not None and quote.bid is None and quote.ask is None
