"""The clients' settings."""

from collections.abc import Iterable

from msgspec.structs import replace

from alp_reference.matching.rules import Rules
from alp_reference.messages import Client


class Clients:
    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        # Each client, with its self-match setting filled in.
        self.known: dict[str, Client] = {}

    def update(self, clients: Iterable[Client]) -> set[str]:
        """Add or replace clients. Returns the ids of those whose orders must be looked at."""
        saved = {each.id: replace(each, self_match=self.rules.self_match(each)) for each in clients}
        self.known |= saved
        return set(saved)

    def group(self, client: Client) -> str:
        """Clients in one group meet the same counterparties. Only the index reads it."""
        return client.id
