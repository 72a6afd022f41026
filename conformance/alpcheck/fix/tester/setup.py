"""What a settings file says of a gateway. All of it is read before anything is sent."""

from dataclasses import dataclass
from pathlib import Path

from alp_reference.messages import PROTOCOL, Client, Hello, Instrument
from alp_specs.catalogue import rulebook
from alpcheck.engines.hello import parts_lacking
from alpcheck.errors import EngineError
from alpcheck.fix.session import listings
from alpcheck.fix.session.settings import Settings, read_settings, wire_text
from alpcheck.fix_messages.values import Body

# The kit has to write these itself, or it would not be testing the order that it judges.
_OWN_TAGS = frozenset((8, 9, 10, 11, 34, 35, 37, 38, 41, 44, 49, 52, 54, 55, 56))


@dataclass(frozen=True, kw_only=True)
class Setup:
    path: Path
    venue: str
    # The session on which each order names its client, and the extension is offered.
    general: Settings | None
    # The sessions that are each one client, and those that carry quotes and states.
    own: list[tuple[Client, Settings]]
    market_data: list[Settings]
    instruments: list[Instrument]
    identifiers: dict[str, Body]
    # Those that the general session acts for.
    clients: list[Client]
    features: list[str]
    without: frozenset[str]
    # The gateway is known to take SecurityStatus, so a halt that it ignores is a fault.
    states: bool
    extension: bool
    sets_clock: bool
    quiet: float


def read_setup(path: Path, venue: str) -> Setup:
    sessions = read_settings(path, "initiator")
    market_data = [s for s in sessions if _is_market_data(s)]
    trading = [s for s in sessions if not _is_market_data(s)]
    if not trading:
        raise sessions[0].error("Role", "every session has Role=MarketData; add one for orders")
    marked = [s for s in trading if (s.get("ClientID") or s.get("Tier")) and not s.controller]
    # A lone session can only be tested by having it act for several clients.
    marked = marked if len(trading) > 1 else []
    others = [s for s in trading if s not in marked]
    general = next((s for s in others if s.controller), others[0] if others else None)
    used = [*([general] if general else []), *marked, *market_data]
    _check_distinct(used)
    first = used[0]
    listed = {c.id: c for s in reversed(used) for c in listings.clients(s, venue)}
    own = [(_client(s, listed, venue), s) for s in marked]
    for number, (client, session) in enumerate(own):
        if any(client.id == earlier.id for earlier, _ in own[:number]):
            raise session.error("ClientID", "an earlier session is this client; each needs its own")
    for session in used:
        order_tags(session)
    return Setup(
        path=path,
        venue=venue,
        general=general,
        own=own,
        market_data=market_data,
        instruments=list({i.symbol: i for s in used for i in listings.instruments(s)}.values()),
        identifiers={k: v for s in used for k, v in listings.identifiers(s).items() if v},
        clients=[c for c in listed.values() if general and all(c.id != o.id for o, _ in own)],
        features=_features(first, venue),
        without=frozenset(part for s in used for part in _without(s)),
        states=any(s.flag("States") for s in used),
        extension=general is not None and first.flag("Extension", True),
        sets_clock=first.flag("SetsClock", True),
        quiet=max(s.number("QuietPeriod", 0, 60) for s in used),
    )


def order_tags(session: Settings) -> Body:
    """A later line replaces an earlier one for its tag, unless a group's count has come first."""
    tags = session.tags("OrderTag")
    for tag, _ in tags:
        if tag in _OWN_TAGS:
            raise session.error("OrderTag", f"OrderTag cannot set tag {tag}: the kit writes it")
    start = next((n for n, (tag, _) in enumerate(tags) if tag in GROUP_COUNTS), len(tags))
    return [*dict(tags[:start]).items(), *tags[start:]]


GROUP_COUNTS = frozenset((78, 386, 453, 454, 957))
"""NoAllocs, NoTradingSessions, NoPartyIDs, NoSecurityAltID and NoStrategyParameters."""


def _is_market_data(session: Settings) -> bool:
    role = session.get("Role", "Orders")
    if role.lower() not in ("marketdata", "orders"):
        raise session.error("Role", f"Role must be MarketData or Orders, not {role[:40]!r}")
    return role.lower() == "marketdata"


def _check_distinct(sessions: list[Settings]) -> None:
    seen = set()
    for session in sessions:
        name = (session.sender, session.target, session.port("SocketConnectPort"))
        if name in seen:
            raise session.error("", "this session is already defined")
        seen.add(name)


def _client(session: Settings, listed: dict[str, Client], venue: str) -> Client:
    name = wire_text(session.get("ClientID", session.sender))
    tier = session.get("Tier") or (listed[name].tier if name in listed else None) or ""
    return Client(name, listings.tier_of(session, "Tier", tier, venue))


def _features(settings: Settings, venue: str) -> list[str]:
    offered = rulebook(venue).features
    listed = [name.lower() for name in settings.items("Features")]
    for name in listed:
        if name not in offered:
            problem = f"{venue} has no feature {name[:40]!r}; it has {', '.join(offered)}"
            raise settings.error("Features", problem)
    return list(dict.fromkeys(["core", *listed])) if listed else []


def _without(settings: Settings) -> frozenset[str]:
    parts = settings.items("Without") + ([] if settings.flag("States", True) else ["halts"])
    try:
        return parts_lacking(Hello(PROTOCOL, without=tuple(parts)))
    except EngineError as error:
        problem = str(error).replace("the engine's hello", "the session")
        raise settings.error("Without", problem.replace("`without`", "Without")) from None
