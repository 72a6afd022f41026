"""Groups a run's violations by their likely cause, and puts the cause first.

Shrinking leaves in a reproduction only what the failure needs. So the failure that needs least is
the nearest to the fault, above all if what it needs is its own rule's subject. One that needs all
the same things, and perhaps more, is likely to be the same fault seen from further away, and so is
one that was seen once or twice beside a more basic one that was seen all the time.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from alp_reference.market import spreads_of
from alp_reference.messages import Amend, Client, ClientUpdate, Input, New, Quote, Reset
from alp_reference.prices import units
from alp_reference.times import date_of, instant
from alp_specs.catalogue import Rule, rulebook
from alp_specs.rules.prices import to_step
from alpcheck.report.model import Violation

# What a reproduction may need: its words, and the start of each topic whose subject it is.
_NEEDS = {
    "min_qty": ("a minimum quantity", "min_qty remainder small_ aggregation per_contra top_up "
                "eighty_twenty alert_threshold cancel_below_min"),
    "min_qty_per_contra": ("a minimum for each contra", "per_contra"),
    "cancel_below_min": ("cancelling below the minimum", "cancel_below_min"),
    "display_qty": ("an iceberg", "iceberg"),
    "peg_offset": ("a peg offset", "peg_offset"),
    "expire": ("an expiry time", "expire"),
    "conditional": ("a conditional order", "conditional invitation firm_up flagged router_only"),
    "alert": ("an Alert order", "alert"),
    "ioc": ("an immediate-or-cancel order", "ioc passive_ioc"),
    "fok": ("a fill-or-kill order", "fok order_types"),
    "close": ("a market-on-close order", "closing"),
    "short_sell": ("a short sale", "short_sale"),
    "principal": ("a principal order", "principal agency closing_agency conditional_agency"),
    "off_tick": ("a limit between the exchange's ticks", "tick route_tick decimals"),
    "avoid_tiers": ("a choice of tiers", "counterparty client_update"),
    "avoid_clients": ("a named exclusion", "exclusion client_update"),
    "self_match": ("a self-match setting", "self_match"),
    "broker_priority": ("broker priority", "broker_priority"),
    "default_peg": ("a default peg", "defaults"),
    "default_min_qty": ("a default minimum", "defaults"),
    "amend": ("an amendment", "amend restamp"),
    "cancel": ("a cancel", "cancel deferred_cancel"),
    "client": ("a change of a client's settings", "client_update"),
    "status": ("a halt or a cooling-off", "halt cooling_off closing_suspension"),
    "suspend": ("a suspension", "suspension"),
    "requote": ("a quote that moves", "bbo quote alert_retry"),
    "half": ("a half day", "hours"),
    "closed": ("a closed day", "hours"),
}  # fmt: skip

# Rules that a fault elsewhere easily breaks as well, from the nearest to a cause to the furthest.
_CONSEQUENCES = """
    quantities bbo limit peg cross price_priority agency_priority broker_priority tier_priority
    size_priority time_priority taker_price pro_rata leftover top_up eighty_twenty small_allocation
    midpoint_first aggregation per_contra small_remainder price_points restamp far_touch
    internal_first routed_reversed fok routing pull_back end_of_day invitation conditional_priority
    closing_book closing_priority alert_count alert_retry alert_timer alert_lunch alert_resting
    alert_threshold alert_aggregation
