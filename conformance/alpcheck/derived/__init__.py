"""Days derived from the proofs: one for each path through pricing, eligibility and allocation.

They are stored, so that a run needs no solver. `python -m alpcheck.derived` writes them again.
"""

from collections.abc import Collection, Iterator
from pathlib import Path

import msgspec

from alp_reference.messages import Input, Reset
from alp_specs.catalogue import rulebook
from alpcheck.errors import InputError

__all__ = ["days"]

FORMAT = 1
FOLDER = Path(__file__).parent


class StoredDay(msgspec.Struct, frozen=True, array_like=True):
    theorem: str
    feature: str
    # Places in the file's list of messages, since most are shared by many days.
    inputs: list[int]


class Stored(msgspec.Struct, frozen=True):
    messages: list[Input]
    days: list[StoredDay]
    format: int = FORMAT


def stored(venue: str) -> Stored:
    """A user's rulebook has those of its base, if the settings are the same."""
    book = rulebook(venue)
    path = FOLDER / f"{book.scenarios}.json"
    if not path.exists() or book.settings != rulebook(book.scenarios).settings:
        return Stored([], [])
    found = msgspec.json.decode(path.read_bytes(), type=Stored)
    if found.format > FORMAT:
        raise InputError(f"{path}: format {found.format} needs a later alpcheck")
    return found


def days(venue: str, features: Collection[str] | None = None) -> Iterator[list[Input]]:
    """The days for an engine with these features, or with all. Each has a seed of its own."""
    found = stored(venue)
    for seed, day in enumerate(found.days, 1):
        if features is None or day.feature in features:
            inputs = (found.messages[place] for place in day.inputs)
            yield [
                msgspec.structs.replace(each, seed=seed) if isinstance(each, Reset) else each
                for each in inputs
            ]
