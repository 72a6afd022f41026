"""Find out how much of the extension a gateway knows."""

from dataclasses import dataclass

from msgspec.structs import replace

from alp_reference.messages import PROTOCOL, Hello
from alp_specs.catalogue import FIX_ONLY, rulebook
from alpcheck.fix.session import listings
from alpcheck.fix.session.settings import Settings
from alpcheck.fix.tester.dialogue import Dialogue
from alpcheck.fix.tester.reach import Fixtures
from alpcheck.fix_messages import BadField, Fields, read_extension
from alpcheck.fix_messages.extension import write_extension

PATIENCE = 1.0
"""Seconds to wait for a hello after the barrier, from a gateway that may just ignore ours."""


@dataclass(frozen=True)
class Gateway:
    hello: Hello
    sets_clock: bool
    # What it already has, if it takes no reset.
    fixtures: Fixtures | None


async def greet(dialogue: Dialogue, venue: str) -> Gateway:
    settings = dialogue.settings
    # Read every setting first, so that a slip in the file is never reported as the gateway's.
    tier = rulebook(venue).tiers[0]
    fixtures = Fixtures(listings.instruments(settings), listings.clients(settings, venue), tier)
    features = _features(settings, venue)
    extension, sets_clock = settings.flag("Extension", True), settings.flag("SetsClock", True)
    await dialogue.log_on()
    answer = await _hello(dialogue, venue if extension else None)
    if answer is None:
        dialogue.notes.append(_no_extension(fixtures))
        hello = Hello(
            PROTOCOL, venue, settings.target, features=(*(features or ["core"]), FIX_ONLY)
        )
        dialogue.record(hello)
        return Gateway(hello, False, fixtures)
    hello, fields = answer
    if hello.venue not in (None, venue):
        raise dialogue.error(f"the gateway serves {hello.venue}, not {venue}: check --venue")
    dialogue.own_barrier = True
    sets_clock = sets_clock and not dialogue.dialect.value(fields, "own_clock")
    if not sets_clock:
        dialogue.notes.append(
            "The gateway's clock cannot be set, so no test that needs it was run."
        )
    listed = features or (rulebook(venue).features if hello.features is None else hello.features)
    hello = replace(hello, name=hello.name or settings.target, features=(*listed, FIX_ONLY))
    return Gateway(hello, sets_clock, None)


async def _hello(dialogue: Dialogue, venue: str | None) -> tuple[Hello, Fields] | None:
    """Also passes over whatever was waiting for this session from before the run."""
    kind = dialogue.dialect.extension_type
    if venue:
        await dialogue.send(write_extension(Hello(PROTOCOL, venue), dialogue.dialect))
        await dialogue.settle(
            PATIENCE, lambda: any(f[35] in (kind, "3", "j") for f in dialogue.reply)
        )
    await dialogue.ask()
    await dialogue.until(lambda: dialogue.replies)
    for fields in dialogue.replies.popleft():
        try:
            message = read_extension(fields, dialogue.dialect) if fields[35] == kind else None
        except BadField as error:
            raise dialogue.error(f"the gateway's hello is unusable: {error}") from None
        if isinstance(message, Hello):
            return message, fields
    return None


def _features(settings: Settings, venue: str) -> list[str]:
    offered = rulebook(venue).features
    listed = [name.lower() for name in settings.items("Features")]
    for name in listed:
        if name not in offered:
            problem = f"{venue} has no feature {name[:40]!r}; it has {', '.join(offered)}"
            raise settings.error("Features", problem)
    return list(dict.fromkeys(["core", *listed])) if listed else []


def _no_extension(fixtures: Fixtures) -> str:
    stocks = "the listed Instruments" if fixtures.instruments else "every stock in lots of 100"
    clients = "the listed Clients" if fixtures.clients else f"every client as {fixtures.tier}"
    return (
        "The gateway does not use the kit's FIX extension, so no test that needs the clock or "
        f"reference data was run. The kit took it to be in continuous trading, to have {stocks} "
        f"and {clients} with default settings, to have no other orders, and to send "
        "its reports before it answers a TestRequest or within the QuietPeriod."
    )
