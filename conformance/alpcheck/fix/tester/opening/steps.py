"""The opening check: quote, rest an order, cross and cancel, before any rule is judged.

A step fails only if no way of taking it works, since that points to the set-up. An engine that is
merely wrong gets past, for the judge to say how.
"""

import asyncio
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from alp_reference import messages as m
from alpcheck.errors import EngineError
from alpcheck.fix.session.listings import DEFAULT_LOT
from alpcheck.fix.tester.listing import Listing
from alpcheck.fix.tester.opening.probes import LEVELS, TIME, Prober, is_near, quote, status, trades
from alpcheck.fix.tester.rejects import RejectedError
from alpcheck.fix.tester.unmodified.driver import Unmodified

_REMEDIES = {
    "log on": "",
    "quote": "List the gateway's own stocks in Instruments. If it takes quotes on a session of "
    "their own, add that session with Role=MarketData",
    "rest an order": "OrderTag adds a tag that it wants, such as a currency, a destination or an "
    "account. Instruments lists its stocks and their lots, and Clients or ClientID its clients. "
    "If it takes no pegs, set Without=pegs. It must be in continuous trading",
    "cross": "It may be ignoring the kit's quotes: if it takes them on a session of their own, add "
    "that session with Role=MarketData. It may take both orders for one client's: set Clients, "
    "TagMap, or a ClientID on each client's session. Check the lots in Instruments, and that it "
    "is in continuous trading",
    "cancel": "The kit empties the book by cancelling. OrderTag adds a header tag that it wants",
    "measure the delay": "",
}
_STEPS = list(_REMEDIES)

_MOST_STOCKS = 6
_USUAL_STOCKS = ("0005", "0700", "2800", "XYZ")
# Seconds for the first quote to take hold, and for a subscription to come: at first, and at most.
_PATIENCE = (0.1, 1.5)
_RESUME = "3"


class OpeningError(EngineError):
    def __init__(self, step: str, problem: str) -> None:
        said = f'the opening check failed at "{step}": {problem}'
        super().__init__(". ".join(filter(None, (said, _REMEDIES[step]))))
        self.step, self._problem = step, problem

    def about(self, symbol: str) -> "OpeningError":
        return OpeningError(self.step, f"in the stock {symbol}, {self._problem}")


@contextmanager
def step(name: str) -> Iterator[None]:
    try:
        yield
    except OpeningError:
        raise
    except EngineError as error:
        raise OpeningError(name, str(error)) from None


async def check_crossing(prober: Prober) -> None:
    """Two pairs of orders, after a quote. It is enough that one crosses at that quote."""
    failures = []
    for first, second, peg in (("b1", "s1", "mid"), ("s1", "b1", "far")):
        try:
            with step("quote"):
                await prober.play(*prober.opening())
                await asyncio.sleep(prober.pause)
            await _cross(prober, prober.order(first, peg=peg), prober.order(second, peg=peg))
        except OpeningError as error:
            if error.step == "quote" or any(each.broken for each in prober.gateway.sessions.used()):
                raise
            failures.append(error)
        else:
            return
    raise _furthest(failures)


async def _cross(prober: Prober, first: m.New, second: m.New) -> None:
    with step("rest an order"):
        await _rest(prober, first)
    with step("cross"):
        # The second quote is for an engine that works on the one before the last.
        replies = await prober.play(second)
        replies += [] if trades(replies) else await prober.play(quote(LEVELS[0]))
        made = trades(replies)
        if not made and (reason := _refusal(second, replies[0])):
            raise OpeningError("rest an order", prober.gateway.sessions.plain(reason))
        quoted = f"the quote {LEVELS[0]} to {quote(LEVELS[0]).ask}"
        if not made and not prober.gateway.tells_one_side:
            raise EngineError(f"a buy and a sell did not trade at {quoted}")
        if made and not any(is_near(trade, LEVELS[0]) for trade in made):
            raise EngineError(f"a buy and a sell traded at {made[0].price}, far from {quoted}")


async def _rest(prober: Prober, order: m.New) -> None:
    (reply,) = await prober.play(order)
    if reason := _refusal(order, reply):
        raise prober.gateway.sessions.error(reason)


def _refusal(order: m.New, reply: Sequence[m.Output]) -> str | None:
    what = f"an order for one lot of {order.qty:,}"
    for output in reply:
        if isinstance(output, m.Rejected | m.Cancelled):
            return f"the gateway refused {what}: {output.reason or 'it gave no reason'}"
    return None if reply else f"the gateway did not answer {what}"


def _furthest(failures: list[OpeningError]) -> OpeningError:
    return max(failures, key=lambda error: _STEPS.index(error.step))


