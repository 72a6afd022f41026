"""What a finding rests on, which the rule that it is filed under does not always say."""

from collections.abc import Mapping

from msgspec.structs import replace

from alp_reference.messages import Trade
from alp_specs.catalogue import Rule
from alp_specs.judge import Finding
from alpcheck.audit.step import Step

# Each of these may keep two orders apart, and so may be blamed when two do not meet.
_OBSTACLES = frozenset(
    """hours halt quote old_quote locked cooling_off bbo limit peg odd_lot tick decimals
    price_points day_range suspension short_sale principal qualified opt_out counterparty
    exclusion self_match no_cross max_lots order_types min_qty""".split()  # noqa: SIM905
)


def ground_of(rule: Rule, finding: Finding, step: Step, topics: Mapping[str, Rule]) -> Rule:
    """A missed cross in a locked market needs all the facts that any missed cross needs."""
    if rule.topic not in _OBSTACLES or "cross" not in topics:
        return rule
    if finding.output is None:
        return topics["cross"] if len(finding.orders) > 1 else rule
    trade = step.outputs[finding.output]
    passed_over = type(trade) is Trade and {*finding.orders} - {trade.buy, trade.sell}
    return replace(topics["cross"], topic="time_priority") if passed_over else rule
