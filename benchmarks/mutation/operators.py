"""The small changes that are made to code. Each is a few words and the node to put in its place."""

import ast
import copy
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

Changes = Iterator[tuple[str, ast.AST]]

_COMPARISONS: dict[type, dict[str, type[ast.cmpop]]] = {
    ast.Lt: {"< to <=": ast.LtE, "< to >=": ast.GtE},
    ast.LtE: {"<= to <": ast.Lt, "<= to >": ast.Gt},
    ast.Gt: {"> to >=": ast.GtE, "> to <=": ast.LtE},
    ast.GtE: {">= to >": ast.Gt, ">= to <": ast.Lt},
    ast.Eq: {"== to !=": ast.NotEq},
    ast.NotEq: {"!= to ==": ast.Eq},
    ast.Is: {"is to is not": ast.IsNot},
    ast.IsNot: {"is not to is": ast.Is},
    ast.In: {"in to not in": ast.NotIn},
    ast.NotIn: {"not in to in": ast.In},
}
_ARITHMETIC: dict[type, tuple[str, type[ast.operator]]] = {
    ast.Add: ("+ to -", ast.Sub),
    ast.Sub: ("- to +", ast.Add),
    ast.Mult: ("* to //", ast.FloorDiv),
    ast.FloorDiv: ("// to *", ast.Mult),
    ast.Mod: ("% to //", ast.FloorDiv),
}
_OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any"}


def changes(node: ast.AST, parent: ast.AST, field: str, returns: str) -> Changes:
    """`node` stands in that field of `parent`, in a function annotated as giving `returns`."""
    yield from _operation(node)
    yield from _constant(node)
    yield from _parts(node, parent)
    yield from _statement(node)
    if field in ("test", "ifs"):
        yield "never", ast.Constant(False)
        if not isinstance(parent, ast.While):
            yield "always", ast.Constant(True)
    if isinstance(parent, ast.Return) and isinstance(node, ast.expr):
        yield from _returned(node, returns)


def _with(node: ast.AST, **fields: Any) -> ast.AST:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _operation(node: ast.AST) -> Changes:
    match node:
        case ast.Compare(ops=ops):
            for place, op in enumerate(ops):
                for words, other in _COMPARISONS[type(op)].items():
                    yield words, _with(node, ops=[*ops[:place], other(), *ops[place + 1 :]])
        case ast.BinOp(op=operator) | ast.AugAssign(op=operator) if type(operator) in _ARITHMETIC:
            words, opposite = _ARITHMETIC[type(operator)]
            yield words, _with(node, op=opposite())
        case ast.BoolOp(op=ast.And()):
            yield "and to or", _with(node, op=ast.Or())
        case ast.BoolOp():
            yield "or to and", _with(node, op=ast.And())
        case ast.UnaryOp(op=sign):
            yield "without not" if isinstance(sign, ast.Not) else "without -", node.operand
        case ast.Call(func=ast.Name(id=name)) if name in _OPPOSITES:
            function = ast.Name(_OPPOSITES[name], ast.Load())
            yield f"{name} to {function.id}", _with(node, func=function)


def _constant(node: ast.AST) -> Changes:
    match node:
        case ast.Constant(value=bool(flag)):
            yield f"{flag} to {not flag}", ast.Constant(not flag)
        case ast.Constant(value=int(number)):
            for near in (number + 1, number - 1):
                yield f"{number} to {near}", ast.Constant(near)
        case ast.Constant(value=str(price)) if re.fullmatch(r"\d+(\.\d+)?", price):
            last_place = Decimal(10) ** -len(price.partition(".")[2])
            higher = str(Decimal(price) + last_place)
            yield f"{price} to {higher}", ast.Constant(higher)


def _parts(node: ast.AST, parent: ast.AST) -> Changes:
    """Leave out one condition, one side of a min or max, or one item of a list of parts."""
    match node:
        case ast.BoolOp(values=values):
            for place in range(len(values)):
                rest = values[:place] + values[place + 1 :]
                yield f"without part {place + 1}", _with(node, values=rest) if rest[1:] else rest[0]
        case ast.Call(func=ast.Name(id="min" | "max"), args=[first, second]):
            yield "only the first", first
            yield "only the second", second
        case ast.Tuple(elts=items) if isinstance(parent, ast.Compare | ast.keyword):
            for place, item in enumerate(items):
                rest = items[:place] + items[place + 1 :]
                yield f"without {ast.unparse(item)[:40]}", _with(node, elts=rest)


def _statement(node: ast.AST) -> Changes:
    match node:
        case ast.Break():
            yield "continue", ast.Continue()
        case ast.Continue():
            yield "break", ast.Break()
        case ast.Expr(value=ast.Call() | ast.Yield()) | ast.AugAssign():
            yield "dropped", ast.Pass()
        case ast.Assign(targets=[ast.Attribute() | ast.Subscript()]):
            yield "dropped", ast.Pass()


def _returned(value: ast.expr, returns: str) -> Changes:
    if isinstance(value, ast.Constant):
        return
    if returns == "bool":
        yield "returns True", ast.Constant(True)
        yield "returns False", ast.Constant(False)
    elif returns == "int":
        yield "returns one more", ast.BinOp(value, ast.Add(), ast.Constant(1))
    elif returns.endswith("| None"):
        yield "returns None", ast.Constant(None)