class Opening:
    """Finds the stocks and clients on which an unmodified gateway can be tested."""

    def __init__(self, gateway: Unmodified, prober: Prober) -> None:
        self._gateway, self._prober = gateway, prober
        self._sessions = gateway.sessions
        setup, tier = self._sessions.setup, gateway.listing.tier
        self._clients = [*(client for client, _ in setup.own), *setup.clients]
        # An ordinary pair is the likeliest to be allowed to cross.
        self._pair = sorted(self._clients, key=lambda client: client.tier != tier)[:2]
        self._takes_states = "halts" not in prober.without

    async def run(self) -> Listing:
        if len(self._clients) == 1:
            raise OpeningError(
                "cross", f"it takes two clients, and there is only {self._pair[0].id}"
            )
        stocks = await self._working_stocks()
        self._use(stocks[0], self._pair)
        await self._check_cancel()
        for client in self._clients:
            if client not in self._pair:
                await self._check_client(stocks[0], client)
        self._use(stocks[0], self._pair)
        if not self._takes_states:
            self._prober.without.add("halts")
        return Listing(stocks, self._clients, self._gateway.listing.tier)

    async def _working_stocks(self) -> list[m.Instrument]:
        sessions = self._sessions
        failures: list[OpeningError] = []
        for patience in _PATIENCE:
            if sessions.market_data or failures:
                await sessions.wait(lambda: sessions.feed.subscribed, max(patience, 0.5))
            self._prober.pause = patience
            await asyncio.sleep(patience if sessions.feed.subscribed else 0)
            try:
                return await self._stocks()
            except OpeningError as error:
                if any(each.broken for each in sessions.used()):
                    raise
                failures.append(error)
        raise _furthest(failures)

    async def _stocks(self) -> list[m.Instrument]:
        """Those listed; or those that the gateway asks for; or new names; or the usual codes."""
        sessions, failures = self._sessions, []
        if listed := _varied(sessions.setup.instruments):
            for stock in listed:
                await self._check_stock(stock)
            return listed
        run = self._gateway.lockstep.run[-4:]
        new = [m.Instrument(f"ALP{run}{n}", DEFAULT_LOT) for n in range(1, 5)]
        if not sessions.feed.wanted:
            try:
                await self._check_stock(new[0])
                if not sessions.feed.wanted or new[0].symbol in sessions.feed.wanted:
                    return new
            except OpeningError as error:
                failures.append(error)
        working = []
        asked = [symbol for symbol in sessions.feed.wanted if symbol != new[0].symbol]
        for symbol in (asked or _USUAL_STOCKS)[:_MOST_STOCKS]:
            try:
                await self._check_stock(m.Instrument(symbol, DEFAULT_LOT))
                working.append(m.Instrument(symbol, DEFAULT_LOT))
            except OpeningError as error:
                failures.append(error)
                # A stock that takes orders is the gateway's own, so the next would fare no better.
                if error.step == "cross" and not (asked or working):
                    break
        if not working:
            raise _furthest(failures)
        return working

    async def _check_stock(self, stock: m.Instrument) -> None:
        self._use(stock, self._pair)
        try:
            with step("quote"):
                await self._prober.play(*self._prober.opening())
                takes_states = self._takes_states and await self._end_any_halt()
            await check_crossing(self._prober)
        except OpeningError as error:
            raise error.about(stock.symbol) from None
        self._takes_states = takes_states

    async def _end_any_halt(self) -> bool:
        """An earlier run may have been killed in a halt. Returns whether the state was taken."""
        sessions = self._sessions
        for spelling in (sessions.feed.resumes_with, _RESUME):
            sessions.feed.resumes_with = spelling
            try:
                await self._prober.play(status("trading"))
                if await self._not_rejected_later():
                    return True
            except RejectedError:
                pass
            except EngineError:
                if not any(each.broken for each in sessions.used()):
                    raise
                await sessions.mend(sessions.timeout)
                break
        sessions.feed.resumes_with = None
        return False

    async def _not_rejected_later(self) -> bool:
        """The gateway's delay is not yet known, so a reject may trail its message."""
        await self._sessions.silence(self._prober.pause)
        return not any(fields.get(372) == "f" for fields in self._sessions.inbox.take())

    async def _check_cancel(self) -> None:
        prober = self._prober
        with step("cancel"):
            replies = await prober.play(*prober.opening(), prober.order("b1"), m.Cancel(TIME, "b1"))
            if not any(isinstance(output, m.Cancelled) for output in replies[-1]):
                reasons = [output.reason for output in replies[-1] if output.reason]
                said = f": {reasons[0]}" if reasons else ""
                if self._sessions.open_orders.all():
                    raise self._sessions.error(f"the gateway did not cancel a resting order{said}")

    async def _check_client(self, stock: m.Instrument, client: m.Client) -> None:
        self._use(stock, [client])
        day = [*self._prober.opening(), self._prober.order("b1")]
        with step("rest an order"):
            replies = await self._prober.play(*day)
            reason = _refusal(self._prober.order("b1"), replies[-1])
            if reason and not self._prober.is_right(day, replies):
                raise self._sessions.error(f"for the client {client.id}, {reason}")

    def _use(self, stock: m.Instrument, clients: list[m.Client]) -> None:
        tier = self._gateway.listing.tier
        self._gateway.listing = Listing([stock], clients, tier)
        self._prober.lot = stock.lot
        self._prober.tiers = [client.tier for client in clients] or [tier, tier]


def _varied(stocks: list[m.Instrument]) -> list[m.Instrument]:
    """A few of the stocks: three in lots of 100, which scenarios use, and then one of each lot."""
    usual = [stock for stock in stocks if stock.lot == DEFAULT_LOT][:3]
    others = {stock.lot: stock for stock in reversed(stocks) if stock.lot != DEFAULT_LOT}
    return list(dict.fromkeys([*usual, *reversed(others.values()), *stocks]))[:_MOST_STOCKS]
