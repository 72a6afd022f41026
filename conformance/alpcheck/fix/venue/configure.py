"""The served venue's members and its pool, as the settings file describes them."""

from pathlib import Path

from alp_specs.catalogue import rulebook
from alp_specs.judge import Judge
from alpcheck.engines.reference import LocalEngine
from alpcheck.errors import InputError
from alpcheck.fix.session import listings
from alpcheck.fix.session.settings import Settings, wire_text
from alpcheck.fix.session.wire import counter
from alpcheck.fix.venue.members import Member
from alpcheck.fix.venue.pool import Pool, default_client


def read_member(number: int, settings: Settings, venue: str, run: str) -> Member:
    name = wire_text(settings.get("ClientID", settings.target))
    listed = {client.id: client.tier for client in listings.clients(settings, venue)}
    tier = listings.tier_of(settings, "Tier", settings.get("Tier") or listed.get(name) or "", venue)
    client = default_client(name, tier)
    tags = [counter(item) for item in settings.items("AcceptTags")]
    if None in tags:
        raise settings.error("AcceptTags", "write AcceptTags as tag numbers, like 100,847")
    return Member(
        number,
        settings.version,
        client,
        settings.controller,
        settings.dialect(),
        run,
        cancel_on_disconnect=settings.flag("CancelOnDisconnect"),
        accepted_tags=frozenset(filter(None, tags)),
        destinations=(settings.sender.upper(), rulebook(venue).venue.upper()),
    )


def open_pool(
    sessions: list[Settings],
    members: list[Member],
    venue: str,
    engine: LocalEngine,
    quotes: Path | None,
) -> Pool:
    listed = [default_client(c.id, c.tier) for s in sessions for c in listings.clients(s, venue)]
    clients = {client.id: client for client in (*listed, *(member.client for member in members))}
    instruments = {i.symbol: i for settings in sessions for i in listings.instruments(settings)}
    stocks = list(instruments.values())
    script = []
    if quotes:
        # Imported here, because it brings the table readers with it.
        from alpcheck.fix.venue.quote_file import read_script

        script = read_script(quotes, stocks)
    speed = sessions[0].number("ClockSpeed", 1, 100_000)
    try:
        return Pool(
            engine, Judge(venue).boundaries, list(clients.values()), stocks, script, speed=speed
        )
    except ValueError as error:
        raise InputError(f"{quotes or sessions[0].path}: {error}") from None
