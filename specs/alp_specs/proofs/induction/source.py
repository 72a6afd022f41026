"""The source of the reference engine, as the induction and the link read it."""

import ast
import pkgutil
from collections.abc import Iterator
from functools import cache
from importlib import import_module
from pathlib import Path
from types import FunctionType, ModuleType

Function = ast.FunctionDef

# The methods by which a list, a set or a dictionary changes.
MUTATORS = frozenset({
    "add", "append", "clear", "discard", "extend", "insert", "pop", "popitem", "popleft", "remove",
    "reverse", "setdefault", "sort", "update",
})  # fmt: skip


@cache
def modules(*packages: str) -> tuple[ModuleType, ...]:
    found = []
    for name in packages:
        package = import_module(f"alp_reference.{name}")
        within = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
        found += [package, *(import_module(each.name) for each in within)]
    return tuple(found)


@cache
def text(module: ModuleType) -> str:
    return Path(module.__file__ or "").read_text(encoding="utf-8")


def functions(tree: ast.Module) -> Iterator[tuple[str, Function]]:
    """Each function and method, with the name of its class if it has one."""
    for node in tree.body:
        if isinstance(node, Function):
            yield "", node
        elif isinstance(node, ast.ClassDef):
            yield from ((node.name, each) for each in node.body if isinstance(each, Function))


def function_at(module: ModuleType, qualified_name: str) -> FunctionType | None:
    """None if a decorator has made something else of it."""
    found: object = module
    for name in qualified_name.split("."):
        found = getattr(found, "__dict__", {}).get(name)
    found = found.fget if isinstance(found, property) else found
    plain = isinstance(found, FunctionType) and found.__code__.co_qualname == qualified_name
    return found if isinstance(found, FunctionType) and plain else None


def root(node: ast.expr) -> ast.expr:
    """`a.b` of `a.b[c][d]`."""
    return root(node.value) if isinstance(node, ast.Subscript) else node


def changed_in_place(node: ast.AST) -> ast.expr | None:
    """The collection that this node adds to, takes from or writes in, if it does."""
    if isinstance(node, ast.Subscript) and not isinstance(node.ctx, ast.Load):
        return root(node)
    if isinstance(node, ast.Attribute) and node.attr in MUTATORS:
        return root(node.value)
    return None
