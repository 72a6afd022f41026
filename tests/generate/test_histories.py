"""Every term, after every history, with probes that would show it lost or overdone."""

from itertools import chain, islice
from random import Random

import pytest

from alp_reference.messages import Trade
from alp_reference.rulebooks.values import drawn
from alp_reference.venues import build
from alp_specs.catalogue import rulebook, venues
from alp_specs.judge import Judge
from alpcheck.engines.reference import LocalConnection, ReferenceConnection
from alpcheck.faults import faults
from alpcheck.faults.trials import run_trial
from alpcheck.generate.days import offer_for
from alpcheck.generate.histories import Cell, Histories
from alpcheck.session import Session
from generate.sendable import check


def histories(venue, **options):
    return Histories(offer_for(venue, **options), "1")


def replies(steps):
    return [(step.input, step.outputs) for step in steps]


@pytest.mark.parametrize("venue", venues())
def test_the_reference_passes_and_reaches_nearly_every_cell(venue):
    source, session = histories(venue), Session(ReferenceConnection(venue), Judge(venue))
    cells = reached = 0
    for told in chain(islice(source.covering(), 120), islice(source.longer(), 30)):
        check(venue, rulebook(venue).features, told.inputs)
        steps = session.send(told.inputs)
        assert [finding for step in steps for finding in step.findings] == []
        cells, reached = cells + len(told.cells), reached + len(told.reached(replies(steps)))
    assert reached >= 0.98 * cells > 100


@pytest.mark.parametrize("venue", venues())
def test_the_reference_passes_stoppages_and_upheavals(venue):
    source, session = histories(venue), Session(ReferenceConnection(venue), Judge(venue))
    trades = 0
    for told in chain(islice(source.stoppages(), 60), islice(source.upheavals(), 60)):
        check(venue, rulebook(venue).features, told.inputs)
        steps = session.send(told.inputs)
        assert [finding for step in steps for finding in step.findings] == []
        trades += any(type(output) is Trade for step in steps for output in step.outputs)
    assert trades > 60


def test_each_cell_is_there_once_on_both_sides():
    cells = histories("blockmatch").cells()
    assert len(cells) == len(set(cells))
    assert {cell._replace(side="buy") for cell in cells} == {c for c in cells if c.side == "buy"}
    assert {cell.book for cell in cells} == {"continuous", "conditional", "closing"}
    assert Cell("a minimum", "a part fill and a bolder limit", "continuous", "sell") in cells
    assert Cell("a tier that it avoids", "lunch", "closing", "buy") in cells


def test_cells_follow_the_engines_features_and_parts():
    cells = histories("blockmatch", features=["core"], lacking=["min_qty", "amend"]).cells()
    assert {cell.book for cell in cells} == {"continuous"}
    assert not [c for c in cells if c.term == "a minimum" or c.history == "an increase"]


def test_a_cell_whose_order_never_trades_is_not_reached():
    engine = build("jpmx")
    told = next(t for t in histories("jpmx").covering() if t.cells[0].history == "a part fill")
    answers = [(message, engine.handle(message)) for message in told.inputs]
    assert told.reached(answers) == told.cells
    idle = [(m, [each for each in outputs if type(each) is not Trade]) for m, outputs in answers]
    assert told.reached(idle) == []


def test_a_reprice_after_a_fill_that_drops_the_minimum_is_caught_in_five_inputs():
    [fault] = [f for f in faults("clsa") if f.name == "reprice-after-fill-drops-minimum"]
    trial = run_trial(fault, 1)
    assert (trial.rule, trial.found_by, trial.inputs) == ("CLSA-B12a", "a history", 5)


@pytest.mark.parametrize("seed", [0, 3, 7])
def test_any_rulebook_has_histories_that_its_reference_passes(seed):
    book = drawn(Random(seed))
    session = Session(LocalConnection(build(book)), Judge(book))
    days = [told.inputs for told in islice(histories(book).covering(), 40)]
    assert len(days) == 40
    assert [finding for step in session.send(chain(*days)) for finding in step.findings] == []
