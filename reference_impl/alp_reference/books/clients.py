"""The clients' settings, and which clients are alike enough to share a lane."""

from collections.abc import Iterable

from msgspec.structs import replace

from alp_reference.matching.rules import Rules
from alp_reference.messages import Client


class Clients:
    def __init__(self, rules: Rules, clients: Iterable[Client]) -> None:
        self._rules = rules
        self._named: set[str] = set()
        # Each client with its self-match setting filled in, and its group.
        self.known: dict[str, tuple[Client, str]] = {}
        self.update(clients)

    def update(self, clients: Iterable[Client]) -> set[str]:
        """Add or replace clients. Returns the ids of all whose settings or group changed."""
        changed = {
            each.id: replace(each, self_match=self._rules.self_match(each)) for each in clients
        }
        named = {name for each in changed.values() for name in each.avoid_clients} - self._named
        self._named |= named
        regrouped = {name: self.known[name][0] for name in named if name in self.known} | changed
        for client in regrouped.values():
            self.known[client.id] = client, self._group(client)
        return set(regrouped)

    def _group(self, client: Client) -> str:
        """A client stands alone if any rule can single it out by name."""
        if client.self_match != "allow" or client.broker_priority or client.id in self._named:
            return repr(client.id)
        return repr((client.tier, client.avoid_tiers, client.avoid_clients))
