"""Whatever an earlier release promised is still there."""

import json
from importlib import import_module
from pathlib import Path

import pytest

from release.surface import documented, still_callable, surface

each_release = pytest.mark.parametrize(
    "frozen", sorted(Path(__file__).parent.glob("*/surface.json")), ids=lambda p: p.parent.name
)


@pytest.fixture(scope="module")
def now():
    return surface()


def broken(promised, now):
    gone = [name for kind, names in promised.items() for name in names if name not in now[kind]]
    return gone + [
        name
        for name, old in promised["signatures"].items()
        if not still_callable(old, now["signatures"].get(name, old))
    ]


@each_release
def test_nothing_is_removed_or_changed(frozen, now):
    promised = json.loads(frozen.read_text())
    assert promised.keys() <= now.keys() and all(promised.values())
    assert broken(promised, now) == []


def test_a_removal_and_a_change_are_noticed(now):
    promised = {"rules": ["jpmx JPMX-z"], "signatures": {"alpcheck.traces:read_trace": "file"}}
    assert broken(promised, now) == ["jpmx JPMX-z", "alpcheck.traces:read_trace"]


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("a b= * c=", True),
        ("a= b= d= c= * e=", True),
        ("a b * c=", False),
        ("a d= b= * c=", False),
        ("a * b= c=", False),
        ("a b= * c= d", False),
        ("a b=", False),
    ],
)
def test_parameters_may_only_grow(new, fits):
    assert still_callable("a b= * c=", new) == fits


def test_each_public_package_exports_what_the_manual_lists():
    for name, listed in documented().items():
        module = import_module(name)
        if hasattr(module, "__path__"):
            assert sorted(module.__all__) == sorted(each for each in listed if "." not in each)
