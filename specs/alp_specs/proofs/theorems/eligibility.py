"""When orders may cross, and whose."""

from itertools import product
from typing import Any

from alp_reference.messages import DayKind, Status, Suspend, TradingState
from alp_reference.times import SECOND, instant, iso, midnight
from alp_specs.proofs.case import Case, theorem
from alp_specs.proofs.logic import Number, Truth, all_of, any_of, ask, same
from alp_specs.proofs.scene import Scene, clients
from alp_specs.proofs.stock import DATE, NOW, SYMBOL, Stock
from alp_specs.proofs.tickets import Prices, Ticket
from alp_specs.rules import counterparties as parties
from alp_specs.rules.hours import in_extra_half_hour, stopped, within
from alp_specs.rules.invariants import within_bbo
from alp_specs.rules.prices import pegs_meet
from alp_specs.rules.quote import Market

_DAYS: tuple[DayKind, ...] = ("full", "half", "closed")
_SELF_MATCH = {"client_may_prevent": ("prevent", "allow"), "client_may_confine": ("only",)}
_STATES: tuple[TradingState, ...] = ("trading", "halted", "vcm")


def _send_pair(stock: Stock, scene: Scene) -> bool:
    """Send a buy and a sell that take any price, and say whether they crossed."""
    scene.new(stock.aggressive("buy", "A", True, stock.lot))
    scene.new(stock.aggressive("sell", "B", False, stock.lot))
    return bool(scene.fills)


def _in_hours(case: Case, day: DayKind, time: Number) -> Truth:
    time -= midnight(NOW)
    usual = ask(within, case.settings.windows()[day], time)
    return any_of(usual, ask(in_extra_half_hour, case, day, time))


def _seen(scene: Scene, ticket: Ticket) -> Any:
    order = ticket.seen(1)
    order.client = scene.clients[ticket.client]
    order.principal = ticket.principal or order.client.tier == "principal"
    return order


@theorem("hours", readings="half_day_end", bound="2 orders; any instant of any kind of day")
def hours(case: Case) -> None:
    """Two orders that can trade do so during the venue's hours, and at no other time."""
    case.vary("half_day_end")
    stock, day = Stock(case), case.choose("day", _DAYS)
    if case.realistic:
        start = instant(f"{DATE}T09:00")
        time = start + SECOND * case.integer("seconds after nine", 0, 8 * 3600)
    else:
        start = midnight(NOW)
        time = start + case.integer("microseconds after midnight", 0, 24 * 3600 * SECOND - 1)
        case.prefer(time % SECOND == 0)
    scene = Scene(stock, clients("AB"), start=start, day=day)
    scene.quote(stock.usual_quote())
    scene.time = iso(time) if isinstance(time, int) else time
    if case.reading("old_quote") == "fresh":
        scene.quote(stock.usual_quote())
    crossed = _send_pair(stock, scene)
    case.claim(
        "hours",
        "they cross in the venue's hours, and only then",
        same(crossed, _in_hours(case, day, time)),
    )


@theorem(
    "quote",
    "bbo",
    readings="locked locked_pegs",
    bound="2 orders; any quote: missing, one-sided, locked or crossed",
)
def usable_quote(case: Case) -> None:
    """Nothing crosses on a quote that is missing, one-sided or crossed. A locked quote allows a
    cross only under a reading that says so."""
    case.vary_singly("locked", "locked_pegs")
    stock = Stock(case)
    scene = Scene(stock, clients("AB"))
    sides = case.choose("quoted sides", ("bid ask", "bid", "ask", "", None))
    quoted: list[Number] = [
        stock.on_tick(side) if side in (sides or "") else None for side in ("bid", "ask")
    ]
    bid, offer = quoted
    if sides is not None:
        # A usable quote comes first, so that nothing can lean on an earlier one.
        scene.quote(stock.usual_quote())
        scene.quote(Prices(bid, offer, stock.steps))
    pair = (
        stock.aggressive("buy", "A", True, stock.lot),
        stock.aggressive("sell", "B", False, stock.lot),
    )
    if sides == "bid ask" and case.has("locked") and case.either("locked"):
        case.assume(bid == offer)
        pegs = [peg for peg in stock.pegs if peg] or [None]
        pair[0].peg, pair[1].peg = case.choose("pegs", list(product(pegs, pegs)))
    for ticket in pair:
        scene.new(ticket)
    usable = ask(lambda: stopped(case, Market(bid, offer), False) is None)
    barred = case.settings.pro_rata and not pegs_meet(case, *(each.peg or "far" for each in pair))
    case.claim(
        "quote",
        "they cross on a usable quote, and on no other",
        same(bool(scene.fills), all_of(usable, not barred)),
    )
    if sides == "bid ask":
        for fill in scene.fills:
            case.claim("bbo", "the price is within the quote", within_bbo(fill.price, bid, offer))


