"""What an input changes by itself, before the engine has replied: time, the market, settings."""

from bisect import bisect_right
from heapq import heappop

from alp_reference.messages import ClientUpdate, Quote, Resume, Status, Suspend
from alp_reference.prices import units
from alp_reference.times import DAY, midnight
from alp_specs.judge.book.day import Stock
from alp_specs.judge.book.market import Market
from alp_specs.judge.book.orders import CLOSING, Order
from alp_specs.judge.case import Case
from alp_specs.judge.crossing.hours import within
from alp_specs.judge.terms import EXCHANGE_CLOSE, Terms


def boundaries_of(terms: Terms) -> tuple[int, ...]:
    """The times of day at which what an engine may or must do changes."""
    windows = [window for day in terms.crossing.values() for window in day]
    edges = {edge for window in windows for edge in window}
    closes = {*EXCHANGE_CLOSE.values(), *terms.cancel_by.values()}
    return tuple(sorted((edges | closes | {*terms.boundaries}) - {0}))


def next_boundary(boundaries: tuple[int, ...], now: int) -> int:
    place = bisect_right(boundaries, now % DAY)
    return midnight(now) + (*boundaries, DAY)[place]


def pass_boundary(case: Case) -> None:
    day = case.day
    case.past_boundary = True
    case.in_hours = within(case, case.terms.crossing)
    case.stirred = list(day.stocks.values())
    for order in day.orders.values():
        if not order.faulted and _outstayed(case, order):
            day.doom(order, "end_of_day")


def expire_orders(case: Case) -> None:
    day = case.day
    while day.expiries and day.expiries[0][0] <= case.now:
        order = heappop(day.expiries)[2]
        if order.open and not order.faulted:
            day.doom(order, "expire")


def on_quote(case: Case, quote: Quote) -> None:
    if stock := case.day.stocks.get(quote.symbol):
        prices = (quote.bid, quote.ask, quote.day_low, quote.day_high)
        bid, ask, low, high = (None if price is None else units(price) for price in prices)
        _move(case, stock, Market(bid, ask, low, high, stock.market.state))


def on_status(case: Case, status: Status) -> None:
    if stock := case.day.stocks.get(status.symbol):
        _move(case, stock, stock.market.in_state(status.state))


def on_suspension(case: Case, message: Suspend | Resume) -> None:
    day, suspended = case.day, type(message) is Suspend
    if message.symbol is None:
        day.suspended = suspended
        case.stirred = list(day.stocks.values())
    elif stock := day.stocks.get(message.symbol):
        stock.suspended = suspended
        _stir(case, stock)


def on_client(case: Case, update: ClientUpdate) -> None:
    day, client = case.day, update.client
    day.clients[client.id] = client
    orders = [order for order in day.orders.values() if order.client.id == client.id]
    for order in orders:
        day.touch(order)
        order.client = client
        order.principal = order.new.capacity == "principal" or client.tier == "principal"
        if client.opted_out or not client.qualified:
            day.doom(order, "client_update")
        day.settle(order)
        _stir(case, order.stock)
    if orders:
        case.count("client_update")


def _move(case: Case, stock: Stock, market: Market) -> None:
    case.market_before = stock.market
    recent = (
        [each for each in stock.former if each[0] + case.latency >= case.now]
        if case.latency
        else []
    )
    stock.former = [*recent, (case.now, stock.market)]
    stock.market = market
    _stir(case, stock)


def _stir(case: Case, stock: Stock) -> None:
    if stock not in case.stirred:
        case.stirred.append(stock)


def _outstayed(case: Case, order: Order) -> bool:
    """An order that was accepted after the close has no later close to leave by."""
    first_day = order.arrived // DAY == case.day.start // DAY
    day = case.day.reset.day if first_day else "full"
    in_time = order.arrived % DAY < EXCHANGE_CLOSE[day] or order.book == CLOSING
    return in_time and case.now >= midnight(order.arrived) + case.terms.cancel_by[day]
