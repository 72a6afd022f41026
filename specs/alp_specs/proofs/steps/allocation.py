"""Each loop of the pro-rata allocation, for any number of orders and any board lot.

Throughout, an order holds whole lots and no more than its size, and no share is made or lost.
"""

from functools import cache, partial
from typing import Any
from unittest.mock import patch

from alp_reference.matching import allocation
from alp_reference.matching.allocation import Claim, ProRata, Stakes
from alp_specs.proofs.induction.lists import Layout, Row, Rows
from alp_specs.proofs.induction.loops import Moment, Name
from alp_specs.proofs.induction.operations import claim_summed
from alp_specs.proofs.induction.run import Anything, Run
from alp_specs.proofs.induction.step import SHARES, one_of, running
from alp_specs.proofs.logic import Number, all_of, implies
from alp_specs.proofs.steps.claims import (
    FITS,
    KEPT,
    Sizes,
    any_claims,
    loop_step,
    require_result,
    rules_with,
    stand_in,
)

# Serving


def _served(shares: Rows, volume: Number, at: Moment, done: Layout | None = None) -> Number:
    text = "no order is served more than its share"
    served = at.column("served", done or shares.layout, text, lambda r, has: has <= shares.of(r))
    at.fact("no more is served than there is", served.total <= volume)
    return served.total


@loop_step()
def any_serving(run: Run) -> None:
    """Serving shares in turn gives no order more than its share, and no more than the volume."""
    volume = run.lots("volume")
    shares = Rows(Layout.of_any(run, "order"), lambda row: run.lots(f"share of {row}")).freeze()

    def serving(at: Moment) -> None:
        at.fact(KEPT, at.lots("volume") + _served(shares, volume, at, at.done) == volume)

    run.invariants["serve", 1] = serving
    with running(run):
        served = allocation.serve(shares, volume)  # type: ignore[arg-type]
    require_result(run, "serve", {"served": served}, partial(_served, shares, volume))


# Leftovers


def _divided(sizes: Sizes, claims: Rows, volume: Number, at: Moment) -> None:
    at.fact(KEPT, sizes.held(at, "shares", claims.layout).total == volume)


@loop_step()
def any_leftover(run: Run) -> None:
    """All that rounding down leaves over is handed out, to orders that have room for it."""
    claims = any_claims(run)
    sizes, layout = Sizes(run, claims), claims.layout
    served, left = sizes.held(Moment(run, "at first"), "served", layout).freeze(), run.lots("left")
    volume = served.total + left
    run.assume(volume <= sizes.of(layout))

    def handing_out(at: Moment) -> None:
        first, most, left = at.entry["left"], at.entry["most"], at.lots("left")

        def holds(row: Row, has: Number) -> Any:
            size, had_turn = claims.of(row).size, at.done.has(row)
            full = implies(all_of(had_turn, most >= first, left > 0), has == size)
            return all_of(has <= size, full)

        result = at.column("result", layout, f"{FITS}, or is passed over with room", holds)
        at.fact(KEPT, left <= first, result.total + left == at.entry["result"].total + first)

    run.invariants["_hand_out", 1] = handing_out
    with running(run):
        leftover = rules_with(run, "leftover").leftover
        if not run.case.is_open("leftover") and run.either():
            leftover = allocation.leftover_to_largest
        shares = leftover(claims, served, left, run.lot)
    if isinstance(shares, Rows) and shares.total < volume:
        # If every order is full, they hold their total size between them.
        for row in layout.watched():
            run.require(SHARES, KEPT, shares.of(row) >= claims.of(row).size)
        run.assume(shares.total >= sizes.of(layout))
    require_result(run, "leftover", {"shares": shares}, partial(_divided, sizes, claims, volume))


def handed_out(sizes: Sizes, given: Any, served: Any, left: Number, lot: Number) -> Any:
    """What `any-leftover` proves."""
    at = sizes.given("leftover", given, lot, served=served, left=left)
    total = sizes.held(at, "served", given.layout).total + at.lots("left")
    at.fact("there is room for what is left", total <= sizes.of(given.layout))
    return stand_in(sizes.run, "leftover", partial(_divided, sizes, given, total))["shares"]


@loop_step()
def any_division(run: Run) -> None:
    """The first division places the whole volume. Each rounded share is whole lots."""
    claims, volume = any_claims(run), run.lots("volume", 1)
    sizes = Sizes(run, claims)
    run.assume(volume <= sizes.of(claims.layout))
    run.sum_of = partial(sizes.summed, or_more=True)

    def share(size: Number, total: Number, volume: Number, lot: Number) -> Number:
        asked = all_of(size >= 0, total > 0, volume >= 0, lot == run.lot)
        run.require(SHARES, "a share is asked of a total above zero", asked)
        return run.lots("rounded share")

    def serve(shares: Any, volume: Number) -> Any:
        at = Moment(run, "given to `serve`", {"shares": shares, "volume": volume})
        at.column("shares", claims.layout, "", lambda row, has: True)
        return stand_in(run, "serve", partial(_served, shares, at.lots("volume")))["served"]

    def divided() -> None:
        run.stub(allocation.serve, serve)
        shares = rules_with(
            run, "divide", "weight", share=share, leftover=partial(handed_out, sizes)
        ).divide(claims, volume, run.lot)
        require_result(run, "divide", {"shares": shares}, partial(_divided, sizes, claims, volume))

    def rounded() -> None:
        asked = run.number("size"), run.number("total", 1), run.number("shares to divide")
        Moment(
            run, "once rounded", {"share": rules_with(run, "share").share(*asked, run.lot)}
        ).lots("share")

    with running(run):
        one_of(run, divided, rounded)


