"""What each order can hold once the rounded shares have been served, in any order.

Four buys of 10 lots share 10. Each share rounds to 3, which is 2 lots too many, so whoever is
served last is short. Any order of service leaves some orders whole, at most one in part and the
rest with nothing; and any such split comes from some order of service. So the judge need not
try n! orders: it tracks only how many lots have been *moved* off the rounded shares so far, and
whether the one part-served order has been used. Leftovers are lots moved the other way.
"""

from collections.abc import Iterator

from alp_specs.judge.allocation.claims import Book, Terms
from alp_specs.rules.pro_rata import leftover_lots, shares

Progress = tuple[int, bool]
"""Lots moved so far, and whether an order has been served in part."""

START: Progress = (0, False)


class Service:
    """One side's rounded shares, and the ways in which serving them can end."""

    def __init__(self, side: Book, quantity: int, terms: Terms) -> None:
        self.side = side
        self.shares = shares(side, quantity)
        self._sizes: list[list[int]] = []
        # Negative when rounding down leaves lots over.
        self.excess = sum(self.shares) - quantity
        self._extras = self._leftovers(terms.reading("leftover")) if self.excess < 0 else []

    def options(self, index: int) -> Iterator[tuple[int, int, bool]]:
        """What an order may hold, how many lots that moves, and whether it is served in part."""
        share = self.shares[index]
        if self.excess < 0:
            yield from ((share + extra, extra, False) for extra in self._extras[index])
        else:
            for cut in range(min(share, self.excess) + 1):
                yield share - cut, cut, 0 < cut < share

    def can_serve(self, held: list[int]) -> bool:
        """Whether some order of service gives just these holdings, which use all the lots."""
        pairs = list(zip(held, self.shares, strict=True))
        if self.excess < 0:
            return all(lots - share in self._extras[at] for at, (lots, share) in enumerate(pairs))
        in_part = sum(0 < lots < share for lots, share in pairs)
        return in_part <= 1 and all(lots <= share for lots, share in pairs)

    def advance(self, progress: Progress, moved: int, in_part: bool) -> Progress | None:
        """The progress after one more order, unless no order of service leads there."""
        if progress[0] + moved > abs(self.excess) or (progress[1] and in_part):
            return None
        return progress[0] + moved, progress[1] or in_part

    def complete(self, progress: Progress) -> bool:
        return progress[0] == abs(self.excess)

    def sizes(self) -> list[list[int]]:
        """The orders' positions, grouped by size with the smallest first."""
        if not self._sizes:
            for at, claim in enumerate(self.side):
                if at and claim.lots == self.side[at - 1].lots:
                    self._sizes[-1].append(at)
                else:
                    self._sizes.append([at])
        return self._sizes

    def _leftovers(self, reading: str) -> list[range]:
        room = [claim.lots - share for claim, share in zip(self.side, self.shares, strict=True)]
        return leftover_lots(reading, -self.excess, room, [claim.lots for claim in self.side])
