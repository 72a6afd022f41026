"""What a client can choose about its contras."""

from typing import Any

from alp_reference.messages import Client
from alpcheck.identify.probe import Probe


def counterparties(probe: Probe) -> list[tuple[str, ...]]:
    avoiding = {
        "tier": Client("A", avoid_tiers=probe.known.tiers),
        "client": Client("A", avoid_clients=("B",)),
    }
    kept = (kind for kind, buyer in avoiding.items() if not probe.day(buyer).pair().play().traded())
    return [tuple(kept)]


def tiers(probe: Probe) -> list[tuple[str, ...]]:
    """Names cannot be guessed, but a pool that takes the operator's orders may have its tier."""
    known = probe.known
    if known.principal_orders == "refused" or "principal" in known.tiers:
        return []
    return [known.tiers, (*known.tiers, "principal")]


def self_match(probe: Probe) -> list[str]:
    def meets(seller: str, **settings: Any) -> bool:
        day = probe.day(Client("A", **settings)).order("s1", seller).order("b1", "A")
        return bool(day.play().traded())

    if not meets("A"):
        if meets("A", broker_priority=True):
            return ["with_broker_priority"]
        return ["open"] if meets("A", self_match="allow") else ["never", "open"]
    first = "open" if meets("B", self_match="only") else "client_may_confine"
    return [first] + ["client_may_prevent"] * (not meets("A", self_match="prevent"))
