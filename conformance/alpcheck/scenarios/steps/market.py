"""Steps for what happens around the orders: quotes, time, alerts and the operator."""

from msgspec.structs import replace

from alp_reference import messages as m
from alp_reference.prices import units
from alp_reference.times import iso
from alp_reference.wire import decode_request
from alpcheck.scenarios.model import Table
from alpcheck.scenarios.script import Script
from alpcheck.scenarios.steps.registry import apply, define

TradeName = tuple[str, str, int]


@define("When", "at {time}, {step}", "at 11:59:59, the client cancels b1")
def at_time(script: Script, time: int, step: str, table: Table | None) -> None:
    """Gives a step's input an exact time. Inputs are otherwise a millisecond apart."""
    script.stated = script.moment(time)
    apply(script, step, table)
    if script.stated is not None:
        raise ValueError("only a step that sends something can have a time")


@define("When", "the time is {time}", "the time is 13:00")
def clock(script: Script, time: int) -> None:
    """Moves the clock on. A time may end in "next day"."""
    script.stated = script.moment(time)
    script.send(m.Clock(""))


@define("When", "{seconds} second[s] pass[es]", "2.5 seconds pass")
def wait(script: Script, span: int) -> None:
    """Moves the clock on from the last input."""
    script.begin()
    script.stated = script.now + span
    script.send(m.Clock(""))


@define(
    "When",
    "{stock} is quoted {price} to {price}[, with a day's range of {price} to {price}]",
    "XYZ is quoted 20.00 to 20.04",
)
def quote(
    script: Script, stock: str, bid: str, ask: str, low: str | None, high: str | None
) -> None:
    """Gives the exchange's best bid and offer. A day's range holds until another is given."""
    _quote(script, m.Quote("", stock, bid, ask, high, low))


@define("When", "{stock} has a bid of {price} and no offer", "XYZ has a bid of 20.00 and no offer")
def bid_only(script: Script, stock: str, bid: str) -> None:
    """Gives a quote with an empty sell side."""
    _quote(script, m.Quote("", stock, bid, None))


@define(
    "When", "{stock} has an offer of {price} and no bid", "XYZ has an offer of 20.04 and no bid"
)
def offer_only(script: Script, stock: str, ask: str) -> None:
    """Gives a quote with an empty buy side."""
    _quote(script, m.Quote("", stock, None, ask))


@define("When", "{stock} has no bid and no offer", "XYZ has no bid and no offer")
def no_quote(script: Script, stock: str) -> None:
    """Gives a quote with both sides empty."""
    _quote(script, m.Quote("", stock, None, None))


def _quote(script: Script, new: m.Quote) -> None:
    if any(units(price) % 10 for price in (new.bid, new.ask) if price):
        raise ValueError("a quote has at most three decimals")
    last = script.quotes.get(script.check_stock(new.symbol))
    if last and new.day_high is None:
        new = replace(new, day_high=last.day_high, day_low=last.day_low)
    script.send(new)


@define("When", "the exchange halts {stock}", "the exchange halts XYZ")
def halt(script: Script, stock: str) -> None:
    """Halts or suspends a stock on the exchange."""
    script.send(m.Status("", script.check_stock(stock), "halted"))


@define("When", "{stock} enters a cooling-off", "XYZ enters a cooling-off")
def cooling_off(script: Script, stock: str) -> None:
    """Starts a cooling-off under the exchange's volatility control."""
    script.send(m.Status("", script.check_stock(stock), "vcm"))


@define("When", "{stock} returns to normal trading", "XYZ returns to normal trading")
def trading(script: Script, stock: str) -> None:
    """Ends a halt or a cooling-off."""
    script.send(m.Status("", script.check_stock(stock), "trading"))


@define("When", "{stock} closes at {price}", "XYZ closes at 20.10")
def closing_price(script: Script, stock: str, price: str) -> None:
    """Publishes the day's closing price."""
    script.send(m.ClosingPrice("", script.check_stock(stock), price))


@define("When", "{stock} has no closing price", "XYZ has no closing price")
def no_closing_price(script: Script, stock: str) -> None:
    """Says that no closing price can be had today."""
    script.send(m.ClosingPrice("", script.check_stock(stock), None))


@define(
    "When",
    "alert {alert} expects {number} buy[s] and {number} sell[s][ in {stock}] until {time}",
    "alert x1 expects 1 buy and 2 sells until 10:01",
)
def alert(script: Script, name: str, buys: int, sells: int, stock: str | None, until: int) -> None:
    """Opens an Alert cross, or changes the counts of one that is open."""
    symbol = script.check_stock(stock or script.first_stock())
    script.send(m.Alert("", name, symbol, buys, sells, iso(script.moment(until))))


@define("When", "the operator suspends crossing[ in {stock}]", "the operator suspends crossing")
def suspend(script: Script, stock: str | None) -> None:
    """Suspends the whole pool, or one stock."""
    script.send(m.Suspend("", stock and script.check_stock(stock)))


@define("When", "the operator resumes crossing[ in {stock}]", "the operator resumes crossing")
def resume(script: Script, stock: str | None) -> None:
    """Lifts that one suspension."""
    script.send(m.Resume("", stock and script.check_stock(stock)))


@define("When", "the operator cancels {order}", "the operator cancels b1")
def force_cancel(script: Script, order: str) -> None:
    """Cancels an order without its client's asking."""
    script.send(m.ForceCancel("", order))


@define("When", "the operator cancels {trade}", "the operator cancels the trade between b1 and s1")
def bust(script: Script, trade: TradeName) -> None:
    """Cancels a trade. The buy is named first; their second trade is "trade 2 between"."""
    script.send(m.Bust("", *trade))


@define(
    "When",
    "the operator corrects {trade} to {shares} at {price}",
    "the operator corrects the trade between b1 and s1 to 300 at 20.02",
)
def correct(script: Script, trade: TradeName, size: int, price: str) -> None:
    """Changes a trade's size and price."""
    buy, sell, nth = trade
    script.send(m.Correct("", buy, sell, size, price, nth))


@define(
    "When",
    "the operator asks for the firm-up rate of {client}",
    "the operator asks for the firm-up rate of A",
)
def firm_up_rate(script: Script, client: str) -> None:
    """Asks how many of today's invitations a client has answered in time."""
    script.send(m.FirmUpRate("", client))


@define(
    "When",
    "the engine is sent {json}",
    'the engine is sent {"type":"cancel","time":"2024-03-04T11:00:00","id":"a b"}',
)
def raw(script: Script, line: str) -> None:
    """Sends any input of the protocol as it stands."""
    message = decode_request(line)
    if isinstance(message, m.Hello):
        raise ValueError("the kit sends the hello itself")
    script.send_exactly(message)
