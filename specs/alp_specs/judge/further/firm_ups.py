"""A conditional book that times each firm-up and keeps each client's rate."""

from collections import Counter

from alp_reference.messages import Accepted, FirmUpRate, New, Output, Rate
from alp_reference.times import SECOND
from alp_specs.judge.book.orders import Order
from alp_specs.judge.case import Case
from alp_specs.judge.further.conditional import Conditionals
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.judge.queued.ranking import Ranking
from alp_specs.judge.readings import Breach

WINDOW = 2 * SECOND


class TimedConditionals(Conditionals):
    def __init__(self, case: Case, pairing: type[Pairing], ranking: type[Ranking]) -> None:
        super().__init__(case, pairing, ranking)
        self._unanswered: dict[str, tuple[int, New]] = {}
        self._invited: Counter[str] = Counter()
        self._firmed: Counter[str] = Counter()

    def invited(self, order: Order) -> None:
        self._unanswered[order.id] = (self.case.now, order.new)
        self._invited[order.client.id] += 1

    def output(self, output: Output) -> bool:
        message = self.case.message
        if type(output) is Accepted and type(message) is New and output.id == message.id:
            if message.firm_up or output.late:
                self._time_firm_up(message, output)
        elif type(output) is Rate and type(message) is FirmUpRate and not self.case.answered:
            self._check_rate(message, output)
            return True
        return super().output(output)

    def end(self) -> None:
        super().end()
        if type(self.case.message) is FirmUpRate and not self.case.answered:
            self.case.report(Breach("firm_up_rate", "No rate was given.", "A `rate` output."))

    def _time_firm_up(self, new: New, answer: Accepted) -> None:
        case = self.case
        invitation = None if new.conditional else self._unanswered.get(new.firm_up or "")
        late = False
        if invitation and _same_interest(invitation[1], new):
            del self._unanswered[invitation[1].id]
            late = case.now - invitation[0] > WINDOW
            self._firmed[new.client] += not late
            case.count("firm_up")
        # Logs rarely carry the mark, and their times are not the engine's own.
        if answer.late != late and case.recording is None:
            message = f"{new.id} was {'' if answer.late else 'not '}marked as a late firm-up."
            permitted = "Late means more than 2 seconds after its invitation."
            case.report(Breach("firm_up", message, permitted, (new.id,)))

    def _check_rate(self, request: FirmUpRate, rate: Rate) -> None:
        case, client = self.case, request.client
        case.answered = True
        invited, firmed = self._invited[client], self._firmed[client]
        if invited:
            case.count("firm_up_rate")
        if (rate.client, rate.invited, rate.firmed) != (client, invited, firmed):
            message = f"{rate.client} was said to have firmed up {rate.firmed} of {rate.invited}."
            case.report(Breach("firm_up_rate", message, f"{firmed} of {invited}, for {client}."))


def _same_interest(conditional: New, firm: New) -> bool:
    return (conditional.client, conditional.symbol, conditional.side) == (
        firm.client,
        firm.symbol,
        firm.side,
    )
