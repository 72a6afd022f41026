"""The reference engine's source, and the parts of it that each rule's topic is written beside."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import alp_reference
from alp_specs.catalogue import Rulebook

_PACKAGE = Path(alp_reference.__file__).parent

# What every venue does alike is named in a docstring, and done by these.
_COMMON = (("books.pool", "Pool"), ("books.book", "Book"))


@dataclass(frozen=True)
class Part:
    """A function, class or constant. The nameless part of a module is its opening."""

    module: str
    name: str
    source: str


@dataclass(frozen=True)
class Module:
    name: str
    tree: ast.Module
    lines: list[str]
    # By their first line.
    parts: dict[int, Part]

    def part_at(self, line: int) -> Part:
        return self.parts[max(start for start in self.parts if start <= line)]


@cache
def modules() -> dict[str, Module]:
    """Every module of the reference, by its dotted name within the package."""
    found = (_read(path) for path in sorted(_PACKAGE.rglob("*.py")))
    return {module.name: module for module in found if len(module.tree.body) > 1}


def parts_by_rule(book: Rulebook) -> dict[str, list[Part]]:
    """For each rule, the parts that its topic's lines use, and then those that they are in."""
    found = _parts_by_topic()
    return {rule.id: found[rule.topic] for rule in book.rules if rule.topic in found}


@cache
def _parts_by_topic() -> dict[str, list[Part]]:
    used: dict[str, list[Part]] = defaultdict(list)
    homes: dict[str, list[Part]] = defaultdict(list)
    for module in (each for name, each in modules().items() if name.startswith("venues.")):
        common = (ast.get_docstring(module.tree) or "").partition("sees to these:")[2]
        for topic in re.findall(r"\w+", common):
            used[topic] += filter(None, (_named(*each) for each in _COMMON))
            homes[topic].append(module.part_at(1))
        for number, line in enumerate(module.lines, 1):
            named = re.findall(r'pick\("(\w+)"|# (\w+(?:, \w+)*)$', line)
            for topic in ", ".join(picked or listed for picked, listed in named).split(", "):
                if topic:
                    # A comment on a line of its own is about the next.
                    used[topic] += _used_on(module, number + line.lstrip().startswith("#"))
                    homes[topic].append(module.part_at(number))
    return {topic: list(dict.fromkeys(used[topic] + homes[topic])) for topic in homes}


def _read(path: Path) -> Module:
    name = ".".join(path.relative_to(_PACKAGE).with_suffix("").parts)
    source = path.read_text(encoding="utf-8")
    tree, lines = ast.parse(source), source.splitlines()
    starts = {1: ""}
    for node in tree.body:
        if defined := _defined(node):
            first = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
            while lines[first - 2].startswith("#"):
                first -= 1
            starts[first] = defined
    ends = [*list(starts)[1:], len(lines) + 1]
    parts = {
        start: Part(name, defined, "\n".join(lines[start - 1 : end - 1]))
        for (start, defined), end in zip(starts.items(), ends, strict=True)
    }
    return Module(name, tree, lines, parts)


def _defined(node: ast.stmt) -> str:
    match node:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
    return ""


def _used_on(module: Module, line: int) -> Iterator[Part]:
    imported = {
        alias.asname or alias.name: f"{node.module}.{alias.name}".removeprefix("alp_reference.")
        for node in module.tree.body
        if isinstance(node, ast.ImportFrom)
        for alias in node.names
    }
    nodes = [node for node in ast.walk(module.tree) if isinstance(node, ast.expr)]
    # An expression that starts on the line counts whole.
    last = max((node.end_lineno or line for node in nodes if node.lineno == line), default=line)
    for node in nodes:
        if isinstance(node, ast.Name | ast.Attribute) and line <= node.lineno <= last:
            first, *rest = ast.unparse(node).split(".")
            dotted = ".".join([imported.get(first, f"{module.name}.{first}"), *rest])
            home, _, name = dotted.rpartition(".")
            if part := _named(home, name):
                yield part


def _named(module: str, name: str) -> Part | None:
    parts = modules()[module].parts.values() if module in modules() else ()
    return next((part for part in parts if part.name == name), None)
