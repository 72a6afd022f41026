"""The reference engine's source, and the parts of it that each rule's id is written beside."""

import ast
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import alp_reference

_PACKAGE = Path(alp_reference.__file__).parent

# What every venue does alike is named in its module's docstring, and done by these.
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


def parts_by_rule(venue: str, rule_ids: set[str]) -> dict[str, list[Part]]:
    """For each rule, the parts that its lines in the venue's module use, then those they are in."""
    module = modules().get("venues." + venue.replace("-", "_"))
    if module is None:
        return {}
    used: dict[str, list[Part]] = defaultdict(list)
    homes: dict[str, list[Part]] = defaultdict(list)
    for number, line in enumerate(module.lines, 1):
        for rule in rule_ids.intersection(re.findall(r"\w[\w.-]*\w", line)):
            if number <= (module.tree.body[0].end_lineno or 0):
                used[rule] += filter(None, (_named(*each) for each in _COMMON))
            else:
                # A comment on a line of its own is about the next.
                used[rule] += _used_on(module, number + line.lstrip().startswith("#"))
            homes[rule].append(module.part_at(number))
    return {rule: list(dict.fromkeys(used[rule] + homes[rule])) for rule in homes}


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
