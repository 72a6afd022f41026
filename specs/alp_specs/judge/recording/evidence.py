"""Which rules a recording can decide, given the facts that it lacks."""

from alp_specs.catalogue import Rulebook
from alp_specs.judge.facts import Evidence
from alp_specs.judge.findings import Recording

_MISSING = {
    "quotes": "the exchange's quotes",
    "clients": "the clients' tiers and settings",
    "lots": "board lots",
    "orders": "orders from before the recording began",
    "routing": "what was sent to the exchange",
    "day_range": "the day's high and low",
}


def evidence_of(book: Rulebook, recording: Recording | None) -> Evidence:
    missing = recording.missing if recording else frozenset()
    ids = {t: rule.id for t, rule in book.by_topic().items() if missing.isdisjoint(rule.needs)}
    return Evidence(ids, True, recording.latency, missing) if recording else Evidence(ids)


def unchecked_rules(book: Rulebook, evidence: Evidence) -> dict[str, str]:
    return {
        rule.id: "needs " + " and ".join(_MISSING[f] for f in rule.needs if evidence.lacks(f))
        for rule in book.testable()
        if evidence.lacks(*rule.needs)
    }
