"""What a release promises, as data. Run this file to print it for a new release's folder."""

import inspect
import json
import re
from importlib import import_module
from operator import attrgetter
from pathlib import Path
from typing import get_args

import pytest
from typer.main import get_command

from alp_reference import messages
from alp_specs.catalogue import rulebook, venues
from alpcheck import plugin
from alpcheck.cli import app
from alpcheck.scenarios import step_reference, term_reference

MANUAL = Path(__file__).parents[2] / "docs/python.md"
MESSAGES = get_args(messages.Input | messages.Output)
# Their instances come from the kit, so how one is made is not promised.
_NOT_CONSTRUCTED = ("Engine", "Connection")


def documented():
    """The manual's public names, by module."""
    rows = re.findall(r"(?m)^\| `(alp[\w.]+)` \| (.+?) \|", MANUAL.read_text())
    names = {module: re.findall(r"`(.+?)`", cell) for module, cell in rows}
    names[messages.__name__] += [each.__name__ for each in MESSAGES]
    return names


def parameters(thing):
    """As in a signature, without types: `*` comes before keywords and `=` marks a default."""
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return ""
    words = []
    for each in inspect.signature(thing).parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(word[0] == "*" for word in words):
            words.append("*")
        star = "*" * (each.kind is each.VAR_POSITIONAL)
        words.append(star + each.name + "=" * (each.default is not each.empty))
    return " ".join(words)


def still_callable(old, new):
    """Whether every call that fitted the old parameters fits the new."""
    old, new = old.split(), new.split()
    old_places, new_places = _places(old), _places(new)
    return (
        new_places[: len(old_places)] == old_places
        and all(word in new or f"{word}=" in new for word in old if word != "*")
        and all(word in old or word[-1] == "=" or word[0] == "*" for word in new)
    )


def _places(words):
    end = next((n for n, word in enumerate(words) if word[0] == "*"), len(words))
    return [word.rstrip("=") for word in words[:end]]


def signatures():
    return {
        f"{module}:{name}": ""
        if name in _NOT_CONSTRUCTED
        else parameters(attrgetter(name)(import_module(module)))
        for module, names in documented().items()
        for name in names
    }


def options():
    root = get_command(app)
    for name, command in {"alpcheck": root, **root.commands}.items():
        yield name
        for each in command.params:
            yield from (f"{name} {o}" for o in (*each.opts, *each.secondary_opts) if o[0] == "-")
    parser = pytest.Parser(_ispytest=True)
    plugin.pytest_addoption(parser)
    yield from (f"pytest {each.names()[0]}" for each in parser.getgroup("alpcheck").options)


def surface():
    rules = [(venue, rule) for venue in venues() for rule in rulebook(venue).rules]
    return {
        "signatures": signatures(),
        "options": list(options()),
        "messages": [f"{each.__struct_config__.tag} {each.__name__}" for each in MESSAGES],
        "features": [f"{venue} {name}" for venue in venues() for name in rulebook(venue).features],
        "rules": [f"{venue} {rule.id}" for venue, rule in rules],
        "readings": [
            f"{rule.id}={name}" for _, rule in rules for name in rule.readings | rule.withdrawn
        ],
        "steps": [step.pattern for step in step_reference()],
        "terms": [f"{of}: {term}" for of, terms in term_reference().items() for term, _ in terms],
    }


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
