"""List a module's mutants, and compile it with one of them or with probes that say what ran."""

import ast
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from types import CodeType

from benchmarks.mutation.operators import changes

Site = str
"""A statement, or a part of an expression that does not always run."""

PROBE = "_reached"

# Types, the declarations of records, and the features that an engine lists decide nothing.
_NOT_MUTATED = {"annotation", "returns", "decorator_list", "bases"}


@dataclass(frozen=True)
class Place:
    parent: ast.AST
    field: str
    index: int | None
    node: ast.AST

    def put(self, node: ast.AST) -> None:
        if self.index is None:
            setattr(self.parent, self.field, node)
        else:
            getattr(self.parent, self.field)[self.index] = node


@dataclass(frozen=True)
class Mutant:
    # Module, function, code and change. It holds no line number, so it outlasts other edits.
    key: str
    module: str
    site: Site
    tree: ast.Module
    place: Place
    replacement: ast.AST

    def code(self) -> CodeType:
        self.place.put(ast.copy_location(self.replacement, self.place.node))
        try:
            ast.fix_missing_locations(self.replacement)
            return compile(self.tree, self.module, "exec")
        finally:
            self.place.put(self.place.node)


def mutants(module: str, source: str) -> Iterator[Mutant]:
    tree = ast.parse(source)
    seen: Counter[str] = Counter()
    for place, site, owner, returns in _walk(module, tree, "", module, ""):
        for words, replacement in changes(place.node, place.parent, place.field, returns):
            key = f"{owner}: {_excerpt(place)}: {words}"
            seen[key] += 1
            key += f" ({seen[key]})" if seen[key] > 1 else ""
            yield Mutant(key, module, site, tree, place, replacement)


def with_probes(module: str, source: str) -> CodeType:
    """Each site calls PROBE with its name before it runs."""
    tree = ast.parse(source)
    for place, site, _, _ in reversed(list(_walk(module, tree, "", module, ""))):
        if _is_site(place):
            call = ast.Call(ast.Name(PROBE, ast.Load()), [ast.Constant(site)], [])
            if isinstance(place.node, ast.expr):
                place.put(ast.BoolOp(ast.Or(), [call, place.node]))
            else:
                getattr(place.parent, place.field).insert(place.index, ast.Expr(call))
    return compile(ast.fix_missing_locations(tree), module, "exec")


def _walk(
    module: str, parent: ast.AST, site: Site, owner: str, returns: str
) -> Iterator[tuple[Place, Site, str, str]]:
    """Each node with its site, the name of what holds it, and that function's return type."""
    for place in _children(parent):
        node, here, name, gives = place.node, site, owner, returns
        if isinstance(node, ast.stmt | ast.expr) and _is_site(place):
            here = f"{module}:{node.lineno}:{node.col_offset}"
        match node:
            case ast.FunctionDef():
                name, gives = f"{owner}.{node.name}", ast.unparse(node.returns or ast.Pass())
            case ast.ClassDef():
                name = f"{owner}.{node.name}"
            case (
                ast.Assign(targets=[ast.Name(id=constant)])
                | ast.AnnAssign(target=ast.Name(id=constant))
            ) if isinstance(parent, ast.Module):
                name = f"{owner}.{constant}"
        yield place, here, name, gives
        yield from _walk(module, node, here, name, gives)


def _children(parent: ast.AST) -> Iterator[Place]:
    for field, value in ast.iter_fields(parent):
        nodes = enumerate(value) if isinstance(value, list) else [(None, value)]
        for index, node in nodes:
            declares = isinstance(parent, ast.ClassDef) and not isinstance(node, ast.FunctionDef)
            lists_features = isinstance(node, ast.keyword) and node.arg == "features"
            if isinstance(node, ast.AST) and not (
                field in _NOT_MUTATED or declares or lists_features
            ):
                yield Place(parent, field, index, node)


def _is_site(place: Place) -> bool:
    if isinstance(place.node, ast.Expr) and isinstance(place.node.value, ast.Constant):
        return False
    if isinstance(place.node, ast.stmt):
        return not isinstance(place.node, ast.FunctionDef | ast.ClassDef | ast.ImportFrom)
    if isinstance(place.parent, ast.IfExp):
        return place.field != "test"
    return isinstance(place.parent, ast.BoolOp) and bool(place.index)


def _excerpt(place: Place) -> str:
    """A constant says little by itself, so it is shown in its setting."""
    bare = isinstance(place.node, ast.Constant) or isinstance(place.parent, ast.keyword)
    text = ast.unparse(place.parent if bare else place.node)
    return text if len(text) <= 60 else f"{text[:57]}..."
