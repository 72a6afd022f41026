"""Finding who falls short in a long pro-rata queue without dividing among all of it each time.

When `n` lots are divided, only the heaviest `2n` orders have a share that rounds up to a lot, only
the first `n` in a leftover's order can get any, and at most `n` can reach a minimum. The others
count by their weight alone.
"""

from dataclasses import replace
from itertools import islice

from alp_reference.matching import allocation
from alp_reference.matching.allocation import Claims, ProRata, Stakes

# The queue is long while it has this many orders for each lot.
LONG = 4


class QuickProRata(ProRata):
    def allocate(self, buys: Claims, sells: Claims, stakes: Stakes) -> tuple[list[int], list[int]]:
        if max(len(buys), len(sells)) <= LONG + 1:
            return super().allocate(buys, sells, stakes)
        volume = min(sum(claim.size for claim in side) for side in (buys, sells))
        kept = [self.survivors(side, volume, stakes) for side in (buys, sells)]
        shares = super().allocate([buys[n] for n in kept[0]], [sells[n] for n in kept[1]], stakes)
        return (
            allocation.placed(shares[0], kept[0], len(buys)),
            allocation.placed(shares[1], kept[1], len(sells)),
        )

    def survivors(self, claims: Claims, volume: int, stakes: Stakes) -> list[int]:
        """The turns that are left when the queue is no longer long, or no one falls short."""
        turns = allocation.as_served(claims)
        if not (lots := volume // stakes.lot):
            return turns
        if len(claims) <= LONG * lots + 1 or len({self.waits(each) for each in claims}) > 1:
            return turns
        heaviest = sorted(turns, key=lambda turn: -self.weight(claims[turn]))
        takers = [turn for turn in self.takers(claims) if claims[turn].minimum]
        by_size = allocation.largest_first(claims), allocation.smallest_first(claims)
        active, *rankings = (dict.fromkeys(each) for each in (turns, heaviest, takers, *by_size))
        total = sum(map(self.weight, claims))
        rules = replace(self, share=lambda size, _, *more: self.share(size, total, *more))
        while len(active) > LONG * lots + 1:
            few = sorted({n for each in (active, *rankings) for n in islice(each, 2 * lots + 1)})
            _, short = rules.share_out([claims[turn] for turn in few], volume, stakes)
            if short is None:
                break
            total -= self.weight(claims[few[short]])
            for each in (active, *rankings):
                each.pop(few[short], None)
        return list(active)
