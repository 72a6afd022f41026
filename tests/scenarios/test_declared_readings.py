"""Every open rule can be broken: by an engine that declares one reading and follows another."""

from itertools import permutations

import pytest

from alp_reference.rulebooks.topics import topics
from alp_specs.catalogue import rulebook, venues
from alp_specs.judge import Judge
from alpcheck import scenarios
from alpcheck.engines.reference import ReferenceConnection
from alpcheck.session import Session

# Some questions arise only under a certain reading of another rule.
ARISES_UNDER = {
    "market_rank": {"through_touch": "by_limit", "rank_price": "limit"},
    "self_match_action": {"self_match_default": "prevent"},
}

# Waiting for a range would explain any missed cross, so the judge files it as one.
FILED_UNDER = {("no_day_range", "wait"): "cross"}


def broken(venue, followed, declared):
    engine = ReferenceConnection(venue, followed)
    session = Session(engine, Judge(venue, choices=engine.hello.choices | declared))
    for scenario in scenarios.scenarios(venue):
        yield from (finding.rule for finding in scenarios.run(scenario, session, 1).findings)


@pytest.mark.parametrize(
    ("venue", "rule"),
    [pytest.param(v, rule, id=rule.id) for v in venues() for rule in rulebook(v).open_rules()],
)
def test_the_scenarios_hold_an_engine_to_the_reading_that_it_declares(venue, rule):
    ids = {each.topic: each.id for each in rulebook(venue).open_rules()}
    needed = ARISES_UNDER.get(rule.topic, {})
    others = {ids[topic]: reading for topic, reading in needed.items() if topic in ids}
    named = [reading for reading in rule.readings if reading != "any"]
    pairs = list(permutations(named, 2)) or [("any", *named)]
    # A lenient reading also passes whatever the first does, so that one pair must not fail.
    if (tolerated := (named[0], topics()[rule.topic].get("lenient"))) in pairs:
        pairs.remove(tolerated)
        first, lenient = tolerated
        assert list(broken(venue, {**others, rule.id: first}, {rule.id: lenient})) == []
    # The first pair and the last, to keep the test short.
    for followed, declared in pairs[:: max(1, len(pairs) - 1)]:
        found = broken(venue, {**others, rule.id: followed}, {rule.id: declared})
        topic = FILED_UNDER.get((rule.topic, followed), rule.topic)
        assert rulebook(venue).by_topic()[topic].id in found, (
            f"follows {followed}, declares {declared}"
        )
