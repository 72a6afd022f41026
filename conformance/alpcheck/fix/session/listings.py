"""Reference data in a settings file: `Instruments=0005:400,0700:100` and `Clients=A:broker`."""

import re

from alp_reference.messages import Client, Instrument
from alp_specs.catalogue import rulebook
from alpcheck.fix.session.settings import Settings, wire_text
from alpcheck.fix_messages.values import Body

DEFAULT_LOT = 100


def instruments(settings: Settings) -> list[Instrument]:
    listed = []
    for symbol, terms in _named(settings, "Instruments", ""):
        lot = terms.partition(":")[0].strip() or str(DEFAULT_LOT)
        if not (lot.isascii() and lot.isdigit() and len(lot) < 10 and int(lot)):
            raise settings.error("Instruments", "write Instruments as SYMBOL:LOT, like 0005:400")
        listed.append(Instrument(symbol, int(lot)))
    return listed


def identifiers(settings: Settings) -> dict[str, Body]:
    """The tags that follow each stock's lot, as in `0005:400:48=GB0005405286:22=4`."""
    found = {}
    for symbol, terms in _named(settings, "Instruments", ""):
        fields = [re.fullmatch(r"([1-9][0-9]{0,8})=(.+)", f.strip()) for f in terms.split(":")[1:]]
        if not all(fields):
            problem = "write a stock's identifiers as TAG=VALUE, like 0005:400:48=GB0005405286:22=4"
            raise settings.error("Instruments", problem)
        found[symbol] = [(int(field[1]), wire_text(field[2])) for field in fields if field]
    return found


def clients(settings: Settings, venue: str) -> list[Client]:
    named = _named(settings, "Clients", "")
    return [Client(name, tier_of(settings, "Clients", tier, venue)) for name, tier in named]


def tier_of(settings: Settings, key: str, tier: str, venue: str) -> str:
    """The tier as the rulebook spells it. The default is the venue's first."""
    tiers = rulebook(venue).tiers
    if tier and tier.lower() not in tiers:
        raise settings.error(key, f"{venue} has no tier {tier[:40]!r}; it has {', '.join(tiers)}")
    return tier.lower() or tiers[0]


def _named(settings: Settings, key: str, default: str) -> list[tuple[str, str]]:
    parts = [item.partition(":") for item in settings.items(key)]
    named = [(wire_text(name.strip()), value.strip() or default) for name, _, value in parts]
    if len(dict(named)) < len(named) or "" in dict(named):
        raise settings.error(key, f"each name in {key} must be given, and given once")
    return named
