"""The operator's power to cancel or correct a trade."""

from alp_reference.messages import Bust, Busted, Correct, Corrected, Output, Refused
from alp_reference.prices import units
from alp_specs.judge.book.day import MadeTrade
from alp_specs.judge.case import Part
from alp_specs.judge.crossing.allowed import exact
from alp_specs.judge.further.reporting import named, report_time
from alp_specs.judge.readings import Breach
from alp_specs.rules.reporting import may_change, may_correct_to

_OUTSIDE = "the new size is not whole lots within the old"


class TradeChanges(Part):
    def output(self, output: Output) -> bool:
        case, request = self.case, self.case.step.message
        if (
            not isinstance(request, Bust | Correct)
            or case.step.answered
            or not _answers(output, request)
        ):
            return False
        case.step.answered = True
        case.tally.count("trade_change")
        key = (request.buy, request.sell, request.nth)
        made = case.day.trade(*key)
        why_not = self._why_not(request, made)
        if type(output) is Refused:
            # Correcting is offered only where the power has an end.
            if why_not is None and (
                type(request) is Bust or case.terms.settings.trade_changes == "until_reported"
            ):
                self._fail(
                    f"The operator's change to the {named(key)} was refused.",
                    "The trade is changed as the operator asked.",
                    request,
                    made,
                )
        elif why_not and (made or not case.evidence.lacks("orders")):
            self._fail(
                f"The {named(key)} was changed, although {why_not}.",
                "The change is refused.",
                request,
                made,
                "not_live" if made is None or made.busted else "",
            )
        elif (
            type(output) is Corrected
            and type(request) is Correct
            and not _as_asked(output, request)
        ):
            self._fail(
                f"The {named(key)} was not corrected as asked.",
                f"{request.qty:,} shares at {request.price}.",
                request,
                made,
            )
        if made and type(output) is Busted:
            made.busted = True
        elif made and type(output) is Corrected:
            made.qty = output.qty
        return True

    def end(self) -> None:
        request = self.case.step.message
        if isinstance(request, Bust | Correct) and not self.case.step.answered:
            self._fail(
                "A change to a trade got no answer.", "One answer to each request.", request, None
            )

    def _why_not(self, request: Bust | Correct, made: MadeTrade | None) -> str | None:
        if made is None:
            return "it was never made"
        ends = self.case.terms.settings.trade_changes == "until_reported"
        if not may_change(
            cancelled=made.busted, reported=self._reported(made), until_reported=ends
        ):
            return (
                "it had been cancelled" if made.busted else "it had been reported to the exchange"
            )
        if type(request) is Correct and not may_correct_to(request.qty, made.qty, made.stock.lot):
            return _OUTSIDE
        return None

    def _reported(self, made: MadeTrade) -> bool:
        day, time = self.case.day, report_time(self.case, made)
        if day.reset.reporting or made.reported:
            return made.reported
        # Without reports in the log, only a trade past its deadline is known to be reported.
        return day.now > time.due if self.case.evidence.recorded else day.now >= time.earliest

    def _fail(
        self,
        message: str,
        permitted: str,
        request: Bust | Correct,
        made: MadeTrade | None,
        detail: str = "",
    ) -> None:
        # What a correction may change is the protocol's convention.
        topic = "reply" if _OUTSIDE in message else "trade_change"
        breach = Breach(topic, message, permitted, (request.buy, request.sell), detail)
        self.case.verdict.report(breach, made.stock if made else None)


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
