"""Write the derived days again, for the venues named or else for all."""

import sys
from collections.abc import Iterable

from alp_reference.messages import Alert, Input, New, Reset, Suspend
from alp_reference.wire import encode
from alp_specs.catalogue import rulebook, venues
from alp_specs.proofs.derive import Day, derive, sources
from alpcheck.derived import FOLDER, FORMAT, StoredDay


def feature_of(venue: str, day: Day) -> str:
    """The one feature beyond `core` that a day needs, if it needs any."""
    routes = "routing" in rulebook(venue).features
    (feature,) = {name for message in day for name, used in _uses(message, routes) if used} or {
        "core"
    }
    return feature


def _uses(message: Input, routes: bool) -> Iterable[tuple[str, bool]]:
    if isinstance(message, New):
        return (
            ("conditional", message.conditional or message.meets_conditional),
            ("closing", message.tif == "close"),
            ("iceberg", message.display_qty is not None),
            ("routing", routes and message.crossing not in (2, 4, 7)),
        )
    if isinstance(message, Reset):
        return (("instrument_kinds", each.kind != "equity") for each in message.instruments)
    return ("alert", isinstance(message, Alert)), ("operator", isinstance(message, Suspend))


def write(venue: str) -> None:
    places: dict[Input, int] = {}
    days = []
    for theorem in sources(venue):
        for day in dict.fromkeys(map(tuple, derive(theorem, venue))):
            inputs = [places.setdefault(message, len(places)) for message in day]
            days.append(StoredDay(theorem.name, feature_of(venue, day), inputs))
    messages, entries = (b",\n".join(map(encode, items)) for items in (places, days))
    text = b'{"format":%d,"messages":[\n%s\n],"days":[\n%s\n]}\n' % (FORMAT, messages, entries)
    (FOLDER / f"{venue}.json").write_bytes(text)
    print(f"{venue}: {len(days):,} days, {sum(len(day.inputs) for day in days):,} events")


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(venues()):
        sys.exit(f"unknown venue {min(unknown)!r}; choose from {', '.join(venues())}")
    for name in sys.argv[1:] or venues():
        write(name)
