"""The books and duties that a rulebook's settings call for."""

from collections.abc import Iterator

from alp_reference.rulebooks.settings import Settings
from alp_specs.judge.alert.in_turn import AlertsInTurn
from alp_specs.judge.alert.pro_rata import ProRataAlerts
from alp_specs.judge.book.orders import ALERT, CONDITIONAL
from alp_specs.judge.case import Case, Part
from alp_specs.judge.further.closing import ClosingBook
from alp_specs.judge.further.conditional import Conditionals
from alp_specs.judge.further.firm_ups import TimedConditionals
from alp_specs.judge.further.reporting import Reporting
from alp_specs.judge.further.routing import Routing
from alp_specs.judge.further.trade_changes import TradeChanges
from alp_specs.judge.prorata.continuous import ProRata
from alp_specs.judge.queued.continuous import Queues
from alp_specs.judge.queued.pairs import Pairing
from alp_specs.judge.queued.price_steps import OnSteps
from alp_specs.judge.queued.ranking import Ranking
from alp_specs.judge.queued.routed_ranking import RoutedRanking
from alp_specs.judge.queued.validations import AtTheMidpoint, Validated, validates


def parts_of(case: Case) -> Iterator[Part]:
    """In the order in which they may claim a trade."""
    settings = case.terms.settings
    features = settings.features
    if "routing" in features:
        yield Routing(case)
    if settings.pro_rata:
        continuous = ProRata(case)
        if "alert" in features:
            yield ProRataAlerts(case, continuous.reach)
        yield continuous
    else:
        yield from _queued_books(case, settings)
    if "reporting" in features:
        yield Reporting(case)
    if "trade_changes" in features:
        yield TradeChanges(case)


def _queued_books(case: Case, settings: Settings) -> Iterator[Part]:
    features = settings.features
    pairing = (Validated if validates(settings) else OnSteps if case.terms.steps else Pairing)(case)
    ranking = RoutedRanking if "routing" in features else Ranking
    if "closing" in features:
        yield ClosingBook(case)
    if "conditional" in features and settings.conditional_orders == "at_midpoint":
        yield TimedConditionals(case, Ranking(AtTheMidpoint(case), CONDITIONAL))
    elif "conditional" in features:
        yield Conditionals(case, ranking(pairing, CONDITIONAL))
    if "alert" in features:
        yield AlertsInTurn(case, ranking(pairing, ALERT))
    yield Queues(case, ranking(pairing))
