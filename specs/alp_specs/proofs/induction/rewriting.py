"""Recompiles the reference so that its loops and list operations ask `HOOKS` what to do.

    for share in shares:            loop = HOOKS.loop("serve", 1, shares)
        ...                         if loop.is_cut: got, volume, served = loop.enter(...)
                                    for share in loop: ...

On ordinary values each hook does what Python does.
"""

import ast
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

from alp_specs.proofs.induction import source
from alp_specs.proofs.induction.operations import OPERATIONS

HOOKS = "_induction_"
PACKAGES = ("matching", "books")

_KINDS = {ast.ListComp: "list", ast.SetComp: "set", ast.DictComp: "dict", ast.GeneratorExp: "iter"}
_SCOPES = (*_KINDS, ast.Lambda, ast.FunctionDef)


def _hook(name: str, *args: Any) -> ast.Call:
    given = [each if isinstance(each, ast.expr) else ast.Constant(each) for each in args]
    return ast.Call(ast.Attribute(ast.Name(HOOKS, ast.Load()), name, ast.Load()), given, [])


def _parsed(code: str, at: ast.AST) -> Any:
    statement = ast.parse(code).body[0]
    for node in ast.walk(statement):
        ast.copy_location(node, at)
    return statement


def _own_nodes(node: ast.AST) -> Iterator[ast.AST]:
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, _SCOPES):
            yield child
            yield from _own_nodes(child)


def _bound(node: ast.AST) -> set[str]:
    names = (each for each in _own_nodes(node) if isinstance(each, ast.Name))
    return {each.id for each in names if not isinstance(each.ctx, ast.Load)}


class _Rewriter(ast.NodeTransformer):
    def __init__(self, function: ast.FunctionDef, redefined: set[str]) -> None:
        arguments = (each for each in ast.walk(function.args) if isinstance(each, ast.arg))
        self.locals = _bound(function) | {each.arg for each in arguments}
        self.operations = OPERATIONS.keys() - redefined - self.locals
        self.name, self.loops = function.name, 0

    def _loop(self, node: ast.For | ast.While) -> list[ast.stmt]:
        self.loops += 1
        number, loop, rebound = self.loops, f"_loop_{self.loops}", _bound(node)
        places = filter(None, map(source.changed_in_place, ast.walk(node)))
        changed = {each.id for each in places if isinstance(each, ast.Name)} & self.locals
        names = sorted(rebound | changed)
        self.generic_visit(node)
        start = _parsed(f"{loop} = 0", node)
        if isinstance(node, ast.For):
            width = len(node.target.elts) if isinstance(node.target, ast.Tuple) else 0
            start.value = _hook("for_loop", self.name, number, node.iter, width)
            node.iter = _parsed(loop, node).value
        else:
            start.value = _hook("while_loop", self.name, number)
            node.test = ast.BoolOp(ast.And(), [_parsed(f"{loop}.again()", node).value, node.test])
        enter = f"[{', '.join(names)}] = {loop}.enter({names}, {sorted(rebound)})"
        return [start, _parsed(f"if {loop}.is_cut: {enter}", node), node]

    visit_For = visit_While = _loop

    def _comprehension(self, node: Any) -> ast.expr:
        self.generic_visit(node)
        first, *inner = node.generators
        items, first.iter = first.iter, ast.Name("_items_", ast.Load())
        for each in inner:
            each.iter = _hook("inner", each.iter)
        pairs = isinstance(node, ast.DictComp)
        item = ast.Tuple([node.key, node.value], ast.Load()) if pairs else node.elt
        work = _parsed("lambda _items_: 0", node).value
        work.body = ast.GeneratorExp(item, node.generators)
        return _hook("comprehension", _KINDS[type(node)], items, work, bool(first.ifs), bool(inner))

    visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = _comprehension

    def _display(self, node: ast.List | ast.Tuple) -> ast.expr:
        self.generic_visit(node)
        if not isinstance(node.ctx, ast.Load):
            return node
        if not any(isinstance(each, ast.Starred) for each in node.elts):
            return _hook("new_list") if isinstance(node, ast.List) and not node.elts else node
        parts = (
            each.value if isinstance(each, ast.Starred) else ast.List([each], ast.Load())
            for each in node.elts
        )
        return _hook("joined", isinstance(node, ast.List), *parts)

    visit_List = visit_Tuple = _display

    def visit_BinOp(self, node: ast.BinOp) -> ast.expr:
        repeats = isinstance(node.op, ast.Mult) and isinstance(node.left, ast.List)
        self.generic_visit(node)
        return _hook("repeated", node.left, node.right) if repeats else node

    def visit_Compare(self, node: ast.Compare) -> ast.expr:
        self.generic_visit(node)
        if len(node.ops) > 1 or not isinstance(node.ops[0], ast.Is | ast.IsNot):
            return node
        same = _hook("same", node.left, node.comparators[0])
        return same if isinstance(node.ops[0], ast.Is) else ast.UnaryOp(ast.Not(), same)

    def visit_Call(self, node: ast.Call) -> ast.expr:
        name = ast.unparse(node.func)
        self.generic_visit(node)
        if name in self.operations:
            node.func = _hook("operation", name, node.func)
        return node


def _codes(code: CodeType) -> Iterator[CodeType]:
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield each
            yield from _codes(each)


def compiled(module: ModuleType, tree: ast.Module) -> list[tuple[FunctionType, CodeType]]:
    """Each function of a module, with the code that this tree gives it."""
    code = compile(ast.fix_missing_locations(tree), module.__file__ or "", "exec")
    found = ((source.function_at(module, each.co_qualname), each) for each in _codes(code))
    return [(function, each) for function, each in found if function is not None]


@lru_cache(256)
def _rewritten(module: ModuleType, text: str) -> list[tuple[FunctionType, CodeType]]:
    tree = ast.parse(text)
    redefined = {function.name for owner, function in source.functions(tree) if not owner}
    for _, function in source.functions(tree):
        _Rewriter(function, redefined).generic_visit(function)
    return compiled(module, tree)


def prepared() -> list[tuple[FunctionType, CodeType]]:
    """Call this first while no function has a stand-in, which would hide it."""
    modules = source.modules(*PACKAGES)
    return [each for module in modules for each in _rewritten(module, source.text(module))]


@contextmanager
def rewritten(hooks: object) -> Iterator[None]:
    """A function that is left as it is cannot read a list of unknown length, and says so."""
    modules, changes = source.modules(*PACKAGES), prepared()
    before = [(function, function.__code__) for function, _ in changes]
    try:
        for module in modules:
            vars(module)[HOOKS] = hooks
        for function, code in changes:
            function.__code__ = code
        yield
    finally:
        for function, code in before:
            function.__code__ = code
        for module in modules:
            vars(module).pop(HOOKS, None)
