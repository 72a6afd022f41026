"""The quick ways of reading and rebuilding orders, held to the plain ones on seeded days."""

import random
from collections import Counter

import msgspec
import pytest
from rough_logs import trading, trials

from alp_reference.venues import build
from alp_specs.catalogue import rulebook, venues
from alpcheck import faults
from alpcheck.audit.judging import logs
from alpcheck.audit.options import Options
from alpcheck.audit.read import alike, sources, table_columns, timed
from alpcheck.audit.read.recognise import find_sources
from alpcheck.errors import InputError
from alpcheck.fix_messages import STANDARD
from alpcheck.tables.mapping import Mapping
from audit.audit_exports import run
from audit.audit_recordings import generated, write_csv, write_fix
from audit.test_audit_quotes import damaged

WRITERS = (
    write_csv,
    write_fix,
    lambda folder, steps: write_csv(folder, steps, answers=False),
    lambda folder, steps: write_csv(folder, steps, delay=300, by_side=True),
    lambda folder, steps: write_fix(folder, steps, delay=300),
)


def engine_of(venue, dice):
    if dice.random() < 0.4:
        return faults.build(venue, dice.choice([*faults.faults(venue)]).name)
    return build(venue, {r.id: dice.choice([*r.readings]) for r in rulebook(venue).open_rules()})


def results(folder, venue):
    try:
        report = run(folder, venue)
    except InputError as error:
        return str(error)
    rules = [(r.rule, r.status, r.violations, r.undecided) for r in report.rules]
    violations = [(v.rule, v.file, v.line, v.message) for v in report.violations]
    return report.verdict, violations, rules, report.readings, report.shortfalls, report.tables


def check_direct(folder, monkeypatch, venue, seed):
    """How many books were judged directly, and how many were not."""
    dice, taken, directly = random.Random(seed), Counter(), logs._Attempt.directly
    WRITERS[seed % len(WRITERS)](folder, generated(venue, seed, engine_of(venue, dice)))

    def counted(*given):
        outcome = directly(*given)
        taken[outcome is not None] += 1
        return outcome

    with monkeypatch.context() as patch:
        patch.setattr(logs._Attempt, "directly", counted)
        quick = results(folder, venue)
        patch.setattr(logs._Attempt, "directly", lambda *_: None)
        assert quick == results(folder, venue), seed
    return taken


@pytest.mark.parametrize("venue", venues())
def test_a_book_that_is_judged_directly_gives_the_same_report(tmp_path, monkeypatch, venue):
    taken = sum(
        (check_direct(tmp_path / str(n), monkeypatch, venue, n) for n in range(15)), Counter()
    )
    assert taken[True] > 5 and taken[False] > 0


def orders_read(path):
    try:
        (source,), _ = find_sources([path], Mapping(), STANDARD, Options(), path.parent)
        (parsed,) = (sources.parse((source, *each)) for each in source.blocks())
    except InputError as error:
        return str(error)
    pages = {(at, shelf): msgspec.msgpack.decode(page.data) for at, shelf, page in parsed.pages}
    return pages, parsed.contents, parsed.records, parsed.skips


def check_alike(folder, monkeypatch, seed):
    """How many rows were read many at a time."""
    dice, venue, taken = random.Random(seed), venues()[seed % 5], []
    if seed % 3:
        day = trading.play(venue, build(venue), seed, 100)
        form = ("requests and answers", "blotter")[seed % 3 - 1]
        trials.write(folder, day, form, dice.choice(("clean", "together", "seconds")), seed)
    else:
        write_csv(folder, generated(venue, seed), by_side=seed % 2)

    def counted(*given):
        taken.append(alike.read_alike(*given))
        return taken[-1]

    names = ("order_events", "blotter", "orders", "executions", "trades")
    for path in (path for path in sorted(folder.iterdir()) if path.stem in names):
        if len(lines := path.read_text().splitlines()) > 31:
            path.write_text(damaged(lines, dice), encoding="utf-8")
        with monkeypatch.context() as patch:
            patch.setattr(table_columns, "WORTH_IT_BYTES", 0)
            patch.setattr(alike, "FEWEST", 2)
            patch.setattr(timed, "read_alike", counted)
            quick = orders_read(path)
            patch.setattr(timed, "read_alike", lambda *_: {})
            assert quick == orders_read(path), (seed, path.name)
    return sum(map(len, taken))


def test_rows_read_many_at_a_time_are_what_rows_read_singly_are(tmp_path, monkeypatch):
    assert sum(check_alike(tmp_path / str(n), monkeypatch, n) for n in range(15)) > 300
