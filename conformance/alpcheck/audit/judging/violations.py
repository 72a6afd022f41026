"""A finding as the report shows it: its cause, whom it concerns, and what led up to it."""

from itertools import pairwise

from alp_reference.messages import New, Quote, Status, Trade
from alp_reference.prices import units
from alp_reference.times import SECOND
from alp_specs.catalogue import Rule
from alp_specs.judge import Finding
from alpcheck.audit.events import Place
from alpcheck.audit.judging.history import History
from alpcheck.audit.rebuild.crossable import price_of
from alpcheck.audit.step import Step
from alpcheck.audit.timing.occurrences import orders_named

STALE = "The price fits a quote that had just been replaced"

_SHOWN = 8
_OF_THE_QUOTE = ("bbo", "peg", "trade_price", "taker_price", "price_points")
_STALE_FOR = 10 * SECOND


def place_of(finding: Finding, step: Step) -> Place:
    known = finding.output is not None and finding.output < len(step.places)
    return step.places[finding.output] if known and finding.output is not None else step.place


def symbol_of(finding: Finding, step: Step, history: History) -> str | None:
    if finding.book is not None:
        return finding.book.symbol
    earlier = (s.message for s in (step, *history.back_from(step, finding.orders)))
    named = (new.symbol for new in earlier if type(new) is New and new.id in finding.orders)
    return next(named, None) or getattr(step.message, "symbol", None)


def clients_of(finding: Finding, step: Step) -> list[str]:
    rows = finding.book.rows if finding.book else ()
    clients = {row.client for row in rows if row.id in finding.orders}
    if type(step.message) is New and step.message.id in finding.orders:
        clients.add(step.message.client)
    return sorted(clients)


def extract(finding: Finding, step: Step, symbol: str | None, history: History) -> list[Step]:
    """The step at fault, after its orders' last steps, the quote in force and the one before."""
    chosen = [step]
    quotes = int(type(step.message) is Quote)
    stated = False
    for earlier in history.back_from(step, finding.orders):
        message = earlier.message
        if type(message) is Quote and message.symbol == symbol:
            recent = quotes == 1 and any(_is_fresh_quote(each, step) for each in chosen)
            chosen += [earlier] * (quotes == 0 or recent)
            quotes += 1
        elif type(message) is Status and message.symbol == symbol:
            chosen += [earlier] * (not stated and (quotes == 0 or message.state != "trading"))
            stated = True
        elif set(orders_named(message)) & set(finding.orders):
            chosen.append(earlier)
        if len(chosen) == _SHOWN:
            break
    return chosen[::-1]


def cause_of(rule: Rule, finding: Finding, step: Step, history: History) -> str:
    """One slow feed breaks several rules, and is one thing to put right."""
    trade = None if finding.output is None else step.outputs[finding.output]
    if rule.topic in _OF_THE_QUOTE and type(trade) is Trade:
        steps = (step, *history.back_from(step, finding.orders))
        quotes = [s for s in steps if type(s.message) is Quote and s.message.symbol == trade.symbol]
        for later, earlier in pairwise(quotes[:4]):
            if _is_fresh_quote(later, step) and _is_its_price(trade, earlier, quotes[0]):
                return f"{STALE}."
    return f"{rule.title}."


def _is_fresh_quote(quote: Step, step: Step) -> bool:
    return type(quote.message) is Quote and step.time - quote.time <= _STALE_FOR


def _is_its_price(trade: Trade, old: Step, current: Step) -> bool:
    return price_of(trade) in _prices(old) - _prices(current)


def _prices(step: Step) -> set[int]:
    quote = step.message
    if type(quote) is not Quote or not (quote.bid and quote.ask):
        return set()
    return {units(quote.bid), units(quote.ask), (units(quote.bid) + units(quote.ask)) // 2}
