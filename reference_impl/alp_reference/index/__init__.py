"""Speed alone. Nothing here changes a reply, so a reader of the rules can skip this package."""

from dataclasses import replace

from alp_reference.books.venue import Venue
from alp_reference.index.long_queues import QuickProRata
from alp_reference.index.side import GroupedClients, IndexedSide
from alp_reference.matching.allocation import ProRata


def indexed(venue: Venue) -> Venue:
    """The same venue, with a cost for each input that does not grow with the book."""
    allocation = venue.allocation
    if type(allocation) is ProRata:
        allocation = QuickProRata(**vars(allocation))
    return replace(venue, side=IndexedSide, clients=GroupedClients, allocation=allocation)
