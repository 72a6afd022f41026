"""The venue, the seed and the engine that a pytest run has asked for."""

import re
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from alp_specs.judge import Judge
from alpcheck.engines import Connection, EngineSpec, Limits
from alpcheck.errors import AlpcheckError, InputError
from alpcheck.session import Session

FIXTURE = "alpcheck_engine"

_KINDS = ("reference", "exec", "python", "fix")


@dataclass
class Engine:
    """One engine and its judge, kept for the whole pytest session."""

    session: Session | None = None
    is_reference: bool = False
    # Once an engine has hung or died, the remaining scenarios fail at once.
    error: AlpcheckError | None = None


_ENGINES = pytest.StashKey[dict[tuple[str, str], Engine]]()


def setting(config: pytest.Config, name: str) -> str:
    return str(config.getoption(f"alpcheck_{name}") or config.getini(f"alpcheck_{name}"))


def venue(config: pytest.Config) -> str:
    if name := config.getoption("alpcheck_venue"):
        return located(name, config.invocation_params.dir)
    if name := config.getini("alpcheck_venue"):
        return located(name, config.rootpath)
    raise InputError("name the venue: --alpcheck-venue, alpcheck_venue or scenarios(venue=...)")


def located(venue: str | Path, folder: Path) -> str:
    """A rulebook file's whole path, since a test may change the working folder."""
    is_file = isinstance(venue, Path) or venue.lower().endswith(".toml")
    return str(folder / venue if is_file else venue)


def seed(config: pytest.Config) -> int:
    text = setting(config, "seed") or "0"
    try:
        return int(text)
    except ValueError:
        raise InputError(f"the seed must be a whole number, not {text!r}") from None


def engine(request: pytest.FixtureRequest, venue_name: str) -> Engine:
    """Start the engine the first time that it is asked for."""
    source = _source(request)
    engines = request.config.stash.setdefault(_ENGINES, {})
    key = (venue_name, repr(source) if isinstance(source, EngineSpec) else str(id(source)))
    if key not in engines:
        engines[key] = _start(request.config, source, venue_name)
    return engines[key]


def _start(config: pytest.Config, source: EngineSpec | Connection, venue_name: str) -> Engine:
    try:
        connection = source.connect(venue_name) if isinstance(source, EngineSpec) else source
    except AlpcheckError as error:
        return Engine(error=error)
    if isinstance(source, EngineSpec):
        config.add_cleanup(lambda: _close(connection))
    session = Session(connection, Judge(venue_name, choices=connection.hello.choices))
    return Engine(session, isinstance(source, EngineSpec) and source.kind == "reference")


def _close(connection: Connection) -> None:
    connection.close()
    if connection.left_behind:
        print(f"alpcheck: {connection.left_behind}", file=sys.stderr)


def _source(request: pytest.FixtureRequest) -> EngineSpec | Connection:
    """The command line comes first, then the fixture, then the ini file."""
    config = request.config
    if spec := _spec(config, {kind: config.getoption(f"alpcheck_{kind}") for kind in _KINDS}):
        return spec
    try:
        given = request.getfixturevalue(FIXTURE)
    except pytest.FixtureLookupError as error:
        if error.argname != FIXTURE:
            raise
    else:
        if isinstance(given, str):
            return EngineSpec.from_options(command=given, limits=_limits(config))
        if isinstance(given, EngineSpec | Connection):
            return given
        raise InputError(f"the {FIXTURE} fixture must give a command or an EngineSpec")
    from_ini = {kind: config.getini(f"alpcheck_{kind}") for kind in _KINDS}
    if from_ini["fix"]:
        from_ini["fix"] = str(config.rootpath / from_ini["fix"])
    if spec := _spec(config, from_ini):
        return spec
    options = ", ".join(f"--alpcheck-{kind}" for kind in _KINDS)
    raise InputError(f"name an engine: one of {options}, or an {FIXTURE} fixture")


def _spec(config: pytest.Config, values: dict[str, str | None]) -> EngineSpec | None:
    named = [kind for kind, value in values.items() if value]
    if len(named) > 1:
        raise InputError(f"name one engine, not both {named[0]} and {named[1]}")
    if not named:
        return None
    reference, *targets = (values[kind] or None for kind in _KINDS)
    command, python, fix = targets
    return EngineSpec.from_options(bool(reference), command, python, fix, limits=_limits(config))


def _limits(config: pytest.Config) -> Limits:
    text = setting(config, "timeout")
    if not text:
        return Limits()
    if not re.fullmatch(r"[0-9]{1,6}(\.[0-9]+)?", text) or not float(text):
        raise InputError(f"the timeout must be a number of seconds above zero, not {text!r}")
    return Limits(timeout=float(text))
