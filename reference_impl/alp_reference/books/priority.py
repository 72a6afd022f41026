"""A book in which orders trade one pair at a time, in order of priority on both sides."""

from msgspec.structs import replace

from alp_reference.books.blotter import OPENING
from alp_reference.books.book import Book
from alp_reference.books.search import best_for, best_mover
from alp_reference.books.side import Wanted
from alp_reference.matching.eligibility import is_prevented
from alp_reference.matching.records import Match, Order, is_principal


class PriorityBook(Book):
    def cross(self, order: Order) -> None:
        if not self.stock.crossing or (order.tif == "fok" and not self.fills_whole(order)):
            return
        # A fill can lower a resting order's minimum or refill it, and so free other pairs.
        freed = False
        while order.qty.open > 0 and (match := self.best_contra(order)):
            self.settle(match)
            freed = freed or (match.order.qty.open > 0 and self.is_freed(match.order))
            if freed and order.tif != "fok":
                break
        if freed:
            self.rest(order)
            self.uncross()
            self.lift(order)

    def uncross(self) -> None:
        while self.stock.crossing and (match := self.next_pair()):
            self.settle(match)

    def is_freed(self, order: Order) -> bool:
        """Whether what is left of a resting order can now trade with another resting order."""
        contras = self.sides[not order.buy]
        return best_for(self.venue, self.stock.market, contras, order) is not None

    def best_contra(self, order: Order) -> Match | None:
        best, overtakes = self.first_in_queue(order), self.venue.overtakes
        if best is None or overtakes is None or not is_principal(best.order):
            return best
        agency = self.first_in_queue(order, lambda each: not is_principal(each))
        passes = agency is not None and overtakes(
            agency.order, agency.price, best.order, best.price
        )
        return agency if passes else best

    def first_in_queue(self, order: Order, wanted: Wanted | None = None) -> Match | None:
        """The first of the wanted contras that can trade with the order."""
        venue, market, contras = self.venue, self.stock.market, self.sides[not order.buy]
        best = best_for(venue, market, contras, order, wanted)
        if best is None or not (venue.minimum_blocks and self.is_held_up(best)):
            return best
        # The pair is left to the venue's timer, which runs before the next input is read.
        self.blotter.at(self.blotter.now, OPENING, self.uncross)
        level = venue.level(best.order, market)
        return self.first_in_queue(
            order, lambda each: venue.level(each, market) > level and (not wanted or wanted(each))
        )

    def is_held_up(self, match: Match) -> bool:
        """Whether a minimum keeps an arriving order from one that is ahead at the same price."""
        venue, market, arriving = self.venue, self.stock.market, match.contra
        place = venue.priority(match.order, arriving, market)
        return arriving.id not in self.sides[arriving.buy].orders and any(
            (place[0],) <= venue.priority(each, arriving, market) < place
            and venue.match(replace(each, minimum=0), replace(arriving, minimum=0), market)
            for each in self.sides[match.order.buy]
            if each.minimum or arriving.minimum
        )

    def best_mover(self, buy: bool) -> Order | None:
        """The best order on one side that can trade."""
        match = best_mover(self.venue, self.stock.market, self.sides[buy], self.sides[not buy])
        return None if match is None else match.order

    def next_pair(self) -> Match | None:
        """The first mover and its best contra, unless that contra would rather have another.

        Where such choices run in a circle, the first mover's stands.
        """
        mover = self.best_mover(self.venue.first_mover(len(self.blotter.trades)))
        first = match = None if mover is None else self.best_contra(mover)
        asked = set()
        while match is not None and match.order.id not in asked:
            asked.add(match.order.id)
            answer = self.best_contra(match.order)
            if answer is None or answer.order is match.contra:
                return match
            match = answer
        return first

    def settle(self, match: Match) -> None:
        """Trade a pair, or cancel what self-match prevention cancels."""
        order, contra = match.order, match.contra
        if stopped := self.stopped(match):
            for each in stopped:
                self.cancel(each, "self-match prevention")
            return
        self.lift(order)
        contra_rests = self.lift(contra)
        self.execute(match)
        for each in match.buy_and_sell:
            if each.qty.open > 0:
                self.tidy(each, traded=True)
                if each is order or contra_rests:
                    self.rest(each)

    def stopped(self, match: Match) -> tuple[Order, ...]:
        action = self.venue.self_match_action
        if action is None or not is_prevented(match.order, match.contra):
            return ()
        return action(match.order, match.contra)

    def fills_whole(self, order: Order) -> bool:
        """Try a fill-or-kill order on copies of its contras, and put the book back as it was."""
        trial = replace(order)
        swapped = []
        while trial.qty.open > 0 and (match := self.best_contra(trial)):
            stopped = self.stopped(match)
            if any(each is trial for each in stopped):
                break
            copy = replace(match.order)
            self.lift(match.order)
            swapped.append(match.order)
            if not stopped:
                self.fill(trial, match.qty, match.price)
                self.fill(copy, match.qty, match.price)
                self.rest(copy)
        for original in reversed(swapped):
            self.lift(original)
            self.rest(original)
        return trial.qty.open == 0
