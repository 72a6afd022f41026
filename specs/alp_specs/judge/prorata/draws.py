"""Keeps each draw in which the order of service visibly decided who was short.

Only orders that the rules cannot tell apart are compared. With no time priority, each of them is
as likely as another to be short, to get a leftover, or to give toward a minimum.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from alp_reference.market import LUNCH
from alp_reference.prices import SCALE
from alp_reference.times import instant, midnight
from alp_specs.judge.case import Case
from alp_specs.judge.prorata.entries import Entry
from alp_specs.judge.prorata.execution import Execution
from alp_specs.judge.prorata.pools import Member, Pool
from alp_specs.rules.pro_rata import Claim, shares

LARGE = 1_000_000
"""The value, in HKD, from which an order counts as large."""


class Draw(NamedTuple):
    """Like orders that got unlike fills, earliest first."""

    seed: int | None
    # "buy" or "sell" for the order of service; "minimum" for a tie between unmet minimums;
    # "leftover"; or "donor", where another order's minimum moved shares.
    kind: str
    orders: tuple[str, ...]
    clients: tuple[str, ...]
    lots: tuple[int, ...]
    tiers: tuple[str | None, ...] = ()
    # Any of "morning", "afternoon", "alert" and "large" that describe it.
    setting: tuple[str, ...] = ()


def keep_draws(case: Case, execution: Execution) -> None:
    sizes = {(entry.order.buy, entry.open) for entry in execution.entries}
    if not (case.tally.fresh_seed and execution.allocated) or len(sizes) == len(execution.entries):
        return
    for pool in execution.pools():
        for draw in draws_in(pool, case.day.reset.seed) if pool.plain else ():
            case.tally.draws.append(draw)
            case.tally.count("random_order")
            case.tally.count("equal_treatment")


def draws_in(pool: Pool, seed: int | None) -> Iterator[Draw]:
    """The draws of a permitted execution."""
    if any(claim.optional or claim.per_contra for _, claim in pool.members):
        return
    for buys in (True, False):
        side = [member for member in pool.members if member.claim.buys == buys]
        if len(side) < 2 or len({entry.order.peg == "near" for entry, _ in side}) > 1:
            continue
        tied = len(side) == 2 and side[0].claim.minimum == side[1].claim.minimum > 0
        kind = None if pool.onlookers else _kind(pool, side, tied=tied)
        alike: dict[object, list[Member]] = defaultdict(list)
        for member in sorted(side, key=lambda member: member.entry.order.entered) if kind else ():
            entry, order = member.entry, member.entry.order
            # An engine may hand out leftovers and ask donors by any term of an order.
            terms = order.peg, order.new.limit, order.total, order.min_qty, len(entry.orders)
            strict = kind in ("leftover", "donor")
            alike[entry.open, member.claim.lots, order.book, strict and terms].append(member)
        for group in alike.values():
            if kind and len({claim.got for _, claim in group}) > 1:
                orders = [entry.order for entry, _ in group]
                yield Draw(
                    seed,
                    kind,
                    tuple(order.id for order in orders),
                    tuple(order.client.id for order in orders),
                    tuple(claim.got for _, claim in group),
                    tuple(order.client.tier for order in orders),
                    _setting(group[-1].entry),
                )


def _kind(pool: Pool, side: list[Member], *, tied: bool) -> str | None:
    buys = side[0].claim.buys
    if tied or _runs_out(side):
        return "minimum" if tied else "buy" if buys else "sell"
    # Where a contra's minimum has held orders back, one that arrives may go first.
    if any(claim.minimum for _, claim in pool.members if claim.buys != buys):
        return None
    minimums = sum(claim.minimum > 0 for _, claim in side)
    return {0: "leftover", 1: "donor"}.get(minimums)


def _setting(latest: Entry) -> tuple[str, ...]:
    order = latest.order
    now = instant(order.new.time)
    large = latest.open * order.stock.market.ask >= LARGE * SCALE
    half = "afternoon" if now - midnight(now) >= LUNCH[0] else "morning"
    return half, *["alert"] * (order.book == "alert"), *["large"] * large


def _runs_out(side: list[Member]) -> bool:
    """Whether the rounded shares come to more than there is, however mixed lots are weighed."""
    if any(claim.minimum or entry.cap is not None for entry, claim in side):
        return False
    quantity = sum(claim.got for _, claim in side)
    by_lots = [Claim(entry.lots, True, entry.lots) for entry, _ in side]
    by_shares = [Claim(entry.lots, True, entry.open) for entry, _ in side]
    return all(sum(shares(claims, quantity)) > quantity for claims in (by_lots, by_shares))
