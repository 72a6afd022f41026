"""The end of the opening check: how late an unmodified gateway is, and what it does not take."""

from collections.abc import Iterator, Sequence
from itertools import cycle

from msgspec.structs import replace

from alp_reference import messages as m
from alpcheck.engines.without import PARTS
from alpcheck.fix.tester.opening.probes import (
    LEVELS,
    STOCK,
    TIME,
    Prober,
    is_near,
    quote,
    status,
    trades,
)
from alpcheck.fix.tester.rejects import RejectedError, is_failure
from alpcheck.fix.tester.unmodified.driver import Unmodified

_QUOTE_DELAYS = (0.0, 0.01, 0.025, 0.06, 0.15, 0.4, 1.0)
_MOVES = 5
_RESUME = "3"
# A ListStatusRequest asks for nothing to be done, and no pool deals in lists.
_UNSUPPORTED = [(35, "M"), (66, "NONE")]

_TERM_TOPICS = {"cancel_below_min": "cancel_below_min", "min_qty_per_contra": "per_contra"}


class Survey:
    """What it finds lacking goes into `prober.without` and `unknown_terms`, with a reason."""

    def __init__(self, gateway: Unmodified, prober: Prober) -> None:
        self.unknown_terms: list[str] = []
        self.shortfalls: list[str] = []
        self._gateway, self._prober, self._sessions = gateway, prober, gateway.sessions
        self._pace = gateway.lockstep.pace

    async def run(self) -> None:
        prober = self._prober
        await self._measure_quote_delay()
        for part, inputs in self._parts():
            known = any(topic in prober.topics for topic in PARTS[part].topics.split()[:1])
            if known and part not in prober.without and await self._is_rejected(inputs):
                prober.without.add(part)
                self._gateway.lockstep.clearing.empties_quotes &= part != "unusable_quotes"
        if "halts" not in prober.without:
            await self._try_a_halt()
        for term, topic in _TERM_TOPICS.items():
            if topic in prober.topics and "minimums" not in prober.without:
                await self._try_a_term(term)

    async def _measure_quote_delay(self) -> None:
        """Move the quote under a resting order, and see by a trade's price whether it was in force.

        If no wait is enough the gateway is not late but wrong, which is for the judge to find.
        """
        prober, levels = self._prober, cycle((*LEVELS[1:], LEVELS[0]))
        await prober.play(*prober.opening())
        await self._sessions.silence(prober.pause)
        for number, delay in enumerate(_QUOTE_DELAYS):
            self._pace.quote_delay = delay
            for move in range(_MOVES):
                level, pair = next(levels), f"{number}{move}"
                day = prober.order(f"b{pair}"), quote(level), prober.order(f"s{pair}")
                if not all(is_near(trade, level) for trade in trades(await prober.play(*day))):
                    break
            else:
                # It may have been only just enough.
                self._pace.quote_delay = 1.5 * delay
                return
        self._pace.quote_delay = 0.0

    def _parts(self) -> Iterator[tuple[str, Sequence[m.Input]]]:
        order, lot = self._prober.order, self._prober.lot
        bid = LEVELS[0]
        unusable = ((None, None), (bid, None), (None, bid), (bid, bid), (LEVELS[1], bid))
        yield "unusable_quotes", [m.Quote(TIME, STOCK, *sides) for sides in unusable]
        yield "halts", [status("halted"), status("trading")]
        if "halts" not in self._prober.without:
            yield "cooling_off", [status("vcm"), status("trading")]
        yield "amendments", [order("b1", 2), m.Amend(TIME, "b1", lot)]
        yield "minimums", [order("b1", 2, min_qty=lot)]
        yield "ioc", [order("b1", tif="ioc")]
        yield "short_sales", [order("s1", side="short_sell")]

    async def _is_rejected(self, inputs: Sequence[m.Input]) -> bool:
        """Whether the gateway will not take the message. To refuse an order is to take it."""
        try:
            await self._prober.play(*self._prober.opening(), *inputs)
        except RejectedError as error:
            if "MaxMessagesPerSecond" in str(error):
                raise
            self._gateway.notes.append(f"In the opening check {error}.")
            return True
        return False

    async def _try_a_halt(self) -> None:
        prober, feed = self._prober, self._sessions.feed
        pair = [prober.order("b1"), prober.order("s1")]
        if trades(await prober.play(*prober.opening(), status("halted"), *pair)):
            if await self._drops_what_it_does_not_know():
                prober.without.add("halts")
                self.shortfalls.append(
                    "The gateway traded after the kit had halted the stock. It says nothing to "
                    "messages that it does not know, so it was tested without states. If it does "
                    "take SecurityStatus, it trades in a halt: set States=Y to have that judged."
                )
            return
        for spelling in dict.fromkeys((feed.resumes_with, _RESUME)):
            feed.resumes_with = spelling
            if trades(
                await prober.play(prober.reset(), status("trading"), quote(LEVELS[0]), *pair)
            ):
                return
        feed.resumes_with = None

    async def _drops_what_it_does_not_know(self) -> bool:
        """If so, its silence at a SecurityStatus is no sign that it took it."""
        sessions = self._sessions
        if sessions.setup.states:
            return False
        await sessions.carrier().send(_UNSUPPORTED)
        await sessions.round_trip([sessions.carrier()])
        await sessions.wait(lambda: sessions.inbox.messages, self._pace.grace)
        return not any(map(is_failure, sessions.inbox.take()))

    async def _try_a_term(self, term: str) -> None:
        """Its tag is the kit's invention, so a gateway may reject it or pass over it."""
        prober = self._prober
        resting = [prober.order("s1", 2), prober.order("s2", 2)]
        plain = prober.order("b1", 5, min_qty=3 * prober.lot)
        marked = replace(plain, **{term: True})
        if not await self._is_rejected([*resting, marked]):
            day = [*prober.opening(), *resting]
            replies = await prober.play(*day, marked)
            ignored = not prober.is_right([*day, marked], replies)
            ignored = ignored and prober.is_right([*day, plain], replies)
            if not ignored or term in self._sessions.dialect.moved:
                return
        self.unknown_terms.append(term)
        self.shortfalls.append(
            f"The gateway does not act on tag {self._sessions.dialect.tags[term]}, so no order had "
            f"`{term}`. Name the gateway's tag for it in a TagMap to have it judged."
        )
