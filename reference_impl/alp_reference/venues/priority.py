"""From a list of priorities to the rank of an order at one price."""

from collections.abc import Sequence
from functools import partial

from alp_reference.matching import ranking
from alp_reference.rulebooks.settings import Settings
from alp_reference.venues.readings import Readings

ICEBERG_SIZE = {"displayed": ranking.displayed_size, "whole": ranking.whole_size}


def rank(priority: Sequence[str], settings: Settings, readings: Readings) -> ranking.Rank:
    """Price and broker depend on the quote and the contra, so `Rules.priority` adds them."""
    size = readings.pick("size_basis", ranking.SIZE_BASIS)
    if "iceberg" in settings.features:
        size = partial(readings.pick("iceberg_size", ICEBERG_SIZE), size)
    then: ranking.Rank
    then = ranking.by_time  # time_priority
    for criterion in reversed(priority):
        if criterion == "agency":
            then = partial(ranking.agency_first, then)  # agency_priority
        elif criterion == "tier":
            then = partial(ranking.better_tier_first, settings.tier_priority, then)  # tier_priority
        elif criterion == "size":
            then = partial(ranking.larger_first, size, then)  # size_priority
    return then