# Top-ups


def _topped_up(
    sizes: Sizes, layout: Layout, volume: Number, at: Moment, name: str = "shares"
) -> Rows:
    shares = sizes.held(at, name, layout)
    if at.is_none("short"):
        at.fact(KEPT, shares.total == volume)
    else:
        at.place("short", layout)
    return shares


@loop_step()
def any_top_up(run: Run) -> None:
    """Each gift toward a minimum moves whole lots from one order to another that has room."""
    claims = any_claims(run)
    sizes, layout = Sizes(run, claims), claims.layout

    def spare(claim: Claim, share: Number, stakes: Stakes) -> Number:
        at = Moment(run, "given to `spare`", {"share": share})
        most = run.lots("the most that it gives")
        run.assume(most <= at.lots("share"))
        return most if stakes is sizes.stakes else Anything(run)

    def giving(at: Moment) -> None:
        result = sizes.held(at, "result", layout)
        at.column(
            "spare", layout, "no order spares more than it has", lambda r, n: n <= result.of(r)
        )
        at.fact(KEPT, result.total == at.entry["shares"].total)

    def topped_up() -> None:
        first = sizes.held(Moment(run, "at first"), "shares", layout).freeze()
        run.invariants["top_up", 1] = run.invariants["top_up", 2] = giving
        rules = rules_with(run, "donors", "takers", spare=spare, gives=Anything(run))
        plain: Any = ProRata.top_up
        shares, short = plain(rules, claims, first, sizes.stakes)
        post = partial(_topped_up, sizes, layout, first.total)
        require_result(run, "top_up", {"shares": shares, "short": short}, post)

    def capped() -> None:
        share = run.lots("share")
        most = rules_with(run, "spare", "reallocated", protected=Anything(run)).spare(
            claims.pick(), share, sizes.stakes
        )
        at = Moment(run, "of a donor", {"spare": most})
        at.fact("no order spares more than it has", at.lots("spare") <= share)

    with running(run):
        one_of(run, topped_up, capped)


def after_top_ups(sizes: Sizes, given: Any, shares: Any, stakes: Stakes) -> Any:
    """What `any-top-up` proves."""
    at = sizes.given("top_up", given, stakes, shares=shares)
    total = sizes.held(at, "shares", given.layout).total
    result = stand_in(sizes.run, "top_up", partial(_topped_up, sizes, given.layout, total))
    return result["shares"], result["short"]


@loop_step()
def any_tiers(run: Run) -> None:
    """Passive orders share with the others or after them. Either way the whole volume is placed,
    unless an order falls short."""
    claims, volume, parts = any_claims(run), run.lots("volume"), []
    sizes, layout, row = Sizes(run, claims), claims.layout, claims.layout.family.watched
    run.assume(volume <= sizes.of(layout))

    def divide(given: Any, volume: Number, lot: Number) -> Any:
        at = sizes.given("divide", given, lot, volume=volume)
        at.fact(
            "there is room for the volume", at.lots("volume") > 0, volume <= sizes.of(given.layout)
        )
        return stand_in(run, "divide", partial(_divided, sizes, given, volume))["shares"]

    def top_up(*given: Any) -> Any:
        shares, short = after_top_ups(sizes, *given)
        parts.append(shares.copy())
        return shares, short

    def placing(at: Moment) -> None:
        shares = parts[-1]

        def holds(row: Row, has: Number) -> Any:
            return has == (shares if at.done.has(row) else at.entry["result"]).of(row)

        at.column("result", layout, "each share goes to its own order", holds)

    run.invariants["share_out", 2] = placing
    with running(run):
        rules = rules_with(run, "share_out", "passive_last", divide=divide, top_up=top_up)
        shares, short = rules.share_out(claims, volume, sizes.stakes)
    if short is None and isinstance(shares, Rows):
        claim_summed(run, KEPT, row, parts, shares)
        tiers = [each for each in sizes.totals if each is not layout]
        run.require(
            SHARES, "each order is in one tier", sum(t.has(row) for t in tiers) == layout.has(row)
        )
        run.assume(sum(map(sizes.of, tiers)) == sizes.of(layout))
    post = partial(_topped_up, sizes, layout, volume)
    require_result(run, "share_out", {"shares": shares, "short": short}, post)


# Leaving out


