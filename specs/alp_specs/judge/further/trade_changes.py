"""The operator's power to cancel or correct a trade."""

from alp_reference.messages import Bust, Busted, Correct, Corrected, Output, Refused
from alp_reference.prices import units
from alp_specs.judge.book.day import MadeTrade
from alp_specs.judge.book.market import exact
from alp_specs.judge.case import Case
from alp_specs.judge.further.reporting import Schedule, named
from alp_specs.judge.readings import Breach
from alp_specs.judge.terms import Part


class TradeChanges(Part):
    def __init__(self, case: Case, until_reported: Schedule | None = None) -> None:
        """With `until_reported` the power ends when the trade is reported."""
        super().__init__(case)
        self._schedule = until_reported

    def output(self, output: Output) -> bool:
        case, request = self.case, self.case.message
        if (
            not isinstance(request, Bust | Correct)
            or case.answered
            or not _answers(output, request)
        ):
            return False
        case.answered = True
        case.count("trade_change")
        key = (request.buy, request.sell, request.nth)
        made = case.day.trade(*key)
        why_not = self._why_not(request, made)
        if type(output) is Refused:
            # Correcting is offered only where the power has an end.
            if why_not is None and (type(request) is Bust or self._schedule):
                self._fail(
                    f"A change to the {named(key)} was refused.", "It is made.", request, made
                )
        elif why_not and (made or "orders" not in case.missing):
            self._fail(
                f"The {named(key)} was changed, although {why_not}.", "A refusal.", request, made
            )
        elif (
            type(output) is Corrected
            and type(request) is Correct
            and not _as_asked(output, request)
        ):
            self._fail(
                f"The {named(key)} was not corrected as asked.",
                "The size and price given.",
                request,
                made,
            )
        if made and type(output) is Busted:
            made.busted = True
        elif made and type(output) is Corrected:
            made.qty = output.qty
        return True

    def end(self) -> None:
        request = self.case.message
        if isinstance(request, Bust | Correct) and not self.case.answered:
            self._fail("A change to a trade got no answer.", "An answer.", request, None)

    def _why_not(self, request: Bust | Correct, made: MadeTrade | None) -> str | None:
        if made is None:
            return "it was never made"
        if made.busted:
            return "it had been cancelled"
        if type(request) is Correct and (
            not 0 < request.qty <= made.qty or request.qty % made.stock.lot
        ):
            return "the new size is not whole lots within the old"
        if self._schedule is None:
            return None
        case = self.case
        told = case.day.reset.reporting or made.reported
        if not told and case.recording:
            # Without reports in the log, only a trade past its deadline is known to be reported.
            reported = case.now > self._schedule(case, made).due
        else:
            reported = made.reported if told else case.now >= self._schedule(case, made).earliest
        return "it had been reported to the exchange" if reported else None

    def _fail(
        self, message: str, permitted: str, request: Bust | Correct, made: MadeTrade | None
    ) -> None:
        breach = Breach("trade_change", message, permitted, (request.buy, request.sell))
        self.case.report(breach, made.stock if made else None)


def _answers(output: Output, request: Bust | Correct) -> bool:
    if type(output) is Refused:
        return output.id == request.buy
    if not isinstance(output, Busted | Corrected) or isinstance(output, Busted) != isinstance(
        request, Bust
    ):
        return False
    return (output.buy, output.sell, output.nth) == (request.buy, request.sell, request.nth)


def _as_asked(output: Corrected, request: Correct) -> bool:
    return output.qty == request.qty and exact(output.price) == units(request.price)
