from itertools import chain, islice
from statistics import median

import pytest

from alp_reference import venues as reference
from alp_specs.catalogue import FIX_ONLY, rulebook, venues
from alp_specs.judge import Judge
from alpcheck.engines.reference import LocalConnection, ReferenceConnection
from alpcheck.errors import InputError
from alpcheck.faults import build, faults
from alpcheck.faults.seeding import without
from alpcheck.faults.trials import run_trial
from alpcheck.generate import Days
from alpcheck.session import Session

EVERY = [fault for venue in venues() for fault in faults(venue)]
every_venue = pytest.mark.parametrize("venue", venues())

# One for each kind of fault that dark pools and open-source engines are known to have had.
KNOWN_KINDS = """
    pro-rata-for-priority principal-admitted agency-not-first qualified-by-default
    offset-finer-than-step tier-change-misses-resting-orders stale-offer split-pool opt-out-ignored
    ranking-with-a-cycle partial-fill-loses-place freed-slot-reused amended-limit-does-not-cross
    refused-amendment-loses-order decrease-not-applied ioc-rests-after-partial-fill
    fok-counts-barred-contras minimum-sweeps-past-limit iceberg-peg-frozen iceberg-creates-shares
    leftover-overfills-tiny-order live-id-reused filled-order-cancelled float-in-price
"""


def find(venue, name):
    return next(fault for fault in faults(venue) if fault.name == name)


def test_the_catalogue_is_large_and_has_the_known_kinds():
    names = {fault.name for fault in EVERY}
    assert len(names) >= 80 and names >= set(KNOWN_KINDS.split())
    assert len({fault.description for fault in EVERY}) == len(names)
    assert all(fault.description.endswith(".") for fault in EVERY)


@every_venue
def test_a_fault_is_aimed_at_each_required_rule(venue):
    rules = [rule for rule in rulebook(venue).rules if rule.feature != FIX_ONLY]
    required = {rule.id for rule in rules if rule.kind == "required"}
    assert {fault.rules[0] for fault in faults(venue)} == required
    assert {rule for fault in faults(venue) for rule in fault.rules} <= {r.id for r in rules}


@every_venue
def test_faulty_engines_say_the_same_hello_and_leave_the_reference_sound(venue):
    days = list(chain(*islice(Days(venue, 1), 4)))
    before = Session(ReferenceConnection(venue), Judge(venue)).send(days)
    for fault in faults(venue):
        engine = build(venue, fault.name)
        assert engine.hello() == reference.build(venue).hello()
        for step in before:
            engine.handle(step.input)
    assert Session(ReferenceConnection(venue), Judge(venue)).send(days) == before


def test_an_unknown_name_lists_the_valid_ones():
    with pytest.raises(InputError, match=r"(?s)Did you mean halt-ignored\?.*stale-offer"):
        build("jpmx", "halt-ignore")
    with pytest.raises(InputError, match="jpmx has no seeded fault 'fills-by-time'"):
        build("jpmx", "fills-by-time")


def test_a_seed_that_would_change_nothing_is_an_error():
    with pytest.raises(LookupError):
        without(reference.compose("jpmx"), "admission", print)


@every_venue
def test_a_sample_is_caught_under_the_right_rule_with_short_reproductions(venue):
    small = [fault for fault in faults(venue) if fault.kind not in ("history", "size")]
    trials = [run_trial(fault, 1) for fault in small[venues().index(venue) :: 12]]
    assert [trial.fault for trial in trials if trial.rule not in trial.expected] == []
    lengths = [trial.inputs for trial in trials if trial.kind != "chance"]
    assert median(lengths) <= 5 and max(lengths) <= 10


@pytest.mark.parametrize(
    ("venue", "name"),
    [
        ("blockmatch", "iceberg-creates-shares"),
        ("clsa", "amended-total-taken-as-open"),
        ("jpmx", "minimum-stops-queue"),
        ("posit-2019", "eighty-twenty-ignored"),
        ("posit-2023", "third-passes-second"),
    ],
)
def test_generated_days_alone_catch_an_engine_that_declares_no_readings(venue, name):
    trial = run_trial(find(venue, name), 1, scenarios=False, declared=False)
    assert trial.rule in trial.expected and "scenario" not in trial.found_by


def test_a_biased_draw_passes_every_step_and_is_still_caught():
    engine = LocalConnection(build("posit-2019", "one-client-served-first"))
    steps = Session(engine, Judge("posit-2019")).send(chain(*islice(Days("posit-2019", 1), 30)))
    assert not any(step.findings for step in steps)
    trial = run_trial(find("posit-2019", "one-client-served-first"), 1, scenarios=False)
    assert (trial.rule, trial.inputs) == ("POSIT19-6-random", None)
