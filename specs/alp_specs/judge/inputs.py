"""What an input changes by itself, before the engine has replied: time, the market, settings."""

from bisect import bisect_right
from heapq import heappop

from alp_reference.messages import ClientUpdate, Quote, Resume, Status, Suspend
from alp_reference.prices import units
from alp_reference.times import DAY, midnight
from alp_specs.judge.case import Case
from alp_specs.judge.hours import within
from alp_specs.judge.ledger import Stock
from alp_specs.judge.market import Market
from alp_specs.judge.orders import CLOSING, Order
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
    ledger = case.ledger
    case.past_boundary = True
    case.in_hours = within(case, case.terms.crossing)
    case.stirred = list(ledger.stocks.values())
    for order in ledger.orders.values():
        if not order.faulted and _outstayed(case, order):
            ledger.doom(order, "end_of_day")


def expire_orders(case: Case) -> None:
    ledger = case.ledger
    while ledger.expiries and ledger.expiries[0][0] <= case.now:
        order = heappop(ledger.expiries)[2]
        if order.open and not order.faulted:
            ledger.doom(order, "expire")


def on_quote(case: Case, quote: Quote) -> None:
    if stock := case.ledger.stocks.get(quote.symbol):
        prices = (quote.bid, quote.ask, quote.day_low, quote.day_high)
        bid, ask, low, high = (None if price is None else units(price) for price in prices)
        _move(case, stock, Market(bid, ask, low, high, stock.market.state))


def on_status(case: Case, status: Status) -> None:
    if stock := case.ledger.stocks.get(status.symbol):
        _move(case, stock, stock.market.in_state(status.state))


def on_suspension(case: Case, message: Suspend | Resume) -> None:
    ledger, suspended = case.ledger, type(message) is Suspend
    if message.symbol is None:
        ledger.suspended = suspended
        case.stirred = list(ledger.stocks.values())
    elif stock := ledger.stocks.get(message.symbol):
        stock.suspended = suspended
        _stir(case, stock)


def on_client(case: Case, update: ClientUpdate) -> None:
    ledger, client = case.ledger, update.client
    ledger.clients[client.id] = client
    orders = [order for order in ledger.orders.values() if order.client.id == client.id]
    for order in orders:
        ledger.touch(order)
        order.client = client
        order.principal = order.new.capacity == "principal" or client.tier == "principal"
        if client.opted_out or not client.qualified:
            ledger.doom(order, "client_update")
        ledger.settle(order)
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
    first_day = order.arrived // DAY == case.ledger.start // DAY
    day = case.ledger.reset.day if first_day else "full"
    in_time = order.arrived % DAY < EXCHANGE_CLOSE[day] or order.book == CLOSING
    return in_time and case.now >= midnight(order.arrived) + case.terms.cancel_by[day]
