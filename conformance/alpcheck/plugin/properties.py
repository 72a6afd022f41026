"""The four invariants as Hypothesis properties of an engine, on deep books."""

from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

import pytest
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from pytest_bdd.utils import CONFIG_STACK

from alp_reference.messages import Trade
from alp_specs.catalogue import rulebook
from alp_specs.judge import Finding, Judge
from alp_specs.proofs.large_books import large_day, rules_of
from alp_specs.proofs.results import INVARIANTS
from alpcheck.engines import Connection
from alpcheck.errors import InputError
from alpcheck.plugin import settings as asked
from alpcheck.plugin.binding import BOUND
from alpcheck.session import Session
from alpcheck.text import printable
from alpcheck.traces import write_trace


def bind(namespace: dict[str, Any], venue: str | Path | None, examples: int, depth: int) -> None:
    config = CONFIG_STACK[-1]
    config.stash[BOUND] = True
    try:
        if examples < 1 or depth < 2:
            raise InputError("invariants() needs one example or more, and a depth of two or more")
        beside = Path(namespace["__file__"]).parent
        named = asked.located(venue, beside) if venue else asked.venue(config)
    except InputError as error:
        raise pytest.Collector.CollectError(f"alpcheck: {printable(str(error))}") from None
    for name in INVARIANTS:
        namespace[f"test_{name}"] = _test(name, named, examples, depth)


def _test(name: str, venue: str, examples: int, depth: int) -> Callable[..., None]:
    def test(request: pytest.FixtureRequest, tmp_path: Path) -> None:
        __tracebackhide__ = True
        try:
            engine, chosen = asked.engine(request, venue), asked.seed(request.config)
        except InputError as error:
            pytest.fail(printable(str(error)), pytrace=False)
        if engine.error or engine.session is None:
            pytest.fail(printable(str(engine.error)), pytrace=False)
        trace = tmp_path / f"{name}.jsonl"
        check(name, venue, engine.session.connection, trace, examples, depth, chosen)

    return test


def check(
    name: str,
    venue: str,
    engine: Connection,
    trace: Path,
    examples: int,
    depth: int,
    chosen: int = 0,
) -> None:
    """Fail the test if a day breaks this invariant, and save that day. Other rules are let pass."""
    __tracebackhide__ = True
    book = rulebook(venue)
    traded: list[Trade] = []
    broken: list[Finding] = []
    if INVARIANTS[name][0] not in book.by_topic():
        pytest.skip(f"{book.venue} has no such rule")
    rules = rules_of(book, name)

    @seed(chosen)
    @settings(
        max_examples=examples,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.integers(0, 2**32), st.integers(0, depth * 3 // 4))
    def holds(draw: int, fewer: int) -> None:
        session = Session(engine, Judge(venue, choices=engine.hello.choices))
        day = [] if broken else engine.adapt(large_day(book, Random(draw), depth - fewer))
        # The whole day is sent, so that the engine and the connection stay in step.
        for count, step in enumerate(session.send(day) if day else (), 1):
            traded.extend(each for each in step.outputs if isinstance(each, Trade))
            if not broken and (found := [each for each in step.findings if each.rule in rules]):
                write_trace(trace, session.steps[:count], engine.hello)
                broken.append(found[0])

    holds()
    for finding in broken:
        again = f"alpcheck replay --venue {book.given_as} {trace}"
        pytest.fail(f"{finding.rule}: {printable(finding.message)}\nTo repeat it: {again}", False)
    if not traded:
        pytest.fail("nothing traded on any day, so the invariant was not put to the test", False)
