"""From the orders of a pro-rata book to its trades, for any number of orders."""

from functools import partial
from typing import Any

from alp_reference.books.pro_rata import ProRataBook
from alp_reference.matching import crossing
from alp_reference.matching.allocation import Claim, Stakes
from alp_reference.matching.crossing import Entrant
from alp_reference.matching.records import Match
from alp_specs.proofs.induction.lists import Bag, Layout, Row, Rows
from alp_specs.proofs.induction.loops import Moment
from alp_specs.proofs.induction.records import any_order
from alp_specs.proofs.induction.run import Anything, Run, Unfollowed, with_parts
from alp_specs.proofs.induction.step import BBO, LOTS, SHARES, one_of, running, step, venue_with
from alp_specs.proofs.logic import Number, Truth, all_of, implies, not_, same
from alp_specs.proofs.steps.allocation import allocated
from alp_specs.proofs.steps.claims import Sizes
from alp_specs.proofs.steps.day import Day
from alp_specs.proofs.steps.pairs import any_offer
from alp_specs.rules.invariants import within_bbo

_cross = partial(step, BBO, LOTS, SHARES, where="pro_rata", bound="any number of orders")

_OPEN = "an order brings no more to a cross than is open"


class Planned(Bag):
    """Matches at one price, in whole lots, which together take no more of an order than is open."""

    def __init__(self, run: Run, price: Number, day: Any = None) -> None:
        super().__init__(run, self._any)
        self.price, self.day, self.version = price, day, run.version

    def _any(self) -> Match:
        order = self.day.order()
        return Match(order, self.day.order(not order.buy), self.run.lots("matched", 1), self.price)

    def turn(self) -> Match:
        match: Match = self.pick()
        for order in (match.order, match.contra) if self.day.planned is self else ():
            self.run.assume(match.qty <= order.allocated)  # type: ignore[attr-defined]
            order.allocated -= match.qty  # type: ignore[attr-defined]
        return match

    def looped(self) -> None:
        self.day.planned = None


def _require_planned(run: Run, matches: Any, price: Number) -> None:
    planned = isinstance(matches, Planned)
    for topic in (LOTS, SHARES):
        run.require(topic, "the matches are those of one allocation", planned or matches == [])
    run.require(
        BBO, "the matches are at the price of the cross", not planned or matches.price == price
    )


def _any_entrants(run: Run, noun: str, buy: Truth = None) -> Rows:
    def entrant(row: Row) -> Entrant:
        order, size = any_order(run, row, buy), run.lots(f"size of {row}", 1)
        run.assume(size <= order.qty.open)
        return Entrant(order, size, run.lots(f"minimum of {row}"), Anything(run))  # type: ignore[arg-type]

    return Rows(Layout.of_any(run, noun), entrant).freeze()


def _require_side(run: Run, given: Any, whole: Rows, buy: Truth) -> None:
    """Some of these entrants, none twice, and all on one side."""
    if isinstance(given, list) and len(given) < 2:
        known = [whole.of(row) for row in whole.layout.family.rows if whole.layout.has(row)]
        sample, fits = given, all(any(each is other for other in known) for each in given)
        run.require(SHARES, "a group has only orders of the cross", fits)
    else:
        given = Moment(run, "in a cross", {"side": given}).part_of("side", whole)
        sample = [given.of(row) for row in given.layout.watched()]
    for each in sample:
        run.require(SHARES, "buys are crossed with sells", same(each.order.buy, buy))


class _Paired(Bag):
    """The matches so far, as the shares that they take of each order."""

    def __init__(self, run: Run, sides: tuple[Rows, Rows], price: Number, taken: list[Any]) -> None:
        super().__init__(run)
        self.sides, self.price, self.taken = sides, price, taken

    def append(self, match: Any) -> None:
        run = self.run
        run.require(BBO, "the matches are at the price of the cross", match.price == self.price)
        run.require_lots("a match", run.show("shares matched", match.qty))
        run.require(SHARES, "a match is for some shares", match.qty > 0)
        for side, order in enumerate((match.order, match.contra)):
            rows, old = self.sides[side], self.taken[side]
            row = order._name
            run.require(SHARES, "a match has an order of each side", row in rows.layout.family.rows)
            self.taken[side] = partial(_plus, old, row, match.qty)


