"""What can still be decided where a blocked pair may bend the allocation.

Orders that may meet every contra are bent alike. Whatever they get together, each must have the
part of it that it would have had if its whole side had shared. Three buys of 10,000, one of them
blocked, cannot get 0, 0 and 9,000: the other unblocked buy is owed 3,000, less some for rounding.
"""

from collections import defaultdict
from collections.abc import Sequence

from alp_reference.prices import decimal
from alp_specs.judge.book.orders import Order
from alp_specs.judge.prorata.entries import Entry
from alp_specs.judge.prorata.pools import Member, Pool, meet
from alp_specs.judge.readings import Breach
from alp_specs.rules.values import Guideline


def passed_over(
    guideline: Guideline, pool: Pool, entries: Sequence[Entry], price: int, newcomer: Order | None
) -> Breach | None:
    """`entries` are all the orders at the price. A minimum can move any share, so allow none."""
    if pool.plain or any(entry.order.min_qty for entry in entries):
        return None
    for buys in (True, False):
        side = [entry for entry in entries if entry.order.buy == buys]
        contras = [entry.order for entry, claim in pool.members if claim.buys != buys]
        # Each contra may be shared by itself, and rounding can cost half a lot for each order.
        rounding = (len(contras) * len(side) + 1) // 2
        weight = sum(entry.lots + (entry.open % entry.order.lot > 0) for entry in side)
        for group in _unblocked(guideline, pool, contras, newcomer, buys=buys):
            together = sum(claim.got for _, claim in group)
            for member in group:
                least = together * member.claim.lots // weight - rounding
                if member.claim.got < least:
                    return _breach(member, max(group, key=lambda m: m.claim.got), least, price)
    return None


def _unblocked(
    guideline: Guideline, pool: Pool, contras: list[Order], newcomer: Order | None, *, buys: bool
) -> list[list[Member]]:
    """By peg and book. An arriving order may go first, and one in doubt may be left out."""
    kinds = {(order.client.id, order.principal, order.peg): order for order in contras}.values()
    groups: dict[object, list[Member]] = defaultdict(list)
    for member in pool.members:
        order, claim = member.entry.order, member.claim
        if claim.buys != buys or claim.optional or order is newcomer:
            continue
        if all(meet(guideline, order, contra) for contra in kinds):
            groups[order.peg, order.book].append(member)
    return list(groups.values())


def _breach(short: Member, best: Member, least: int, price: int) -> Breach:
    lot, (name, other) = short.entry.order.lot, (short.entry.name, best.entry.name)
    said = (
        f"At {decimal(price)} {name} got {short.claim.got * lot:,} of its {short.entry.open:,}, "
        f"and {other} got {best.claim.got * lot:,} of its {best.entry.open:,}. Both may meet every "
        "contra, so a block between other orders does not explain that."
    )
    ids = short.entry.order.id, best.entry.order.id
    return Breach("pro_rata", said, f"At least {least * lot:,} shares for {name}.", ids)
