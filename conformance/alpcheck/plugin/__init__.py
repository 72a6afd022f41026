"""The pytest plugin. It adds options, and does nothing more until a suite asks for scenarios.

pytest imports this module in every suite, so the kit itself is imported only when it is needed.
"""

import sys
from pathlib import Path

import pytest

__all__ = ["invariants", "scenarios"]

_ENGINES = {
    "exec": ("COMMAND", "the command that starts the engine"),
    "python": ("MOD:ATTR", "the engine as a Python object"),
    "fix": ("FILE", "the settings file of the engine's FIX gateway"),
}


def scenarios(*paths: str | Path, venue: str | Path | None = None) -> None:
    """Add a test for each scenario to the calling module, with the kit's steps.

    `paths` are feature files or folders, relative to that module; with none, the kit's own
    features are used. `venue` defaults to --alpcheck-venue, or else the alpcheck_venue setting.
    It can be a rulebook file, relative to the module too.
    """
    __tracebackhide__ = True
    from alpcheck.plugin.binding import bind

    namespace = sys._getframe(1).f_globals
    bind(namespace, [Path(namespace["__file__"]).parent / path for path in paths], venue)


def invariants(*, venue: str | Path | None = None, examples: int = 10, depth: int = 200) -> None:
    """Add `test_bbo`, `test_lots`, `test_agency` and `test_conservation` to the calling module.

    Each sends the engine so many days, drawn by Hypothesis, with up to `depth` orders on one side.
    """
    __tracebackhide__ = True
    from alpcheck.plugin.properties import bind

    bind(sys._getframe(1).f_globals, venue, examples, depth)


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("alpcheck", "alpcheck: dark-pool scenarios")
    options = {
        "venue": ("VENUE", "the venue whose rulebook applies, or a FILE.toml"),
        **_ENGINES,
        "seed": ("N", "the seed from which each scenario's is drawn (default 0)"),
        "timeout": ("SECONDS", "how long the engine may take over one reply"),
    }
    for name, (metavar, text) in options.items():
        group.addoption(f"--alpcheck-{name}", metavar=metavar, help=text)
        parser.addini(f"alpcheck_{name}", text)
    text = "run the scenarios on the reference engine"
    group.addoption("--alpcheck-reference", action="store_true", help=text)
    parser.addini("alpcheck_reference", text, type="bool", default=False)


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    """Run a feature file that is named on the command line, such as a saved failure."""
    if file_path.suffix != ".feature" or not parent.session.isinitpath(file_path):
        return None
    if not (parent.config.getoption("alpcheck_venue") or parent.config.getini("alpcheck_venue")):
        return None
    from alpcheck.plugin.binding import FeatureFile

    return FeatureFile.from_parent(parent, path=file_path)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(session: pytest.Session, items: list[pytest.Item]) -> None:
    """The options add the kit's scenarios to a suite that binds none, so they are never idle."""
    asked = ("venue", "reference", *_ENGINES)
    if any(session.config.getoption(f"alpcheck_{name}") for name in asked):
        from alpcheck.plugin.binding import kit_items

        items += kit_items(session)
