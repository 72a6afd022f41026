"""Which findings a recording cannot support. They are shown as undecided, never as violations."""

from bisect import bisect_right
from dataclasses import dataclass, field, replace

from msgspec import structs

from alp_reference.messages import Cancelled, New, Trade
from alp_specs.catalogue import Rule
from alp_specs.judge import Finding
from alpcheck.audit.judging.final_states import HIDDEN, FinalStates
from alpcheck.audit.step import Step

# A trade breaks these on its own terms, whatever else was in the book.
_OF_THE_TRADE = frozenset(
    """hours halt quote bbo limit peg odd_lot tick decimals price_points day_range suspension
    short_sale principal qualified opt_out counterparty exclusion self_match no_cross
    max_lots""".split()  # noqa: SIM905
)
_OF_THE_PAIR = frozenset(
    "counterparty exclusion self_match self_match_default min_qty per_contra".split()  # noqa: SIM905
)
_END_AN_ORDER = frozenset(("end_of_day", "expire", "cancel", "ioc"))
_OF_THE_MARKET = frozenset(("hours", "halt", "quote", "bbo", "odd_lot"))


@dataclass
class Doubts:
    # By topic: rules that the data cannot decide, and rules whose evidence had to be inferred.
    unchecked: dict[str, str] = field(default_factory=dict)
    inferred: dict[str, str] = field(default_factory=dict)
    # By topic: rules that cannot pass, though a violation stands. Only the first lower the verdict.
    partly: dict[str, str] = field(default_factory=dict)
    absent: dict[str, str] = field(default_factory=dict)
    # By topic: what to export, where the audit knows that better than the judge.
    remedies: dict[str, str] = field(default_factory=dict)
    # Orders that are taken as refused, each with the topic that calls for it.
    unanswered: list[tuple[Step, str]] = field(default_factory=list)
    final_states: FinalStates = field(default_factory=FinalStates)
    # The times at which the exchange shut and opened again, in turn.
    closures: list[int] = field(default_factory=list)
    # When the pool first acted at a time for which the quote is not known.
    without_quotes: int = 0
    # The time of the feed's last quote, if the file may end there.
    quotes_may_end: int | None = None
    # Whether a halt never lifts, and began while the feed ran, so that its end may be lost too.
    halted_before_end: bool = False
    # By id: orders whose time or open shares are not known, and those whose terms are not.
    orders: dict[str, str] = field(default_factory=dict)
    terms: dict[str, str] = field(default_factory=dict)
    # Orders that the pool may rightly have ranked as principal, though the audit does not.
    ranks: dict[str, str] = field(default_factory=dict)
    unlisted: set[str] = field(default_factory=set)
    # Why the book may have been wrong from some point on.
    hole: str = ""
    # Whether any step was blind or guessed.
    any_step_unsure: bool = False
    # Where requests are not recorded, any cancel may have been asked for.
    cancels_may_be_asked: bool = False
    self_match_cancels: bool = False
    _ended: set[str] = field(default_factory=set)

    def __bool__(self) -> bool:
        return bool(
            self.final_states.settled
            or self.without_quotes
            or self.orders
            or self.terms
            or self.ranks
            or self.unlisted
            or self.hole
            or self.any_step_unsure
        )

    def before_the_first(self) -> "Doubts":
        """As they stood while nothing in the book was in doubt."""
        return replace(
            self, final_states=FinalStates(), without_quotes=0, orders={}, terms={}, ranks={},
            unlisted=set(), hole="", any_step_unsure=False,
        )  # fmt: skip

    def lose_terms(self, id: str, why: str) -> None:
        self.terms[id] = self.orders[id] = why

    def end(self, id: str) -> None:
        """Whatever is unknown about an order, it takes no share once it is seen to be cancelled."""
        if id in self.orders:
            self._ended.add(id)

    def infer_refusal(self, step: Step, topic: str) -> None:
        self.unanswered.append((Step(step.message, step.time, step.place), topic))
        self.partly[topic] = "needs the pool's answers: an order that it refuses has none on record"

    def is_closed(self, time: int) -> bool:
        return bool(bisect_right(self.closures, time) % 2)

    def is_blind(self, step: Step) -> bool:
        return step.blind or self._is_past_the_quotes(step)

    def _is_past_the_quotes(self, step: Step) -> bool:
        return self.quotes_may_end is not None and step.time >= self.quotes_may_end

    def trusts(self, orders: tuple[str, ...]) -> bool:
        """Whether these orders were as the judge took them to be."""
        known = self.unlisted.isdisjoint(orders) and self.orders.keys().isdisjoint(orders)
        return known and not self.hole and self.final_states.settled.keys().isdisjoint(orders)

    def silence(self, rule: Rule, finding: Finding, step: Step) -> bool:
        """Whether the finding is only the absence of what the recording never shows."""
        cancel = finding.output is not None and type(step.outputs[finding.output]) is Cancelled
        if (
            cancel
            and (self.cancels_may_be_asked or self.is_closed(step.time))
            and rule.topic != "quantities"
        ):
            return True
        unshown = finding.output is None or rule.topic == "firm_up"
        return rule.topic in self.unchecked or (unshown and rule.topic in self.inferred)

    def about(self, rule: Rule, finding: Finding, step: Step) -> str | None:
        """Why this finding may not be the pool's fault, under one reading at least."""
        others = (structs.replace(finding, orders=orders) for orders in finding.or_orders)
        reasons = (self._about(rule, each, step) for each in (finding, *others))
        return next(filter(None, reasons), None)

    def _about(self, rule: Rule, finding: Finding, step: Step) -> str | None:
        topic, orders = rule.topic, finding.orders
        if topic == "halt" and self.halted_before_end and self._is_past_the_quotes(step):
            return "the feed ends while the stock is halted"
        if self.is_blind(step) and _turns_on_the_quote(rule, finding):
            return "the quote at that time is not known"
        if self.final_states.settled and self._is_hidden(rule, finding, step):
            return HIDDEN
        if step.guessed and (topic in _OF_THE_PAIR or _all_traded(finding, step, rule)):
            return "the fills do not say who traded with whom"
        if "clients" in rule.needs and (
            self.unlisted.intersection(orders) or (self.unlisted and "orders" in rule.needs)
        ):
            return "a client is not in the client list"
        if topic not in _OF_THE_MARKET and (why := _first(self.terms, orders)):
            return why
        if topic in _OF_THE_TRADE and finding.output is not None:
            return None
        if (why := _first(self.ranks, orders)) and "clients" in rule.needs:
            return why
        if step.inferred and finding.output == 0:
            return "the recording has no answer to the request"
        live = (why for id, why in self.orders.items() if id not in self._ended)
        weighed = "orders" in rule.needs and next(live, None)
        return self.hole or _first(self.orders, orders) or weighed or None

    def _is_hidden(self, rule: Rule, finding: Finding, step: Step) -> bool:
        states, orders, at = self.final_states, finding.orders, finding.output
        topic = None if rule.topic == "cross" and _all_traded(finding, step, rule) else rule.topic
        if at is not None and type(step.outputs[at]) is Trade:
            known = states.may_explain_trade(topic, orders, step.time, step.places[at])
            if known is not None:
                return known
        own = _own_contras(finding, step) if self.self_match_cancels else ()
        return states.may_explain(topic, orders, step.time, undone=at is None) or any(
            states.settled.get(id, 0) > step.time for id in own
        )


