"""Generated days of the references, and of engines with seeded faults, in each form."""

from functools import partial

import pytest

from alp_reference.messages import Accepted, Trade
from alp_specs.catalogue import venues
from alpcheck import faults
from alpcheck.audit import plan
from audit.audit_exports import run
from audit.audit_recordings import generated, write_csv, write_fix, write_trace

FORMS = {
    "trace": write_trace,
    "csv": write_csv,
    "fix": write_fix,
    "csv without answers": partial(write_csv, answers=False),
    "late fills by side": partial(write_csv, delay=3000, by_side=True),
    "drop copy": partial(write_fix, version="FIX.4.2", drop_copy=True, match_ids=False),
}


def audited(folder, venue, form, steps):
    FORMS[form](folder / form, steps)
    reset = steps[0].input
    return run(folder / form, venue, days={None: reset.day}, usd_rate=reset.usd_rate)


@pytest.mark.parametrize("venue", venues())
def test_recordings_of_the_reference_are_clean(tmp_path, venue, monkeypatch):
    monkeypatch.setattr(plan, "JOB_EVENTS", 1)
    trades = 0
    for number in range(6):
        steps = generated(venue, number)
        outputs = [type(output) for step in steps for output in step.outputs]
        trades += outputs.count(Trade)
        for form in FORMS if Accepted in outputs else ():
            assert audited(tmp_path / str(number), venue, form, steps).violations == [], form
    assert trades


@pytest.mark.parametrize("venue", venues())
def test_recordings_of_seeded_faults_are_flagged(tmp_path, venue, monkeypatch):
    """A trace shows every fault. A log shows those that a trade's place in the queue betrays."""
    monkeypatch.setattr(plan, "JOB_EVENTS", 1)
    flagged = 0
    for fault in faults.faults(venue)[::5]:
        days = (generated(venue, n, faults.build(venue, fault.name)) for n in range(12))
        steps = next((day for day in days if any(step.findings for step in day)), None)
        if steps is None:
            continue
        at = next(at for at, step in enumerate(steps) if step.findings)
        finding, steps = steps[at].findings[0], steps[: at + 2]
        in_logs = "could have traded" in finding.message and "principal" not in str(steps)
        for form in ("trace", "csv", "fix") if in_logs else ("trace",):
            report = audited(tmp_path / fault.name, venue, form, steps)
            # With no cancel on record, an order may have gone on meeting its client's own.
            doubts = report.tables.get("Findings that the recording cannot support", ())
            unseen = {row["rule"] for row in doubts if "own cancels" in row["because"]}
            shown = {v.rule for v in report.violations} | (unseen if form == "csv" else set())
            assert finding.rule in shown, (fault.name, form)
        flagged += 1
    assert flagged >= 3
