"""What becomes of the shares of a pro-rata order that cannot reach its minimum."""

from alp_reference.matching.allocation import (
    Claims,
    ProRata,
    Stakes,
    as_served,
    leftover_to_largest,
    placed,
)


class LargestTakesFreed(ProRata):
    """The others keep their shares, and the largest with room takes those that are freed."""

    def top_up(
        self, claims: Claims, shares: list[int], stakes: Stakes
    ) -> tuple[list[int], int | None]:
        staying, held, turns = list(claims), list(shares), as_served(claims)
        result, short = first = super().top_up(staying, held, stakes)
        while short is not None:
            gone = staying[short].size
            del staying[short], turns[short]
            freed = held.pop(short)
            if sum(claim.size for claim in staying) < sum(shares):
                # The others have no room for them all, so the volume itself must change.
                return first
            held = leftover_to_largest(staying, held, freed, stakes.lot)
            result, short = super().top_up(staying, held, stakes)
            if short is not None and staying[short].size >= gone:
                # Its turn came first, and it was topped up from the very shares that were freed.
                return first
        return placed(result, turns, len(claims)), None


FREED_SHARES: dict[str, type[ProRata]] = {
    "again": ProRata,
    "largest": LargestTakesFreed,
    "any": ProRata,
}