def _plus(old: Any, row: Row, qty: Number, asked: Row) -> Number:
    return old(asked) + (qty if asked == row else 0)


@_cross()
def any_pairing(run: Run) -> None:
    """Two sides' allocations are joined into trades of whole lots, which take no more of any order
    than it was allocated. Each turn uses up some of an allocation, so the joining ends."""
    price, at_first = run.number("price"), []

    def allocations(noun: str) -> Rows:
        entrants = _any_entrants(run, noun)
        return Rows(entrants.layout, lambda r: (entrants.of(r), run.lots(f"allocated to {r}", 1)))

    own, contras = sides = allocations("order").freeze(), allocations("contra").freeze()

    def pairing(at: Moment) -> None:
        """What is taken of an order and what is still to be paired make up its allocation."""
        outer = run.loops[-1] if run.loops and at.done is None else None
        done, turn = outer.before if outer else at.done, at.take("turn", run.hidden)
        wanted = at.lots("wanted") if outer else 0
        at.fact("the turn is a place", turn >= 0)

        def is_left(row: Row, shares: Number) -> Any:
            return implies(contras.layout.place(row) >= turn, shares > 0)

        left = at.column(
            "left", contras.layout, "a contra whose turn is to come has shares", is_left
        )

        def room(side: int, row: Row) -> Number:
            if side == 1:
                return contras.of(row)[1] - left.of(row)
            return (
                own.of(row)[1] - wanted
                if outer and row == outer.row
                else own.of(row)[1] * done.has(row)
            )

        taken = [partial(room, 0), partial(room, 1)]
        matches = at.take("matches", lambda: _Paired(run, sides, price, taken))
        for side, rows in enumerate(sides):
            for row in rows.layout.watched():
                so_far = matches.taken[side](row) if isinstance(matches, _Paired) else 0
                at.fact("no more is paired than was allocated", so_far <= room(side, row))
        if not isinstance(matches, _Paired):
            at.fact("no match comes from elsewhere", matches == [])
        at.shrinks(wanted if outer else None)
        at_first.append(matches)

    run.invariants["pair_off", 1] = run.invariants["pair_off", 2] = pairing
    with running(run):
        matches: Any = crossing.pair_off(own, contras, price)  # type: ignore[arg-type]
    run.require(
        SHARES, "the matches are those that were paired", matches is at_first[-1] or matches == []
    )
    for side, rows in enumerate(sides if isinstance(matches, _Paired) else ()):
        for row in rows.layout.watched():
            within = matches.taken[side](row) <= rows.of(row)[1]
            run.require(SHARES, "no more is paired than was allocated", within)


