"""Makes pytest-bdd tests of scenarios, inside the one module that asked for them."""

import re
from collections.abc import Iterator
from itertools import count, groupby
from pathlib import Path
from types import ModuleType
from typing import Any

import pytest
from pytest_bdd.utils import CONFIG_STACK

from alp_specs.catalogue import rulebook
from alpcheck.errors import InputError
from alpcheck.plugin import settings
from alpcheck.plugin.bdd import perform
from alpcheck.plugin.steps import FIXTURES
from alpcheck.scenarios import Scenario, load, scenarios
from alpcheck.scenarios.files import WORKED_EXAMPLE
from alpcheck.scenarios.model import SKIP_TAGS, XFAIL
from alpcheck.text import printable

BOUND = pytest.StashKey[bool]()


def bind(namespace: dict[str, Any], paths: list[Path], venue: str | Path | None) -> None:
    __tracebackhide__ = True
    config = CONFIG_STACK[-1]
    config.stash[BOUND] = True
    try:
        beside = Path(namespace["__file__"]).parent
        venue = settings.located(venue, beside) if venue else settings.venue(config)
        own = [scenario for path in paths for scenario in load(path, venue, other_steps=True)]
        found = own if paths else _of_the_kit(venue)
    except InputError as error:
        raise pytest.Collector.CollectError(f"alpcheck: {printable(str(error))}") from None
    namespace.update(FIXTURES)
    for _, rows in groupby(found, key=lambda scenario: (scenario.file, scenario.heading)):
        outline = list(rows)
        namespace[_free_name(outline[0], namespace)] = _test(config, outline)


def _of_the_kit(venue: str) -> list[Scenario]:
    """A suite with no tests in it would pass any engine."""
    if found := scenarios(venue):
        return found
    raise InputError(
        f"none of the kit's scenarios applies to {venue}: name your own feature files, "
        "or use `alpcheck certify`, which generates its tests"
    )


def _test(config: pytest.Config, outline: list[Scenario]) -> object:
    def test(request: pytest.FixtureRequest, _pytest_bdd_example: dict[str, int]) -> None:
        __tracebackhide__ = True
        perform(request, outline[_pytest_bdd_example.get("row", 0)])

    test.__doc__ = f"{outline[0].file}: {outline[0].heading}"
    shared = [tag for tag in outline[0].tags if all(tag in row.tags for row in outline)]
    for tag in shared:
        if mark := _kit_mark(config, outline[0], tag):
            mark(test)
        else:
            config.hook.pytest_bdd_apply_tag(tag=tag, function=test)
    if not outline[0].row:
        return test
    rows = [
        pytest.param({"row": number}, id="-".join(row.row), marks=_marks(config, row, shared))
        for number, row in enumerate(outline)
    ]
    return pytest.mark.parametrize("_pytest_bdd_example", rows)(test)


def _marks(config: pytest.Config, row: Scenario, shared: list[str]) -> list[pytest.MarkDecorator]:
    """The tags of the row's own table of examples."""
    own = (tag for tag in row.tags if tag not in shared)
    return [_kit_mark(config, row, tag) or getattr(pytest.mark, tag) for tag in own]


def _kit_mark(config: pytest.Config, scenario: Scenario, tag: str) -> pytest.MarkDecorator | None:
    """A tag that the kit gives a meaning, as a mark for -m and -k to select by."""
    if tag in SKIP_TAGS or tag == XFAIL:
        # `perform` acts on these. A skip before it would leave the scenario out of Cucumber's JSON.
        return (pytest.mark.xfail if tag == XFAIL else pytest.mark.skipif)(False, reason=tag)
    if tag != WORKED_EXAMPLE and tag not in scenario.rules:
        return None
    if (line := f"{tag}: an alpcheck tag") not in config.getini("markers"):
        config.addinivalue_line("markers", line)
    mark: pytest.MarkDecorator = getattr(pytest.mark, tag)
    return mark


def _free_name(scenario: Scenario, namespace: dict[str, Any]) -> str:
    venue = rulebook(scenario.venue).venue
    stem = "_".join(["test", *re.findall(r"\w+", f"{venue} {scenario.heading}".lower())])
    names = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
    return next(name for name in names if name not in namespace)


class FeatureFile(pytest.Module):
    """A feature file, collected as if it were a module that had called `scenarios`."""

    def _getobj(self) -> ModuleType:
        module = ModuleType(self.path.stem)
        module.__file__ = str(self.path)
        bind(vars(module), [self.path], None)
        return module


def kit_items(session: pytest.Session) -> Iterator[pytest.Item]:
    """The kit's own scenarios, unless the suite has bound some itself."""
    if session.config.stash.get(BOUND, False):
        return
    try:
        venue = settings.venue(session.config)
        files = dict.fromkeys(scenario.file for scenario in _of_the_kit(venue))
    except InputError as error:
        raise pytest.UsageError(f"alpcheck: {printable(str(error))}") from None
    for file in files:
        name = f"alpcheck/features/{file.parent.name}/{file.name}"
        yield from session.genitems(FeatureFile.from_parent(session, path=file, nodeid=name))
