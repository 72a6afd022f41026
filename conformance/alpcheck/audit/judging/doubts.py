"""Which findings a recording cannot support. They are shown as undecided, never as violations."""

from dataclasses import dataclass, field

from alp_reference.messages import Cancelled
from alp_specs.catalogue import Rule
from alp_specs.judge import Finding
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
_OF_THE_MARKET = frozenset(("hours", "halt", "quote", "bbo", "odd_lot"))


@dataclass
class Doubts:
    # By topic: rules that the data cannot decide, and rules whose evidence had to be inferred.
    unchecked: dict[str, str] = field(default_factory=dict)
    inferred: dict[str, str] = field(default_factory=dict)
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

    def __bool__(self) -> bool:
        return bool(
            self.orders
            or self.terms
            or self.ranks
            or self.unlisted
            or self.hole
            or self.any_step_unsure
        )

    def lose_terms(self, id: str, why: str) -> None:
        self.terms[id] = self.orders[id] = why

    def silence(self, rule: Rule, finding: Finding, step: Step) -> bool:
        """Whether the finding is only the absence of what the recording never shows."""
        cancel = finding.output is not None and type(step.outputs[finding.output]) is Cancelled
        if cancel and self.cancels_may_be_asked and rule.topic != "quantities":
            return True
        unshown = finding.output is None or rule.topic == "firm_up"
        return rule.topic in self.unchecked or (unshown and rule.topic in self.inferred)

    def about(self, rule: Rule, finding: Finding, step: Step) -> str | None:
        """Why this finding may not be the pool's fault."""
        topic, orders = rule.topic, finding.orders
        if step.blind and "quotes" in rule.needs:
            return "a quote could not be read"
        if step.guessed and topic in _OF_THE_PAIR:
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
        weighed = "orders" in rule.needs and next(iter(self.orders.values()), None)
        return self.hole or _first(self.orders, orders) or weighed or None


def _first(reasons: dict[str, str], orders: tuple[str, ...]) -> str | None:
    return next((reasons[id] for id in orders if id in reasons), None)
