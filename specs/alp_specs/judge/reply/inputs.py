"""What an input changes by itself, before the engine has replied: time, the market, settings."""

from bisect import bisect_right
from heapq import heappop

from alp_reference.messages import ClientUpdate, Quote, Resume, Status, Suspend
from alp_reference.prices import units
from alp_reference.times import DAY, midnight
from alp_specs.judge.book.day import Day, Stock
from alp_specs.judge.book.orders import CLOSING, Order
from alp_specs.judge.case import Case
from alp_specs.judge.facts import Facts
from alp_specs.rules.admission import client_barred, is_principal
from alp_specs.rules.hours import EXCHANGE_CLOSE
from alp_specs.rules.order_life import has_expired
from alp_specs.rules.quote import Market


def next_boundary(boundaries: tuple[int, ...], now: int) -> int:
    place = bisect_right(boundaries, now % DAY)
    return midnight(now) + (*boundaries, DAY)[place]


def pass_boundary(case: Case, before: int) -> None:
    """`before` is the time of the last input."""
    day = case.day
    if any(before < midnight(day.now) + t <= day.now for t, _ in case.terms.crossing[day.kind]):
        for stock in day.stocks.values():
            stock.quote_is_old, stock.resumed = True, day.now
    case.step.past_boundary = True
    was_in_hours, day.in_hours = day.in_hours, day.within(case.terms.crossing)
    case.step.hours_ended = was_in_hours and not day.in_hours
    case.step.stirred = list(day.stocks.values())
    for order in day.orders.values():
        if not order.faulted and _outstayed(case, order):
            day.doom(order, "end_of_day")


def expire_orders(day: Day) -> None:
    while day.expiries and has_expired(day.expiries[0][0], day.now):
        order = heappop(day.expiries)[2]
        if order.open and not order.faulted:
            day.doom(order, "expire")


def on_quote(case: Case, quote: Quote) -> None:
    if stock := case.day.stocks.get(quote.symbol):
        prices = (quote.bid, quote.ask, quote.day_low, quote.day_high)
        bid, ask, low, high = (None if price is None else units(price) for price in prices)
        known = "quotes" not in case.evidence.missing
        was = stock.market
        same = (bid, ask, low, high) == (was.bid, was.ask, was.low, was.high)
        case.step.same_quote, stock.quote_is_old = same and not stock.quote_is_old, False
        stock.quoted = case.day.now
        _move(case, stock, Market(bid, ask, low, high, was.state, known))


def on_status(case: Case, status: Status) -> None:
    if stock := case.day.stocks.get(status.symbol):
        if status.state == "halted" != stock.market.state:
            case.step.halted = stock
        elif stock.market.state == "halted" != status.state:
            stock.quote_is_old, stock.resumed = True, case.day.now
        _move(case, stock, stock.market.in_state(status.state))


def on_suspension(case: Case, message: Suspend | Resume) -> None:
    day, suspended = case.day, type(message) is Suspend
    if message.symbol is None:
        day.suspended = suspended
        case.step.stirred = list(day.stocks.values())
    elif stock := day.stocks.get(message.symbol):
        stock.suspended = suspended
        case.step.stir(stock)


def on_client(case: Case, update: ClientUpdate) -> None:
    day, client = case.day, update.client
    day.clients[client.id] = client
    orders = [order for order in day.orders.values() if order.client.id == client.id]
    for order in orders:
        day.touch(order)
        order.client, order.first_client = client, order.first_client or order.client
        order.principal = is_principal(order.new, client)
        if client_barred(client):
            order.barred, order.idle = order.barred or "client_update", True
        elif order.barred in ("client_update", "opt_out"):
            order.barred, order.idle = None, True
            order.stock.unqueued.add(order)
        day.settle(order)
        case.step.stir(order.stock)
    if orders:
        case.tally.count("client_update")


def _move(case: Case, stock: Stock, market: Market) -> None:
    now, evidence = case.day.now, case.evidence
    recent = [e for e in stock.former if evidence.in_flight(e[0], now)] if evidence.latency else []
    stock.former = [*recent, (now, stock.market)]
    case.step.market_before, stock.market = stock.market, market
    case.step.stir(stock)


def _outstayed(facts: Facts, order: Order) -> bool:
    """An order that was accepted after the close has no later close to leave by."""
    first_day = order.arrived // DAY == facts.day.start // DAY
    day = facts.day.reset.day if first_day else "full"
    in_time = order.arrived % DAY < EXCHANGE_CLOSE[day] or order.book == CLOSING
    return in_time and facts.day.now >= midnight(order.arrived) + facts.terms.cancel_by[day]