def _turns_on_the_quote(rule: Rule, finding: Finding) -> bool:
    """A feed that is silent hides halts too, and with them a ground for any cancel or refusal."""
    left_open = finding.output is None and len(finding.orders) == 1 and rule.topic in _END_AN_ORDER
    settled = left_open or rule.topic in _OF_THE_TRADE or rule.topic in ("min_qty", "quantities")
    return "quotes" in rule.needs or not settled


def _all_traded(finding: Finding, step: Step, rule: Rule) -> bool:
    """Whether a finding is only about who among a reply's fills went first, or with whom."""
    return len(rule.needs) >= 3 and _traded(step).issuperset(finding.orders)


def _own_contras(finding: Finding, step: Step) -> list[str]:
    """Where a new order missed a cross and was cancelled, its client's own that it may have met."""
    new = step.message
    if finding.output is not None or finding.book is None or type(new) is not New:
        return []
    if new.id not in finding.orders or Cancelled not in map(type, step.outputs):
        return []
    contras = (row for row in finding.book.rows if (row.side == "buy") != (new.side == "buy"))
    return [row.id for row in contras if row.client == new.client]


def _traded(step: Step) -> set[str]:
    return {id for each in step.outputs if type(each) is Trade for id in (each.buy, each.sell)}


def _first(reasons: dict[str, str], orders: tuple[str, ...]) -> str | None:
    return next((reasons[id] for id in orders if id in reasons), None)
