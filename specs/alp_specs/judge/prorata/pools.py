"""Sorts the orders at one price into *pools*: sets that can affect each other's fills."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from msgspec.structs import replace

from alp_specs.judge.allocation.claims import Book, book_of
from alp_specs.judge.book.orders import Order
from alp_specs.judge.prorata.entries import Entry, Fills, claim_of
from alp_specs.rules.counterparties import blocked
from alp_specs.rules.prices import pegs_meet
from alp_specs.rules.pro_rata import Claim, per_contra_floor
from alp_specs.rules.values import Guideline


class Member(NamedTuple):
    entry: Entry
    claim: Claim


class Pool(NamedTuple):
    members: list[Member]
    # Orders that are at the price and cannot trade. An engine may weigh them before it finds so.
    onlookers: list[Member]
    # False where constraints between single orders may bend the allocation in ways left unsaid.
    plain: bool

    def claims(self, *, onlookers: bool = False) -> list[Claim]:
        """In the members' order. Against one contra, a minimum for each is an ordinary one."""
        claims = [claim for _, claim in self.members]
        if per_contra_floor(claims):
            buys = sum(claim.buys for claim in claims)
            alone = {True: buys == 1, False: len(claims) - buys == 1}
            claims = [
                replace(claim, per_contra=False)
                if claim.per_contra and (alone[not claim.buys] or not alone[claim.buys])
                else claim
                for claim in claims
            ]
        if onlookers:
            claims += [
                replace(c, optional=True, per_contra=False) for _, c in self.onlookers if c.lots
            ]
        return claims

    def book(self, *, onlookers: bool = False) -> Book:
        return book_of(self.claims(onlookers=onlookers))

    def ids(self) -> set[str]:
        return {order.id for entry, _ in self.members for order in entry.orders}


def meet(guideline: Guideline, one: Order, other: Order) -> bool:
    """Whether two orders that admit the same price may trade with each other."""
    return not blocked(guideline, one, other) and pegs_meet(guideline, one.peg, other.peg)


def big_enough(one: Claim, other: Claim) -> bool:
    """Whether each could supply the other's minimum for a single counterparty."""
    return (not one.per_contra or one.minimum <= other.lots) and (
        not other.per_contra or other.minimum <= one.lots
    )


def pools_of(
    guideline: Guideline, entries: Iterable[Entry], fills: Fills, *, sure_only: bool = False
) -> Iterator[Pool]:
    """Every pool in which something has traded, or might. `sure_only` omits optional orders."""
    members = [Member(entry, claim_of(guideline, entry, fills)) for entry in entries]
    if sure_only:
        members = [member for member in members if not member.claim.optional]
    if _all_meet(guideline, members):
        yield Pool(members, [], plain=True)
        return
    by_size = any(claim.per_contra for _, claim in members)
    kinds: dict[Hashable, list[Member]] = defaultdict(list)
    for member in members:
        kinds[_kind(member, by_size=by_size)].append(member)
    groups = list(kinds.values())
    links = _links(guideline, groups)
    active = groups if all(claim.got for _, claim in members) else _able_to_trade(groups, links)
    waiting = {at for at, group in enumerate(active) if group}
    while waiting:
        joined = [min(waiting)]
        waiting.remove(joined[0])
        for at in joined:
            joined += sorted(links[at] & waiting)
            waiting -= links[at]
        inside = [member for at in joined for member in active[at]]
        near = sorted({other for at in joined for other in links[at]})
        onlookers = []
        if len(inside) < len(members):
            able = {id(member) for at in near for member in active[at]}
            onlookers = [member for at in near for member in groups[at] if id(member) not in able]
        if _is_many_to_many(inside):
            plain = _all_linked(near, groups, links) and not _asks_per_contra(inside + onlookers)
        else:
            plain = _all_linked(joined, groups, links)
        yield Pool(inside, onlookers, plain)


def _all_meet(guideline: Guideline, members: list[Member]) -> bool:
    """The commonest execution: one order, and contras that may all meet it and need no minimum."""
    buys = [member for member in members if member.claim.buys]
    sells = [member for member in members if not member.claim.buys]
    if min(len(buys), len(sells)) != 1:
        return False
    able = all(c.got or (c.lots and not c.minimum) for _, c in members)
    if not able or (len(members) > 2 and any(claim.per_contra for _, claim in members)):
        return False
    return all(meet(guideline, b.entry.order, s.entry.order) for b in buys for s in sells)


def _kind(member: Member, *, by_size: bool) -> Hashable:
    """Orders of one kind may meet the same contras."""
    order, claim = member.entry.order, member.claim
    sizes = (claim.lots, claim.per_contra and claim.minimum) if by_size else None
    return order.buy, order.client.id, order.principal, order.peg, sizes


def _links(guideline: Guideline, groups: list[list[Member]]) -> list[set[int]]:
    links: list[set[int]] = [set() for _ in groups]
    sells = [
        (at, group[0].entry.order) for at, group in enumerate(groups) if not group[0].claim.buys
    ]
    for at, group in enumerate(groups):
        for other, sell in sells if group[0].claim.buys else ():
            if meet(guideline, group[0].entry.order, sell):
                links[at].add(other)
                links[other].add(at)
    return links


def _able_to_trade(groups: list[list[Member]], links: list[set[int]]) -> list[list[Member]]:
    """Leave out, again and again, each order whose contras cannot reach its minimum."""
    active = groups
    while True:
        lots = [sum(claim.lots for _, claim in group) for group in active]
        kept = []
        for at, group in enumerate(active):
            own = groups[at][0].claim
            supply = sum(lots[o] for o in links[at] if big_enough(own, groups[o][0].claim))
            kept.append(
                [
                    m
                    for m in group
                    if m.claim.got or max(1, m.claim.minimum) <= min(supply, m.claim.lots)
                ]
            )
        if sum(map(len, kept)) == sum(map(len, active)):
            return kept
        active = kept


def _all_linked(kinds: list[int], groups: list[list[Member]], links: list[set[int]]) -> bool:
    buys = {at for at in kinds if groups[at][0].claim.buys}
    return all(buys <= links[at] for at in kinds if at not in buys)


def _is_many_to_many(members: list[Member]) -> bool:
    return len(members) > 3 and 1 < sum(claim.buys for _, claim in members) < len(members) - 1


def _asks_per_contra(members: list[Member]) -> bool:
    return any(entry.order.new.min_qty_per_contra for entry, _ in members)
