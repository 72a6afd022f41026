"""The reading of each open point that an engine follows."""

from collections.abc import Mapping
from typing import TypeVar

from alp_reference.rulebooks.model import Rulebook

Part = TypeVar("Part")


class Readings:
    """The one that the rulebook settles, or else the one that was asked for, or else the first."""

    def __init__(self, book: Rulebook, wanted: Mapping[str, str]) -> None:
        book.check_choices(dict(wanted))
        for rule in book.rules:
            if book.file and rule.settled and wanted.get(rule.id, rule.settled) != rule.settled:
                raise ValueError(f"{book.given_as} settles {rule.id} as {rule.settled!r}")
        # A reading that a guideline rules out can still be built, and its engine fails.
        rules = [rule for rule in book.rules if rule.kind == "open" or rule.id in wanted]
        self.topics = {rule.topic for rule in book.rules}
        self.by_rule = {rule.id: wanted.get(rule.id, next(iter(rule.readings))) for rule in rules}
        self.by_topic = book.settled | {rule.topic: self.by_rule[rule.id] for rule in rules}

    def pick(self, topic: str, parts: Mapping[str, Part]) -> Part:
        """The part that carries out the reading."""
        return parts[self.by_topic[topic]]