@theorem(
    "halt",
    "suspension",
    "cooling_off_trades",
    readings="cooling_off",
    bound="2 orders; every state of the stock",
)
def halts(case: Case) -> None:
    """Nothing crosses in a halt or a suspension. A cooling-off stops crossing only under a reading
    that says so."""
    case.vary("cooling_off")
    stock = Stock(case)
    scene = Scene(stock, clients("AB"))
    scene.quote(stock.usual_quote())
    state = case.choose("state", _STATES)
    scene.send(Status(scene.time, SYMBOL, state))
    crosses = stopped(case, stock.usual_quote().market.in_state(state), False) is None
    if case.has("suspension") and case.either("suspended"):
        scene.send(Suspend(scene.time, case.choose("scope", (SYMBOL, None))))
        case.claim("suspension", "nothing crosses in a suspension", not _send_pair(stock, scene))
    elif state == "vcm":
        topic = "cooling_off" if case.has("cooling_off") else "cooling_off_trades"
        case.claim(
            topic,
            "a cooling-off stops crossing only if so read",
            _send_pair(stock, scene) == crosses,
        )
    else:
        case.claim(
            "halt",
            "they cross unless the stock is halted",
            _send_pair(stock, scene) == crosses,
        )


@theorem(
    "counterparty",
    "exclusion",
    readings="principal_tier",
    bound="2 orders; every tier against every choice",
)
def counterparties(case: Case) -> None:
    """Two orders cross unless either client avoids the other's tier or has excluded it by name."""
    case.vary("principal_tier")
    tiers = case.settings.tiers
    options = [("counterparty", "avoid_tiers", tier) for tier in tiers if case.has("counterparty")]
    if case.has("exclusion"):
        options += [("exclusion", "avoid_clients", name) for name in "BC"]
    topic, setting, avoided = case.choose("avoids", options)
    tier = case.choose("contra tier", tiers if topic == "counterparty" else tiers[:1])
    principal = case.has("principal_tier") and case.either("contra is principal")
    stock = Stock(case)
    scene = Scene(stock, clients("ABC", A={setting: (avoided,)}, B={"tier": tier}))
    scene.quote(stock.usual_quote())
    buy, first = case.choose("chooser buys, and comes first", ((True, True), (False, False)))
    pair = [
        stock.aggressive("chooser", "A", buy, stock.lot),
        stock.aggressive("contra", "B", not buy, stock.lot, principal=principal),
    ]
    for ticket in pair if first else reversed(pair):
        scene.new(ticket)
    case.claim(
        topic,
        "they cross unless one avoids the other",
        bool(scene.fills) == (not parties.avoided(case, *(_seen(scene, each) for each in pair))),
    )


@theorem(
    "self_match",
    readings="self_match_default self_match_action",
    where="self_match self_match_default",
    bound="2 orders; every setting",
)
def self_matching(case: Case) -> None:
    """A client's orders meet each other only where the venue and the client's setting allow it, and
    prevention cancels what the reading says."""
    case.vary("self_match_default", "self_match_action")
    options: list[dict[str, Any]] = [
        {},
        *({"self_match": each} for each in _SELF_MATCH.get(case.settings.self_match, ())),
    ]
    settings = case.choose(
        "setting", options + [{"broker_priority": True}] * case.has("broker_priority")
    )
    stock, own = Stock(case), case.either("own contra")
    scene = Scene(stock, clients("AB", A=settings))
    scene.quote(stock.usual_quote())
    buy = case.either("first buys")
    pair = (
        stock.aggressive("first", "A", buy, stock.lot),
        stock.aggressive("second", "A" if own else "B", not buy, stock.lot),
    )
    for ticket in pair:
        scene.new(ticket)
    apart = parties.self_match(case, *(_seen(scene, each) for each in pair))
    topic = "self_match" if case.has("self_match") else "self_match_default"
    case.claim(
        topic,
        "they cross only as the self-match setting allows",
        bool(scene.fills) != apart,
    )
    for ticket, later in zip(pair, (False, True), strict=True):
        cancelled = scene.returned(ticket) > 0
        case.claim(
            "self_match_action",
            "prevention cancels what the reading says",
            cancelled == (own and apart and parties.cancelled_by_prevention(case, later)),
        )


# By topic: the fields of the order, the settings of its client, and the fields of its stock.
_EXCLUDED: list[tuple[str, dict[str, Any], dict[str, Any], dict[str, Any]]] = [
    ("qualified", {}, {"qualified": False}, {}),
    ("opt_out", {}, {"opted_out": True}, {}),
    ("principal", {"capacity": "principal"}, {}, {}),
    ("short_sale", {"side": "short_sell"}, {}, {}),
    ("order_types", {"tif": "fok"}, {}, {}),
    ("passive_ioc", {"tif": "ioc", "peg": "near"}, {}, {}),
    ("no_cross", {"crossing": 0}, {}, {}),
    ("no_cross", {"crossing": 5}, {}, {}),
    ("no_cross", {"crossing": None}, {}, {}),
    ("instrument_kind", {}, {}, {"kind": "bond"}),
]


@theorem(
    *dict.fromkeys(topic for topic, *_ in _EXCLUDED),
    readings="indicator_five",
    bound="2 orders of any size",
)
def excluded_orders(case: Case) -> None:
    """An order of a kind that the venue excludes never trades, whatever its size."""
    case.vary("indicator_five")
    topic, fields, settings, instrument = case.choose(
        "kind", [row for row in _EXCLUDED if case.has(row[0])]
    )
    stock = Stock(case)
    scene = Scene(stock, clients("AB", B=settings), instrument=instrument)
    scene.quote(stock.usual_quote())
    scene.new(stock.aggressive("buy", "A", True, stock.lots("buy")))
    sell = stock.aggressive("sell", "B", False, stock.lots("sell"), fields=fields)
    sell.peg = fields.get("peg", sell.peg)
    scene.new(sell)
    case.claim(topic, "an excluded order does not trade", not scene.fills)


THEOREMS = (hours, usable_quote, halts, counterparties, self_matching, excluded_orders)