""".split()  # noqa: SIM905


# A rule that is broken this many times as often as another is not that one's side effect.
_DWARFS = 5


class _Suspect(NamedTuple):
    violation: Violation
    rule: Rule
    needs: frozenset[str]
    times: int

    @property
    def foreign(self) -> frozenset[str]:
        """What it needs that is not its own rule's subject."""
        return frozenset(n for n in self.needs if not self.rule.topic.startswith(_subjects(n)))

    @property
    def place(self) -> int:
        """Among the consequences. Any stray reply may fit another reading of a settled point."""
        if self.rule.topic in _CONSEQUENCES:
            return _CONSEQUENCES.index(self.rule.topic)
        return len(_CONSEQUENCES) if self.rule.readings else -1

    @property
    def doubts(self) -> tuple[bool, ...]:
        return self.violation.known, self.rule.kind == "open", self.violation.follows is not None

    def rank(self, others: Sequence["_Suspect"]) -> tuple[object, ...]:
        """One that undercuts another takes that one's place, if it is the better."""
        undercut = any(other.undercuts(self) for other in others)
        nearest = min(each.distance() for each in others if each is self or self.undercuts(each))
        return self.doubts, undercut, nearest, self.distance()

    def distance(self) -> tuple[int, ...]:
        """Lower for a failure that is nearer to its cause."""
        violation = self.violation
        # A scenario is aimed at one rule, while a generated day meets every rule by chance.
        # A statistical failure has no steps, and so says nothing of what it needs.
        by_chance = not violation.steps or not (violation.found_by or "").startswith("the scenario")
        further = self.rule.feature != "core" and self.place >= 0
        return by_chance, further, len(self.needs), len(self.foreign), self.place

    def undercuts(self, other: "_Suspect") -> bool:
        """Whether it shows that the other is only a consequence, however each was found."""
        if other.place < 0 or self.doubts > other.doubts or not self.violation.steps:
            return False
        more_basic = self.place < other.place
        if more_basic and self.times >= _DWARFS * other.times and self.foreign <= other.needs:
            return True
        if not self.needs <= other.needs:
            return False
        # The fault shows without the other's subject, or just where this rule's subject is.
        spared = other.needs - other.foreign - self.needs
        about_this = self.place < 0 and self.needs == other.foreign and not self.foreign
        return bool(more_basic and spared) or bool(about_this and self.needs)

    def explains(self, other: "_Suspect") -> bool:
        if self.violation.known != other.violation.known:
            return False
        if other.violation.follows == self.rule.id:
            return True
        if other.rule.kind == "open":
            return self.rule.kind != "open" or bool(self.needs & other.needs)
        alike = self.needs - {"off_tick"} <= other.needs
        return alike and (other.place >= 0 or bool(self.needs & other.needs))


def _subjects(need: str) -> tuple[str, ...]:
    return tuple(_NEEDS[need][1].split())


def by_likely_cause(
    venue: str, violations: Sequence[Violation], times: Mapping[str, int] | None = None
) -> list[Violation]:
    """The violations with each cause ahead of its consequences, and `cause` set on each group.

    `times` says how often each rule was broken.
    """
    rules = {rule.id: rule for rule in rulebook(venue).rules}
    suspects = [
        _Suspect(
            each,
            rules[each.rule],
            needs([step.input for step in each.steps]),
            (times or {}).get(each.rule) or 1,
        )
        for each in violations
        if each.rule in rules
    ]
    groups: list[list[_Suspect]] = []
    for suspect in sorted(suspects, key=lambda each: each.rank(suspects)):
        group = next((group for group in groups if group[0].explains(suspect)), None)
        if group is None:
            groups.append([suspect])
        else:
            group.append(suspect)
    grouped = [replace(each.violation, cause=_cause(group)) for group in groups for each in group]
    # A user's own scenario can fail without naming any rule.
    return grouped + [each for each in violations if each.rule not in rules]


def _cause(group: list[_Suspect]) -> str:
    if len(group) == 1:
        return ""
    rule = group[0].rule
    said = f"One fault under {rule.id} ({rule.title}) would explain {len(group)} failures."
    shared = [words for name, (words, _) in _NEEDS.items() if all(name in s.needs for s in group)]
    return f"{said} Each reproduction has {' and '.join(shared)}." if shared else said


def needs(inputs: Sequence[Input]) -> frozenset[str]:
    """What a day has beyond plain orders on one quote."""
    if not inputs or not isinstance(reset := inputs[0], Reset):
        return frozenset()
    found = {name for message in inputs for name in _terms(reset, message)}
    quoted = [message.symbol for message in inputs if isinstance(message, Quote)]
    if len(quoted) > len(set(quoted)):
        found.add("requote")
    return frozenset(found & _NEEDS.keys())


def _terms(reset: Reset, message: Input) -> Iterator[str]:
    yield str(message.__struct_config__.tag)
    if isinstance(message, Reset):
        yield message.day
        yield from (name for client in message.clients for name in _stated(client))
    elif isinstance(message, ClientUpdate):
        yield from _stated(message.client)
    elif isinstance(message, New):
        yield from (*_stated(message), message.tif, message.side, message.capacity)
    if isinstance(message, New | Amend) and message.limit is not None:
        price, date = units(message.limit), date_of(instant(reset.time))
        symbol = getattr(message, "symbol", None)
        stocks = (each for each in reset.instruments if symbol in (None, each.symbol))
        if any(to_step(spreads_of(each, date), price) != price for each in stocks):
            yield "off_tick"


def _stated(value: New | Client) -> Iterator[str]:
    return (name for name in value.__struct_fields__ if name != "client" and getattr(value, name))