def require_turns(at: Moment, name: Name, part: Layout, whole: Layout) -> None:
    turns = at.take(name, lambda: Rows(part, whole.place))
    at.require_layout(name, turns, part)
    for row in part.watched() if at.checks else ():
        at.fact(
            "each order keeps its own turn", whole.has(row) and turns.of(row) == whole.place(row)
        )


def _placed(run: Run, shares: Rows, turns: Any, count: Number) -> Rows:
    whole = run.lengths[id(count)]
    require_turns(Moment(run, "given to `placed`", {"turns": turns}), "turns", shares.layout, whole)
    return Rows(whole, shares.copy().or_none, shares.total)


@loop_step(where="freed_shares")
def any_freed_shares(run: Run) -> None:
    """Where the shares of an order that falls short go to the largest with room, none is made or
    lost, and each turn leaves one order fewer."""
    claims = any_claims(run)
    sizes, layout, rules = Sizes(run, claims), claims.layout, rules_with(run, "top_up")
    first = sizes.held(Moment(run, "at first"), "shares", layout).freeze()

    def freeing(at: Moment) -> None:
        staying = at.part_of("staying", claims).layout
        require_turns(at, "turns", staying, layout)
        at.fact(KEPT, sizes.held(at, "held", staying).total == first.total)
        _topped_up(sizes, staying, first.total, at, "result")
        at.shrinks(staying.length)

    run.invariants["top_up", 1] = freeing
    run.stub(allocation.placed, partial(_placed, run))
    run.stub(allocation.leftover_to_largest, partial(handed_out, sizes))
    with running(run), patch.object(ProRata, "top_up", staticmethod(partial(after_top_ups, sizes))):
        shares, short = rules.top_up(claims, first, sizes.stakes)
    post = partial(_topped_up, sizes, layout, first.total)
    require_result(run, "top_up", {"shares": shares, "short": short}, post)


def _attempted(sizes: Sizes, layouts: list[Layout], at: Moment) -> None:
    bought, sold = (sizes.held(at, ("shares", side), layouts[side]) for side in (0, 1))
    if at.is_none("short"):
        at.fact("the shares bought equal the shares sold", bought.total == sold.total)
    else:
        side = at.take(("short", 0), lambda: int(at.run.either()))
        at.place(("short", 1), layouts[side])


def allocated(sizes: Sizes, layouts: list[Layout], at: Moment) -> None:
    """What `allocate` gives."""
    bought, sold = (sizes.held(at, ("shares", side), layouts[side]) for side in (0, 1))
    at.fact("the shares bought equal the shares sold", bought.total == sold.total)


@loop_step()
def any_leaving_out(run: Run) -> None:
    """The smaller side fills and the larger shares that volume. While an order falls short it is
    left out, which ends because there is one order fewer. Then bought equals sold."""
    sides = any_claims(run, "buy"), any_claims(run, "sell")
    sizes, layouts = Sizes(run, *sides), [each.layout for each in sides]

    def share_out(given: Any, volume: Number, stakes: Stakes) -> Any:
        at = sizes.given("share_out", given, stakes, volume=volume)
        at.fact("there is room for the volume", at.lots("volume") <= sizes.of(given.layout))
        result = stand_in(run, "share_out", partial(_topped_up, sizes, given.layout, volume))
        return result["shares"], result["short"]

    def attempted() -> None:
        shares, short = rules_with(run, "attempt", share_out=share_out).attempt(sides, sizes.stakes)
        post = partial(_attempted, sizes, layouts)
        require_result(run, "attempt", {"shares": shares, "short": short}, post)

    def attempt(given: Any, stakes: Stakes) -> Any:
        for side in given:
            sizes.given("attempt", side, stakes)
        result = stand_in(run, "attempt", partial(_attempted, sizes, [s.layout for s in given]))
        return result["shares"], result["short"]

    def leaving_out(at: Moment) -> None:
        left = [at.part_of(("sides", side), sides[side]).layout for side in (0, 1)]
        for side in (0, 1):
            require_turns(at, ("turns", side), left[side], layouts[side])
        _attempted(sizes, left, at)
        at.shrinks(left[0].length + left[1].length)

    def left_out() -> None:
        run.invariants["allocate", 1] = leaving_out
        run.stub(allocation.placed, partial(_placed, run))
        shares = rules_with(run, "allocate", attempt=attempt).allocate(*sides, sizes.stakes)
        require_result(run, "allocate", {"shares": shares}, partial(allocated, sizes, layouts))

    def put_in_place() -> None:
        whole, part = layouts[0], layouts[0].part()
        shares = Rows(part, cache(lambda row: run.lots(f"share of {row}"))).freeze()
        result = allocation.placed(shares, Rows(part, whole.place).freeze(), whole.length)  # type: ignore[arg-type]
        at = Moment(run, "that `placed` gives", {"shares": result})
        at.column("shares", whole, KEPT, lambda row, has: has == shares.or_none(row))

    with running(run):
        one_of(run, attempted, left_out, put_in_place)


STEPS = (
    any_serving,
    any_leftover,
    any_division,
    any_top_up,
    any_tiers,
    any_freed_shares,
    any_leaving_out,
)
