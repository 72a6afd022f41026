"""Log on, find out what kind of gateway it is, and take it through the opening check."""

from dataclasses import dataclass, field
from time import monotonic

from msgspec.structs import replace

from alp_reference import messages as m
from alp_specs.catalogue import FIX_ONLY, rulebook
from alpcheck.engines.hello import check_hello, parts_lacking
from alpcheck.fix.tester.extended import Extended, offer_extension
from alpcheck.fix.tester.gateway import Gateway
from alpcheck.fix.tester.listing import Listing
from alpcheck.fix.tester.opening.probes import TIME, Prober, trades
from alpcheck.fix.tester.opening.steps import Opening, check_crossing, step
from alpcheck.fix.tester.opening.survey import Survey
from alpcheck.fix.tester.reach import Reach
from alpcheck.fix.tester.unmodified.driver import Unmodified
from alpcheck.fix.tester.wire.sessions import Sessions
from alpcheck.fix_messages import Fields

EVENT_BUDGET = 6_000
"""The generated events of a default run, at a gateway that is quick enough."""

_BUDGET_SECONDS = 20
_FEWEST_EVENTS = 100


@dataclass(frozen=True)
class Acquaintance:
    """What the kit knows of a gateway once it has passed the opening check."""

    hello: m.Hello
    reach: Reach
    event_budget: int
    shortfalls: list[str] = field(default_factory=list)


async def greet(sessions: Sessions) -> tuple[Gateway, m.Hello, bool]:
    """The gateway, its hello or one that stands in for it, and whether its clock can be set."""
    setup = sessions.setup
    with step("log on"):
        await sessions.log_on([sessions.first], sessions.timeout)
        if answer := await offer_extension(sessions) if setup.extension else None:
            await sessions.log_on(sessions.market_data, sessions.timeout)
            return _with_the_extension(sessions, *answer)
        name, without = sessions.first.settings.target, tuple(sorted(setup.without)) or None
        features = (*(setup.features or ["core"]), FIX_ONLY)
        hello = m.Hello(
            m.PROTOCOL, rulebook(setup.venue).venue, name, features=features, without=without
        )
        sessions.record(hello, "", [])
        await sessions.log_on(sessions.all(), sessions.timeout)
        await sessions.round_trip(sessions.all())
    return Unmodified(sessions), hello, False


def _with_the_extension(
    sessions: Sessions, hello: m.Hello, fields: Fields
) -> tuple[Gateway, m.Hello, bool]:
    setup, book = sessions.setup, rulebook(sessions.setup.venue)
    if hello.venue not in (None, book.venue):
        raise sessions.error(f"the gateway serves {hello.venue}, not {book.venue}: check --venue")
    check_hello(hello, setup.venue)
    sets_clock = setup.sets_clock and not sessions.dialect.value(fields, "own_clock")
    gateway = Extended(sessions, sets_clock)
    if not sets_clock:
        gateway.notes.append("The gateway's clock cannot be set, so no test that needs it was run.")
    usual = [each for each in book.features if each not in book.optional_features]
    listed = setup.features or (usual if hello.features is None else hello.features)
    hello = replace(
        hello,
        name=hello.name or sessions.first.settings.target,
        features=(*listed, FIX_ONLY),
        without=(*(hello.without or ()), *sorted(setup.without)) or None,
    )
    if sessions.market_data:
        sessions.record(hello, "", [])
    return gateway, hello, sets_clock


async def open_up(gateway: Gateway, hello: m.Hello, sets_clock: bool) -> Acquaintance:
    prober = Prober(gateway, parts_lacking(hello))
    if isinstance(gateway, Unmodified):
        return await _open_unmodified(gateway, prober, hello)
    assert isinstance(gateway, Extended)
    await check_crossing(prober)
    if "trade_changes" in (hello.features or ()):
        gateway.reopens_orders = await _reopens_orders(gateway, prober)
    reach = Reach(sets_clock=sets_clock, hours=prober.hours, reopens_orders=gateway.reopens_orders)
    return Acquaintance(hello, reach, _event_budget(gateway.sessions, gateway.sessions.setup.quiet))


async def _reopens_orders(gateway: Extended, prober: Prober) -> bool:
    """Whether the LeavesQty that a bust restores can really trade or be cancelled."""
    pair = prober.order("b1"), prober.order("s1")
    replies = await prober.play(*prober.opening(), *pair, m.Bust(TIME, "b1", "s1"))
    if not any(order.restored for order in gateway.blotter.orders.values()):
        return False
    (answer,) = await prober.play(m.Cancel(TIME, "b1"))
    return bool(trades(replies[-1:])) or any(isinstance(o, m.Cancelled) for o in answer)


async def _open_unmodified(gateway: Unmodified, prober: Prober, hello: m.Hello) -> Acquaintance:
    listing = await Opening(gateway, prober).run()
    survey = Survey(gateway, prober)
    with step("measure the delay"):
        await survey.run()
        day = [*prober.opening(), prober.order("b1", 2), prober.order("s1")]
        start = monotonic()
        await prober.play(*day)
    seconds = (monotonic() - start) / len(day)
    gateway.listing, gateway.lockstep.probing = listing, False
    gateway.notes.insert(0, _assumptions(listing, gateway.lockstep.pace.after_a_quote))
    hello = replace(hello, without=tuple(sorted(prober.without)) or None)
    reach = Reach(
        sets_clock=False,
        hours=prober.hours,
        listing=listing,
        unknown_terms=tuple(survey.unknown_terms),
    )
    return Acquaintance(hello, reach, _event_budget(gateway.sessions, seconds), survey.shortfalls)


def _event_budget(sessions: Sessions, seconds_each: float) -> int:
    # Each request is followed by a barrier.
    seconds_each = max(seconds_each, 2 * sessions.first.spacing, _BUDGET_SECONDS / EVENT_BUDGET)
    return max(_FEWEST_EVENTS, round(_BUDGET_SECONDS / seconds_each))


def _assumptions(listing: Listing, wait: float) -> str:
    stocks = ", ".join(f"{stock.symbol} in lots of {stock.lot}" for stock in listing.instruments)
    clients = "the listed clients" if listing.clients else f"every client as {listing.tier}"
    late = f" It is a little late, so each quote was given {wait * 1000:.0f} ms." if wait else ""
    return (
        "The gateway does not use the kit's FIX extension, so no test that needs the clock or "
        f"reference data was run. The kit took it to be in continuous trading, and to have {stocks}"
        f", and {clients} with default settings.{late}"
    )
