"""A conditional book that times each firm-up and keeps each client's rate."""

from collections import Counter
from functools import partial

from alp_reference.messages import Accepted, FirmUpRate, New, Output, Rate
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.further.conditional import Conditionals
from alp_specs.judge.queued.ranking import Ranking
from alp_specs.judge.readings import Breach
from alp_specs.rules.conditional import firms_up, is_late, is_true_rate, marks_late


class TimedConditionals(Conditionals):
    def __init__(self, case: Case, ranking: Ranking) -> None:
        super().__init__(case, ranking)
        self._unanswered: dict[str, tuple[int, New]] = {}
        self._invited: Counter[str] = Counter()
        self._firmed: Counter[str] = Counter()

    def invited(self, order: Order) -> None:
        self._unanswered[order.id] = (self.case.day.now, order.new)
        self._invited[order.client.id] += 1

    def output(self, output: Output) -> bool:
        message = self.case.step.message
        if type(output) is Accepted and type(message) is New and output.id == message.id:
            if message.firm_up or output.late:
                self._time_firm_up(message, output)
        elif type(output) is Rate and type(message) is FirmUpRate and not self.case.step.answered:
            self._check_rate(message, output)
            return True
        return super().output(output)

    def end(self) -> None:
        super().end()
        if type(self.case.step.message) is FirmUpRate and not self.case.step.answered:
            self.case.verdict.report(
                Breach(
                    "firm_up_rate",
                    "A request for a firm-up rate got no answer.",
                    "A `rate` output.",
                )
            )

    def _time_firm_up(self, new: New, answer: Accepted) -> None:
        case = self.case
        invitation = self._unanswered.get(new.firm_up or "")
        late = False
        if invitation and firms_up(new, invitation[1]):
            del self._unanswered[invitation[1].id]
            late = is_late(invitation[0], case.day.now)
            self._firmed[new.client] += not late
            case.tally.count("firm_up")
        # Logs rarely carry the mark, and their times are not the engine's own.
        if case.evidence.recorded:
            return
        if late:
            case.verdict.require(partial(self._wrongly_marked, answer))
        elif answer.late:
            message = f"{new.id} was marked as a late firm-up."
            permitted = "No mark: late is over 2 seconds after the invitation."
            case.verdict.report(Breach("firm_up", message, permitted, (new.id,)))

    def _wrongly_marked(self, answer: Accepted) -> Breach | None:
        if answer.late == marks_late(self.case.guideline):
            return None
        message = f"{answer.id} was a late firm-up, and was {'' if answer.late else 'not '}marked."
        permitted = "Every firm-up over 2 seconds after its invitation is marked, or none is."
        return Breach("late_mark", message, permitted, (answer.id,))

    def _check_rate(self, request: FirmUpRate, rate: Rate) -> None:
        case, client = self.case, request.client
        case.step.answered = True
        invited, firmed = self._invited[client], self._firmed[client]
        if invited:
            case.tally.count("firm_up_rate")
        if not is_true_rate(rate, client, invited, firmed):
            message = (
                f"The rate for client {rate.client} gave {rate.firmed} firm-ups in time "
                f"of {rate.invited} invitations."
            )
            case.verdict.report(
                Breach(
                    "firm_up_rate",
                    message,
                    f"{firmed} of {invited} invitations, for client {client}.",
                )
            )
