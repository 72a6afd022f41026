"""Conditional orders, invitations and firm-ups."""

from dataclasses import replace as vary

from msgspec.structs import replace

from alp_reference.books.blotter import Stock
from alp_reference.books.book import Book
from alp_reference.books.conditional import ConditionalDesk
from alp_reference.books.venue import Venue
from alp_reference.matching import admission
from alp_reference.matching.ranking import Key, Rank
from alp_reference.matching.records import Order, is_principal
from alp_reference.messages import Accepted, Invited, New
from alp_reference.times import SECOND
from alpcheck.faults.seeding import Seeds, changed

SEEDS = seed = Seeds("conditional")


@seed("conditional_firm", part="terms")
def conditional_with_limit_trades(order: Order, new: New) -> Order:
    """A conditional order that has a limit is taken for a firm one."""
    return replace(order, book="continuous") if new.conditional and order.limit else order


@seed("router_only")
def direct_conditional_admitted(venue: Venue) -> Venue:
    """A conditional order is taken from anyone, not only from the router."""
    return changed(venue, "conditional.admission", (admission.for_the_day,))


@seed("invitation", part="terms")
def invited_under_minimum(order: Order, new: New) -> Order:
    """A conditional order is invited although the contra is under its minimum."""
    return replace(order, minimum=0) if new.conditional else order


@seed("invitation")
class InvitedDespiteTierChoice(ConditionalDesk):
    """Invitations take no account of the tiers that a client avoids."""

    def book_for(self, order: Order) -> Book:
        book = super().book_for(order)
        book.venue = vary(book.venue, accepts=self.rules.accepts)
        return book


@seed("invitation")
class NoInvitationOnQuote(ConditionalDesk):
    """A conditional order that a new quote makes marketable is not invited."""

    def refreshed(self, stock: Stock) -> None:
        pass


@seed("flagged")
def unflagged_draws_invitation(venue: Venue) -> Venue:
    """Every resting firm order draws invitations, flagged or not."""
    return changed(venue, "conditional.accepts", ())


@seed("conditional_priority", part="conditional.rank")
def conditionals_by_time(usual: Rank, order: Order) -> Key:
    """Conditional orders are invited in order of time, whatever their size."""
    return is_principal(order), order.time


@seed("invitation_private")
class InvitationShowsQuote(ConditionalDesk):
    """An invitation carries the price at which the contra would trade."""

    def invite(self, book: Book, order: Order) -> None:
        super().invite(book, order)
        invitation = self.blotter.outputs[-1]
        if isinstance(invitation, Invited):
            price = self.venue.bound(order, book.stock.market)
            self.blotter.outputs[-1] = replace(invitation, extra={"price": price})


@seed("invitation_private")
class InvitationShowsContraSize(ConditionalDesk):
    """When two conditional orders meet, both invitations show the smaller size."""

    def ordered(self, stock: Stock) -> None:
        outputs, start = self.blotter.outputs, len(self.blotter.outputs)
        super().ordered(stock)
        pair = [output for output in outputs[start:] if isinstance(output, Invited)]
        if len(pair) == 2 and pair[0].side != pair[1].side:
            outputs[start:] = [replace(each, qty=min(pair[0].qty, pair[1].qty)) for each in pair]


@seed("invitation_private")
class InvitationTextNamesContra(ConditionalDesk):
    """When two conditional orders meet, each invitation's free text names the other."""

    def ordered(self, stock: Stock) -> None:
        outputs, start = self.blotter.outputs, len(self.blotter.outputs)
        super().ordered(stock)
        pair = [output for output in outputs[start:] if isinstance(output, Invited)]
        if len(pair) == 2 and pair[0].side != pair[1].side:
            outputs[start:] = [
                replace(one, reason=f"matched with {other.id}") for one, other in (pair, pair[::-1])
            ]


@seed("firm_up")
def two_seconds_exclusive(venue: Venue) -> Venue:
    """A firm-up at exactly 2 seconds is marked late."""
    return changed(venue, "conditional.firm_up_time", 2 * SECOND - 1)


@seed("firm_up_rate")
def firm_up_in_whole_seconds(venue: Venue) -> Venue:
    """The delay is counted in whole seconds, so a firm-up at 2.9 is in time."""
    return changed(venue, "conditional.firm_up_time", 3 * SECOND - 1)


@seed("firm_up_rate")
class LateFirmUpCounted(ConditionalDesk):
    """A late firm-up counts toward the client's rate."""

    def firm_up(self, order: Order, new: New) -> Accepted | None:
        answer = super().firm_up(order, new)
        if answer is not None and answer.late:
            self.firmed[order.client.id] += 1
        return answer
