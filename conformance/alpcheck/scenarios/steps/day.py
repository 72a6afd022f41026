"""Steps that set the day up: stocks, clients, date and parameters."""

from datetime import date

from alp_reference import messages as m
from alp_reference.prices import units
from alpcheck.scenarios.script import Script
from alpcheck.scenarios.steps.registry import define
from alpcheck.scenarios.terms import CLIENT, STOCK, read_terms

_HIGHEST_PRICE = "9995"


@define(
    "Given",
    "the stock {stock} with a board lot of {shares}[, {terms}]",
    "the stock XYZ with a board lot of 100, tick 0.01",
)
def stock(script: Script, symbol: str, lot: int, terms: str | None) -> None:
    """Lists a stock, or replaces its terms. Orders are for the first stock unless they name one.
    Without a tick it has the exchange's spread table for the date."""
    script.set_up()
    fields = read_terms(terms, STOCK)
    tick = fields.pop("tick", None)
    if not lot or (tick and not units(tick)):
        raise ValueError("a board lot and a tick must be above zero")
    spreads = ((_HIGHEST_PRICE, tick),) if tick else None
    script.stocks[symbol] = m.Instrument(symbol, lot, spreads, **fields)


@define("Given", "the clients {clients}", "the clients A, B and C")
def clients(script: Script, names: tuple[str, ...]) -> None:
    """Adds qualified clients of the venue's first tier, with no special settings."""
    script.set_up()
    script.clients.update({name: _client(script, name, None) for name in names})


@define("Given", "client {client}: {terms}", "client B: tier broker, avoids client C")
def client(script: Script, name: str, terms: str) -> None:
    """Adds a client with these settings, or replaces its settings."""
    script.set_up()
    script.clients[name] = _client(script, name, terms)


@define("When", "client {client} changes to: {terms}", "client B changes to: opted out")
def client_changes(script: Script, name: str, terms: str) -> None:
    """Replaces all of a client's settings during the day, or adds a client."""
    script.send(m.ClientUpdate("", _client(script, name, terms)))


def _client(script: Script, name: str, terms: str | None) -> m.Client:
    tiers = script.rulebook.tiers
    fields = {"tier": tiers[0], **read_terms(terms, CLIENT)}
    only = fields.pop("only_tiers", tiers)
    avoided = fields.get("avoid_tiers", ())
    for tier in (fields["tier"], *only, *avoided):
        if tier not in tiers:
            raise ValueError(f"there is no tier {tier!r} here; there are: {', '.join(tiers)}")
    fields["avoid_tiers"] = (*avoided, *(tier for tier in tiers if tier not in only))
    return m.Client(name, **fields)


@define("Given", "the day starts at {time}", "the day starts at 09:00")
def starts(script: Script, time: int) -> None:
    """Sets the time of the first input, which is otherwise 10:00 in Hong Kong."""
    script.set_up()
    script.start = time


@define("Given", "the date is {date}", "the date is 2025-08-04")
def dated(script: Script, day: date) -> None:
    """Sets the date, and with it the spread table. It is otherwise 2024-03-04."""
    script.set_up()
    script.date = day


@define("Given", "it is a {day} day", "it is a half day")
def kind_of_day(script: Script, kind: str) -> None:
    """Makes it a full day, a half day, or one on which the exchange is closed."""
    script.set_up()
    script.settings["day"] = kind


@define("Given", "USD 1 is HKD {price}", "USD 1 is HKD 7.80")
def usd_rate(script: Script, rate: str) -> None:
    """Sets the rate for thresholds in US dollars. It is otherwise 7.8."""
    script.set_up()
    script.settings["usd_rate"] = rate


@define(
    "Given",
    "resting orders of {shares} or more join Alert crosses",
    "resting orders of 5,000 or more join Alert crosses",
)
def alert_threshold(script: Script, size: int) -> None:
    """Sets POSIT 2019's unpublished size threshold."""
    script.set_up()
    script.settings["alert_threshold"] = size


@define("Given", "the engine shows its trade reports", "the engine shows its trade reports")
def reporting(script: Script) -> None:
    """Asks the engine to say when it reports each trade to the exchange."""
    script.set_up()
    script.settings["reporting"] = True


@define("Given", "the day's range is wide", "the day's range is wide")
def wide_range(script: Script) -> None:
    """Adds a range that holds every price to each quote that gives none, if the engine takes
    one. Without a range an engine may hold its crosses back."""
    script.set_up()
    script.wide_range = True


@define("Given", "the engine's seed is {number}", "the engine's seed is 7")
def seed(script: Script, number: int) -> None:
    """Fixes the engine's randomness. The seed otherwise comes from the run."""
    script.set_up()
    script.settings["seed"] = number


@define(
    "Given",
    "the engine has read {rule} as {readings}",
    "the engine has read POSIT19-6-locked as trade",
)
def shown(script: Script, rule: str, readings: tuple[str, ...]) -> None:
    """Holds the engine to what it showed earlier on an open rule. The scenario is skipped for an
    engine that has declared or shown another reading."""
    script.set_up()
    script.check_readings(rule, readings)
    script.shown[rule] = readings