@_cross()
def any_group(run: Run) -> None:  # noqa: C901 - a small function for each part
    """However the orders that may meet are grouped, each takes part once, buys against sells, with
    the size that it offered. Leaving out those whose minimums are beyond reach comes to an end."""
    stakes, buy = Stakes(run.lot, run.number("price"), run.hidden(1)), run.truth()
    own, others = _any_entrants(run, "order", buy), _any_entrants(run, "contra", not_(buy))
    rules = venue_with(run).allocation
    made: list[Rows] = []

    def claimed() -> None:
        rows: Any = crossing.claims_against(own, others, run.lot)  # type: ignore[arg-type]
        Moment(run, "of a cross", {}).require_layout("claims", rows, own.layout)
        for row in own.layout.watched():
            at = Moment(run, "of a claim", rows.of(row)._asdict())
            at.lots("minimum")
            at.fact(_OPEN, at.lots("size") > 0, rows.of(row).size <= own.of(row).size)
            at.fact("an odd part is not negative", rows.of(row).odd >= 0)

    def claims_against(entrants: Rows, contras: Rows, lot: Number) -> Rows:
        run.require(LOTS, "the board lot is the stock's", lot == run.lot)

        def claim(row: Row) -> Claim:
            size = run.lots(f"size claimed by {row}", 1)
            run.assume(size <= entrants.of(row).size)
            return Claim(size)

        made.append(Rows(entrants.layout, claim).freeze())
        return made[-1]

    def allocate(*given: Any) -> Any:
        *claims, its_stakes = given
        own_claims = all(any(rows is each for each in made) for rows in claims)
        run.require(SHARES, "the claims are those of the orders", own_claims)
        run.require(LOTS, "the board lot is the stock's", its_stakes.lot == run.lot)
        at = Moment(run, "that `allocate` gives")
        allocated(Sizes(run, *claims), [rows.layout for rows in claims], at)
        return at.values["shares"]

    def pair_off(*given: Any) -> Planned:
        for rows, side in zip(given[:2], (own, others), strict=True):
            run.require(SHARES, "each order is paired once", isinstance(rows, Rows))
            for row in rows.layout.watched():
                entrant, shares = rows.of(row)
                run.require_lots("an allocation", shares)
                fits = entrant is side.of(row) and all_of(shares > 0, shares <= entrant.size)
                run.require(SHARES, "an order is paired for its own allocation", fits)
        return Planned(run, given[2])

    def within_reach(at: Moment) -> None:
        at.shrinks(at.part_of("own", own).length + at.part_of("contras", others).length)

    def grouped() -> Any:
        run.invariants["cross_group", 1] = within_reach
        run.stub(crossing.pair_off, pair_off)
        run.stub(crossing.claims_against, claims_against)
        matches = crossing.cross_group(with_parts(rules, allocate=allocate), own, others, stakes)  # type: ignore[arg-type]
        _require_planned(run, matches, stakes.price)

    def cross_group(its_rules: Any, group: Any, contras: Any, its_stakes: Stakes) -> Planned:
        _require_side(run, group, own, buy)
        _require_side(run, contras, others, not_(buy))
        run.require(
            LOTS,
            "the rules and stakes are the cross's",
            its_rules is rules and its_stakes is stakes,
        )
        return Planned(run, stakes.price)

    def around() -> None:
        run.stub(crossing.cross_group, cross_group)
        run.stub(crossing.suits, Anything(run))
        matches = crossing.cross_around(rules, own.pick(), own, others, Anything(run), stakes)  # type: ignore[arg-type]
        _require_planned(run, matches, stakes.price)

    def in_the_running() -> None:
        run.invariants["in_the_running", 1] = lambda at: at.shrinks(
            at.part_of("entrants", own).length
        )
        kept = crossing.in_the_running(own, Anything(run))  # type: ignore[arg-type]
        Moment(run, "that are in the running", {"entrants": kept}).part_of("entrants", own)

    with running(run):
        one_of(run, claimed, grouped, around, in_the_running)


