"""Biased draws. Each single allocation is permitted, and only many together show the fault."""

from alp_reference.books.pro_rata import ProRataBook
from alp_reference.matching.crossing import Entrant
from alpcheck.faults.seeding import Seeds

SEEDS = seed = Seeds("chance")


@seed("random_order")
class EarliestServedFirst(ProRataBook):
    """Shares are served in order of arrival, and not at random."""

    def order_of_service(self, entrants: list[Entrant]) -> list[Entrant]:
        return sorted(entrants, key=lambda entrant: entrant.order.time)


@seed("random_order")
class LatestServedFirst(ProRataBook):
    """Shares are served from the latest order back."""

    def order_of_service(self, entrants: list[Entrant]) -> list[Entrant]:
        return sorted(entrants, key=lambda entrant: -entrant.order.time)


@seed("random_order")
class OneClientServedFirst(ProRataBook):
    """The client whose id sorts first is served first, and the others at random."""

    def order_of_service(self, entrants: list[Entrant]) -> list[Entrant]:
        favourite = min((entrant.order.client.id for entrant in entrants), default="")
        drawn = super().order_of_service(entrants)
        return sorted(drawn, key=lambda entrant: entrant.order.client.id != favourite)


@seed("random_order")
class EarliestNeverLast(ProRataBook):
    """The draw is made again until the earliest order is not the last."""

    def order_of_service(self, entrants: list[Entrant]) -> list[Entrant]:
        drawn = super().order_of_service(entrants)
        while len(drawn) > 1 and drawn[-1] is min(drawn, key=lambda each: each.order.time):
            drawn = super().order_of_service(drawn)
        return drawn


@seed("random_order")
class DrawnOnceADay(ProRataBook):
    """Clients are put in a random order once a day, and served in that order all day."""

    def order_of_service(self, entrants: list[Entrant]) -> list[Entrant]:
        tickets = vars(self).setdefault("tickets", {})
        drawn = super().order_of_service(entrants)
        for entrant in drawn:
            tickets.setdefault(entrant.order.client.id, len(tickets))
        return sorted(drawn, key=lambda entrant: tickets[entrant.order.client.id])
