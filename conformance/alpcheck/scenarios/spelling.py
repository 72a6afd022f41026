"""The step that would send a given input. The caller checks that it does."""

import json
from typing import Any

import msgspec

from alp_reference import messages as m
from alp_reference.prices import units
from alp_reference.times import DAY, date_of, instant
from alpcheck.scenarios.phrases import spell_time
from alpcheck.scenarios.script import DATE, START
from alpcheck.scenarios.terms import CLIENT, ORDER, STOCK, spell_terms

_STATES = {
    "halted": "the exchange halts {}",
    "vcm": "{} enters a cooling-off",
    "trading": "{} returns to normal trading",
}


def as_json(message: m.Input) -> str:
    """Serves for every input. The JSON is plain ASCII, so no id can break the line."""
    return "the engine is sent " + json.dumps(msgspec.to_builtins(message), separators=(",", ":"))


def set_up(reset: m.Reset, usual_tier: str) -> list[str]:
    time = instant(reset.time)
    optional = [
        (date_of(time) != DATE, f"the date is {date_of(time)}"),
        (time % DAY != START, f"the day starts at {spell_time(time % DAY)}"),
        (reset.day != "full", f"it is a {reset.day} day"),
        (reset.usd_rate != "7.8", f"USD 1 is HKD {reset.usd_rate}"),
        (
            reset.alert_threshold,
            f"resting orders of {reset.alert_threshold:,} or more join Alert crosses",
        ),
        (reset.reporting, "the engine shows its trade reports"),
        (reset.seed is not None, f"the engine's seed is {reset.seed}"),
    ]
    return [
        *map(_stock, reset.instruments),
        *_clients(reset.clients, usual_tier),
        *(text for wanted, text in optional if wanted),
    ]


def in_words(message: m.Input, first_stock: str, midnight: int) -> str:
    """Without its time."""
    match message:
        case m.New():
            return _order(message, first_stock, midnight)
        case m.Amend(id=order, qty=total, limit=limit):
            changes = [
                total is not None and f"a total of {total:,}",
                limit and f"a limit of {limit}",
            ]
            return f"{order} is amended to {' and '.join(text for text in changes if text)}"
        case m.Cancel():
            return f"the client cancels {message.id}"
        case m.Quote():
            return _quote(message)
        case m.Status():
            return _STATES[message.state].format(message.symbol)
        case m.ClientUpdate():
            return f"client {message.client.id} changes to: {_settings(message.client)}"
        case m.Alert():
            until = spell_time(instant(message.until) - midnight)
            counts = f"{_count(message.buys, 'buy')} and {_count(message.sells, 'sell')}"
            return f"alert {message.alert} expects {counts} in {message.symbol} until {until}"
        case m.ExchangeFill():
            return f"the exchange fills {message.qty:,} of {message.id} at {message.price}"
        case m.ClosingPrice(symbol=symbol, price=price):
            return f"{symbol} closes at {price}" if price else f"{symbol} has no closing price"
    return _operator(message)


def _operator(message: m.Input) -> str:
    match message:
        case m.Suspend(symbol=symbol) | m.Resume(symbol=symbol):
            verb = "suspends" if isinstance(message, m.Suspend) else "resumes"
            return f"the operator {verb} crossing" + (f" in {symbol}" if symbol else "")
        case m.ForceCancel():
            return f"the operator cancels {message.id}"
        case m.Bust():
            return f"the operator cancels {_trade(message)}"
        case m.Correct():
            return f"the operator corrects {_trade(message)} to {message.qty:,} at {message.price}"
        case m.FirmUpRate():
            return f"the operator asks for the firm-up rate of {message.client}"
    return as_json(message)


def _trade(message: m.Bust | m.Correct) -> str:
    which = "the trade" if message.nth == 1 else f"trade {message.nth}"
    return f"{which} between {message.buy} and {message.sell}"


def _order(order: m.New, first_stock: str, midnight: int) -> str:
    fields: dict[str, Any] = msgspec.to_builtins(order)
    if order.symbol == first_stock:
        del fields["symbol"]
    if order.expire:
        fields["expire"] = instant(order.expire) - midnight
    head = f"{order.client} enters {order.id}: {order.side.replace('_', ' ')} {order.qty:,}"
    return ", ".join([head, *spell_terms(fields, ORDER)])


def _quote(quote: m.Quote) -> str:
    if quote.bid and quote.ask:
        span = f", with a day's range of {quote.day_low} to {quote.day_high}"
        return f"{quote.symbol} is quoted {quote.bid} to {quote.ask}{span if quote.day_low else ''}"
    if quote.ask:
        return f"{quote.symbol} has an offer of {quote.ask} and no bid"
    return f"{quote.symbol} has {f'a bid of {quote.bid}' if quote.bid else 'no bid'} and no offer"


def _clients(clients: tuple[m.Client, ...], usual_tier: str) -> list[str]:
    special = [client for client in clients if client != m.Client(client.id, usual_tier)]
    named = [f"client {client.id}: {_settings(client)}" for client in special]
    if len(special) == len(clients):
        return named
    names = " and ".join(", ".join(client.id for client in clients).rsplit(", ", 1))
    return [f"the clients {names}", *named]


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def _settings(client: m.Client) -> str:
    return ", ".join(spell_terms(msgspec.to_builtins(client), CLIENT))


def _stock(stock: m.Instrument) -> str:
    fields: dict[str, Any] = msgspec.to_builtins(stock)
    if stock.spreads and len({units(tick) for _, tick in stock.spreads}) == 1:
        fields["tick"] = stock.spreads[0][1]
    head = f"the stock {stock.symbol} with a board lot of {stock.lot:,}"
    return ", ".join([head, *spell_terms(fields, STOCK)])