class _Entered(Bag):
    """The entrants so far. Each turn may add its own order, once."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.added = False

    def append(self, entrant: Entrant) -> None:
        loop, at = self.run.loops[-1], Moment(self.run, "of an entrant", entrant._asdict())
        once = isinstance(loop.items, Rows) and entrant.order is loop.item and not self.added
        at.fact("an order enters a cross once", once)
        at.lots("minimum")
        at.fact(_OPEN, at.lots("size") > 0, entrant.size <= entrant.order.qty.open)
        self.added = True


@_cross()
def any_entrants(run: Run) -> None:
    """Each order enters a cross at most once, with whole lots that it has open, on its own side."""
    day = Day(run, venue_with(run), ProRataBook, changes=False, crossing=True)
    book, price = day.book, run.number("price", 1)
    day.stub(book, admits=Anything(run))

    def offered(order: Any, at: Number, market: Any) -> Number:
        return any_offer(run, order) if market is day.market and at > 0 else run.hidden()

    def entering(at: Moment) -> None:
        entrants = at.take("entrants", partial(_Entered, run))
        at.fact("no entrant comes from elsewhere", isinstance(entrants, _Entered) or entrants == [])

    def entered() -> None:
        least = lambda order, lot: run.lots("its least fill", 1) if lot is run.lot else run.hidden()  # noqa: E731
        book.venue = with_parts(book.venue, offered=offered, minimum=least)
        run.invariants["entrants", 1] = run.invariants["entrants", 2] = entering
        kinds = Bag(run, lambda: Rows(Layout.of_any(run, "order"), partial(any_order, run)))
        entrants = book.entrants(kinds, price)
        run.require(SHARES, "no entrant comes from elsewhere", isinstance(entrants, _Entered))

    def cross_around(
        rules: Any, centre: Any, own: Any, others: Any, _: Any, stakes: Any
    ) -> Planned:
        _require_side(run, [centre], everyone, centre.order.buy)
        _require_side(run, own, everyone, centre.order.buy)
        _require_side(run, others, everyone, not centre.order.buy)
        holds = rules is book.venue.allocation and stakes.lot == run.lot
        run.require(LOTS, "the rules and the board lot are the book's", holds)
        return Planned(run, stakes.price)

    def in_the_running(entrants: Any, meets: Any) -> Rows:
        given = Moment(run, "in a cross", {"entrants": entrants}).part_of("entrants", everyone)
        return given.copy(given.layout.part())

    def matched() -> None:
        day.stub(book, entrants=lambda *_: everyone)
        run.stub(crossing.in_the_running, in_the_running)
        run.stub(crossing.cross_around, cross_around)
        _require_planned(run, book.matches_at(price, Anything(run)), price)

    everyone = _any_entrants(run, "order")
    with running(run):
        one_of(run, entered, matched)


@_cross(runs="Book.cross Book.uncross")
def any_pro_rata_cross(run: Run) -> None:
    """However many crosses an order or a quote sets off, each is at a price within a usable quote,
    and makes the trades of one allocation, once, before anything else changes."""
    day = Day(run, venue_with(run, "prices"))
    book = day.book

    def cross_once(incoming: Any) -> Anything:
        run.require(BBO, "a cross is on a two-sided quote that is not crossed", day.is_usable())
        day.check()
        day.forget()
        return Anything(run)

    def crossed() -> None:
        if isinstance(book, ProRataBook):
            day.stub(book, cross_once=cross_once)
        book.cross(day.order()) if run.either() else book.uncross()

    def matches_at(price: Number, incoming: Any) -> Planned:
        run.show("cross price", run.known(price))
        run.require(BBO, "the price is within the quote", within_bbo(price, *day.quote))
        return Planned(run, price, day)

    def settle(matches: Any) -> None:
        if not isinstance(matches, Planned) or matches.version != run.version:
            raise Unfollowed("it settles other matches than those just allocated")
        day.forget()

    def once() -> None:
        run.assume(isinstance(book, ProRataBook), day.is_usable())
        day.stub(book, admits=Anything(run), matches_at=matches_at, settle=settle)
        book.cross_once(Anything(run))

    def settled() -> None:
        price = run.number("cross price")
        run.assume(isinstance(book, ProRataBook), day.is_usable(), within_bbo(price, *day.quote))
        day.planned = Planned(run, price, day)
        day.stub(book, tidy=day.tidy, execute=day.execute)
        book.settle(day.planned)

    with running(run):
        one_of(run, crossed, once, settled)
    day.check()


STEPS = (any_pairing, any_group, any_entrants, any_pro_rata_cross)
