"""Which of a venue's scenarios still hold under a user's rulebook that is based on it."""

import re
from collections.abc import Iterator
from dataclasses import replace

from alp_reference import messages as m
from alp_reference.rulebooks.topics import usual
from alp_reference.venues import build
from alp_specs.catalogue import Rulebook, Settings
from alp_specs.judge import Judge
from alpcheck.engines.reference import LocalConnection
from alpcheck.scenarios.gherkin import Written
from alpcheck.scenarios.model import Scenario, Send
from alpcheck.scenarios.runner import run
from alpcheck.session import Session

_OF_THE_CLOCK = ("hours", "half_day_hours", "accepts_orders", "cancel_by")


def renamed(written: Written, base: Rulebook, book: Rulebook) -> Written | None:
    """With the user's rule ids. None if a rule that it is about has gone or means otherwise."""
    own = book.by_topic()
    ids = {rule.id: own[rule.topic].id for rule in base.rules if rule.topic in own}
    for rule in (rule for rule in base.testable() if rule.id in written.tags):
        if rule.id not in ids or _meaning(rule.topic, base) != _meaning(rule.topic, book):
            return None

    def reworded(text: str) -> str:
        return re.sub(r"[\w.-]*\w", lambda word: ids.get(word[0], word[0]), text)

    lines = tuple(replace(line, text=reworded(line.text)) for line in written.lines)
    return replace(written, tags=tuple(ids.get(tag, tag) for tag in written.tags), lines=lines)


def _meaning(topic: str, book: Rulebook) -> object:
    """The list of priorities is in some rules' wording, and trying the scenario will tell."""
    return None if topic.endswith("_priority") else usual(topic, book.settings)


def still_holds(scenario: Scenario, base: Rulebook, book: Rulebook) -> bool:
    """It asks nothing that the rulebook leaves to the engine, and the reference passes it."""
    old, new = base.settings, book.settings
    if old == new and base.settled == book.settled:
        return True
    if new.timer and not old.timer:
        return False
    if scenario.needs_clock and any(getattr(old, n) != getattr(new, n) for n in _OF_THE_CLOCK):
        return False
    inputs = [action.message for action in scenario.actions if isinstance(action, Send)]
    if not all(_treated_alike(inputs, old, new)):
        return False
    return all(_passes(scenario, book, turn) for turn in range(_turns(book)))


def _treated_alike(inputs: list[m.Input], old: Settings, new: Settings) -> Iterator[bool]:
    lots: dict[str, int] = {}
    for message in inputs:
        if isinstance(message, m.Reset):
            lots = {stock.symbol: stock.lot for stock in message.instruments}
            yield from (_client_fits(client, old, new) for client in message.clients)
        elif isinstance(message, m.ClientUpdate):
            yield _client_fits(message.client, old, new)
        elif isinstance(message, m.New):
            yield _offered(message, old) <= _offered(message, new)
            yield message.side != "short_sell" or old.short_sales == new.short_sales
        if isinstance(message, m.New | m.Amend) and old.mixed_lots != new.mixed_lots:
            yield all((message.qty or 0) % lot == 0 for lot in lots.values())


def _client_fits(client: m.Client, old: Settings, new: Settings) -> bool:
    chooses = client.self_match or client.broker_priority
    return (
        {client.tier or new.tiers[0], *client.avoid_tiers} <= set(new.tiers)
        and (not client.avoid_tiers or "tier" in new.counterparties)
        and (not client.avoid_clients or "client" in new.counterparties)
        and (not chooses or old.self_match == new.self_match)
        and client.default_peg in (None, *new.pegs)
    )


def _offered(order: m.New, settings: Settings) -> set[str]:
    """Those of its terms that these settings offer."""
    offers: set[str] = {*settings.pegs, *settings.unpegged, *settings.time_in_force}
    offers |= {name for name in ("minimums", "pro_rata") if getattr(settings, name)}
    offers.add("indicator" if "routing" in settings.features else "no indicator")
    terms = {
        order.peg or ("limit" if order.limit else "market"): True,
        order.tif: True,
        "expire": order.expire,
        "minimums": order.min_qty,
        "pro_rata": order.min_qty_per_contra or order.cancel_below_min,
        "no indicator" if order.crossing is None else "indicator": True,
    }
    return {term for term, used in terms.items() if used} & offers


def _turns(book: Rulebook) -> int:
    return max((len(rule.readings) for rule in book.open_rules()), default=1)


def _passes(scenario: Scenario, book: Rulebook, turn: int) -> bool:
    """Each reading of each open rule is taken in some turn."""
    readings = {rule.id: list(rule.readings) for rule in book.open_rules()}
    choices = {rule: names[turn % len(names)] for rule, names in readings.items()}
    session = Session(LocalConnection(build(book, choices)), Judge(book, choices=choices))
    return not run(scenario, session, turn).findings
