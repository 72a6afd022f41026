"""Makes pytest-bdd tests of scenarios, inside the one module that asked for them."""

import re
from collections.abc import Iterator
from itertools import count, groupby
from pathlib import Path
from types import ModuleType
from typing import Any

import pytest
import pytest_bdd
from pytest_bdd.utils import CONFIG_STACK

from alpcheck.errors import InputError
from alpcheck.plugin import settings
from alpcheck.plugin.steps import FIXTURES, Rehearsal
from alpcheck.scenarios import Scenario, load, scenarios
from alpcheck.scenarios.files import WORKED_EXAMPLE
from alpcheck.text import printable

_BOUND = pytest.StashKey[bool]()


def bind(namespace: dict[str, Any], paths: list[Path], venue: str | None) -> None:
    __tracebackhide__ = True
    config = CONFIG_STACK[-1]
    config.stash[_BOUND] = True
    try:
        venue = venue or settings.venue(config)
        own = [scenario for path in paths for scenario in load(path, venue, other_steps=True)]
        found = own if paths else scenarios(venue)
    except InputError as error:
        raise pytest.Collector.CollectError(f"alpcheck: {printable(str(error))}") from None
    namespace.update(FIXTURES)
    for _, rows in groupby(found, key=lambda scenario: (scenario.file, scenario.heading)):
        outline = list(rows)
        namespace[_free_name(outline[0], namespace)] = _test(config, outline)


class _KitTags:
    """Keeps rule ids from becoming pytest marks, which would each need registering."""

    def __init__(self, tags: set[str]) -> None:
        self._tags = tags

    @pytest.hookimpl(tryfirst=True)
    def pytest_bdd_apply_tag(self, tag: str, function: object) -> bool | None:
        if tag not in self._tags:
            return None
        # -k looks at a function's attributes.
        setattr(function, tag, True)
        return True


def _test(config: pytest.Config, outline: list[Scenario]) -> object:
    def finish(_alpcheck_rehearsal: Rehearsal) -> None:
        _alpcheck_rehearsal.finish()

    first = outline[0]
    tags = _KitTags({WORKED_EXAMPLE, *first.rules})
    config.pluginmanager.register(tags)
    try:
        file = first.file.resolve()
        test = pytest_bdd.scenario(str(file), first.heading, _encoding(file))(finish)
    finally:
        config.pluginmanager.unregister(tags)
    vars(test)["_alpcheck_rows"] = {scenario.row: scenario for scenario in outline}
    return test


def _encoding(file: Path) -> str:
    """pytest-bdd reads the file again, and has to be told about a byte-order mark."""
    return "utf-16" if file.read_bytes()[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"


def _free_name(scenario: Scenario, namespace: dict[str, Any]) -> str:
    stem = "_".join(["test", *re.findall(r"\w+", f"{scenario.venue} {scenario.heading}".lower())])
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
    if session.config.stash.get(_BOUND, False):
        return
    try:
        venue = settings.venue(session.config)
        files = dict.fromkeys(scenario.file for scenario in scenarios(venue))
    except InputError as error:
        raise pytest.UsageError(f"alpcheck: {printable(str(error))}") from None
    for file in files:
        name = f"alpcheck/features/{venue}/{file.name}"
        yield from session.genitems(FeatureFile.from_parent(session, path=file, nodeid=name))
