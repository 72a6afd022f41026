"""From the steps to the whole engine: no other code can trade, or change a quantity or a quote.

A *site* is a place in the source that can. A function with a site is safe if a step runs it from
any state. Otherwise each use of that function is a site too, until all lie within such functions.
"""

import ast
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from types import ModuleType
from typing import NamedTuple

from alp_reference.matching.records import Order
from alp_specs.proofs.induction import source

_PACKAGES = ("matching", "books", "index", "venues")

# What tells of shares, or holds them or a quote.
_MADE = {"Trade", "Cancelled", "Filled", "Invited", "Amended", "Corrected"}
_MADE |= {"Execution", "Order", "Market", "Stock"}
_STATE = {"qty", "market", "crossing", "outputs", "trades", "live", "on_exchange"}
# What the steps take to stay as it was made.
_STEADY = {"id", "buy", "symbol", "capacity", "bid", "ask", "lot", "venue", "stock", "blotter"}
_STEADY |= {"sides", "books", "stocks", "handlers", "checks"}
# Ways round all of this.
_REFLECTION = {"setattr", "getattr", "delattr", "vars", "globals", "locals", "exec", "eval"}
_REFLECTION |= {"force_setattr", "attrgetter", "methodcaller", "copy", "deepcopy", "__import__"}
_PLAIN = ("__init__", "__next__")
_ORDER = set(Order.__struct_fields__)
_PUT_OFF = (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp, ast.FunctionDef)


class Use(NamedTuple):
    module: ModuleType
    owner: str
    function: str
    node: ast.AST
    parent: ast.AST
    # In a lambda or a comprehension, which a step may never work out.
    put_off: bool

    def place(self) -> str:
        file = self.module.__name__.removeprefix("alp_reference.").replace(".", "/")
        name = ".".join(filter(None, (self.owner, self.function))) or "the module"
        return f"{file}.py, line {getattr(self.node, 'lineno', 1)}: {name}"

    def is_called(self) -> bool:
        return isinstance(self.parent, ast.Call) and self.parent.func is self.node

    def within(self, *packages: str) -> bool:
        return self.module.__name__.split(".")[1] in packages


@dataclass
class Link:
    # The functions and fields that only a step may use, and all fields that are ever stored.
    guarded: set[str] = field(default_factory=lambda: _STATE - {"qty", "market", "crossing"})
    stored: set[str] = field(default_factory=set)
    sites: int = 0
    gaps: list[str] = field(default_factory=list)


def _walk(node: ast.AST, put_off: bool = False) -> Iterator[tuple[ast.AST, ast.AST, bool]]:
    for name, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and name not in ("annotation", "returns"):
                yield child, node, put_off
                yield from _walk(child, put_off or isinstance(child, _PUT_OFF))


def _uses(module: ModuleType, text: str) -> Iterator[Use]:
    tree, seen = ast.parse(text), set()
    for owner, function in source.functions(tree):
        seen |= set(map(id, ast.walk(function)))
        yield from (Use(module, owner, function.name, *each) for each in _walk(function))
    yield from (Use(module, "", "", *each) for each in _walk(tree) if id(each[0]) not in seen)


def _name(node: ast.AST | None) -> str:
    return node.id if isinstance(node, ast.Name) else getattr(node, "attr", "")


def _effect(use: Use) -> str | None:
    """What this piece of the source can do, if it is a site."""
    node, parent, name = use.node, use.parent, _name(use.node)
    if name in _MADE and use.is_called():
        return f"makes a {name}"
    if isinstance(node, ast.Call) and _name(node.func) in ("replace", "vary"):
        fields = {each.arg or ("" if use.within("venues") else "qty") for each in node.keywords}
        copies = use.within("books") and _name(node.func) == "replace" and fields <= _ORDER
        # A copy that is only asked about goes nowhere.
        copies = copies and _name(getattr(parent, "func", None)) not in ("match", "fit", "priority")
        return "copies an order or a quote" if copies or fields & (_STATE | _STEADY) else None
    if use.function == "__init__" and _name(getattr(node, "value", None)) == "self":
        return None
    if isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Load):
        return f"sets `{name}`" if name in _STATE | _STEADY else None
    return _on_a_collection(use)


def _on_a_collection(use: Use) -> str | None:
    node, parent, name = use.node, use.parent, _name(use.node)
    changed = source.changed_in_place(node)
    if isinstance(changed, ast.Attribute) and changed.attr in _STATE - {"outputs"}:
        return f"changes `{changed.attr}`"
    if isinstance(node, ast.Attribute) and name in ("outputs", "live", "on_exchange"):
        # Read in place, or told of something that is plainly not about shares.
        plain = isinstance(parent, ast.Attribute | ast.Subscript | ast.Compare)
        return None if plain and name != "outputs" else _told(use)
    if isinstance(node, ast.Call) and ast.unparse(node.func).endswith("outputs.append"):
        made = _name(getattr(node.args[0], "func", None))[:1].isupper()
        return None if made else "adds to the reply"
    return None


def _told(use: Use) -> str | None:
    return None if _name(use.parent) == "append" else f"takes hold of `{_name(use.node)}`"


def _escape(use: Use, module_names: Collection[str]) -> str | None:
    """What no step could account for."""
    node, name = use.node, _name(use.node)
    if isinstance(node, ast.alias) and node.asname and node.name in _MADE | {"replace"}:
        return None if node.asname == "vary" else f"gives {node.name} another name"
    if name in _MADE and not use.is_called():
        typed = isinstance(use.parent, ast.Subscript | ast.Tuple | ast.List | ast.BinOp)
        tested = _name(getattr(use.parent, "func", None)) == "isinstance"
        return None if tested or (typed and not use.function) else f"passes {name} on"
    if not use.within("matching", "books"):
        return None
    reflects = name in _REFLECTION and use.is_called() and _name(use.parent) != "copy"
    dunder = isinstance(node, ast.Attribute) and name.startswith("__") and name not in _PLAIN
    if isinstance(node, ast.Global | ast.Nonlocal) or reflects or dunder:
        return f"uses `{name or 'a variable that outlives the call'}`"
    return _memory(use, module_names)


def _memory(use: Use, module_names: Collection[str]) -> str | None:
    """State outside the books, which no step would know to forget."""
    node = use.node
    changed = source.changed_in_place(node)
    if isinstance(node, ast.Attribute) and not isinstance(node.ctx, ast.Load):
        changed = node.value
        if use.within("matching"):
            return f"sets `{node.attr}`, where a decision should only read"
    if isinstance(node, ast.Call) and _name(node.func) == "next":
        changed = node.args[0]
    if use.function and isinstance(changed, ast.Name) and changed.id in module_names:
        return f"keeps state in the module's `{changed.id}`"
    default = isinstance(use.parent, ast.arguments) and not isinstance(node, ast.arg)
    if default and isinstance(node, ast.List | ast.Dict | ast.Set | ast.Call):
        return "keeps state in a default argument"
    return None


def _is_step(use: Use, steps: Collection[str]) -> bool:
    """A step runs a method on each kind of book, so it covers every override of it too."""
    owners = [each.__name__ for each in vars(use.module)[use.owner].__mro__] if use.owner else [""]
    return any(f"{owner}.{use.function}".lstrip(".") in steps for owner in owners)


def link(steps: frozenset[str]) -> Link:
    """`steps` are the functions that are run from any state, such as `Book.cancel`."""
    return _link(steps, tuple((each, source.text(each)) for each in source.modules(*_PACKAGES)))


@lru_cache(4)
def _link(steps: frozenset[str], texts: tuple[tuple[ModuleType, str], ...]) -> Link:
    uses = [use for module, text in texts for use in _uses(module, text)]
    found = Link()
    found.stored = {
        use.node.attr
        for use in uses
        if isinstance(use.node, ast.Attribute) and not isinstance(use.node.ctx, ast.Load)
    }
    found.gaps += [
        f"{use.place()} {escape}" for use in uses if (escape := _escape(use, vars(use.module)))
    ]
    decisions = {use.function for use in uses if use.within("matching")}
    sites = [(use, f"{use.place()} {effect}") for use in uses if (effect := _effect(use))]
    followed = set()
    while sites:
        use, story = sites.pop()
        found.sites += 1
        if use.put_off or not use.function:
            found.gaps.append(f"{story}, in a place that a step does not run")
        elif not _is_step(use, steps) and (use.owner, use.function) not in followed:
            followed.add((use.owner, use.function))
            found.guarded.add(use.function)
            callers = _callers(use, uses, decisions)
            if (
                not callers
                or use.function in _PLAIN
                or not all(each.is_called() for each in callers)
            ):
                found.gaps.append(f"{story}, and no step runs it")
            sites += [(each, f"{story}, by way of {each.place()}") for each in callers]
    return found


def _callers(callee: Use, uses: list[Use], decisions: Collection[str]) -> list[Use]:
    """By name. The decisions cannot reach the books, so a name of their own is theirs."""
    kinds = ast.Attribute if callee.owner else ast.Attribute | ast.Name
    apart = callee.within("books") and callee.function in decisions
    return [
        use
        for use in uses
        if isinstance(use.node, kinds)
        and _name(use.node) == callee.function
        and not (apart and use.within("matching", "index"))
        and not _is_its_own(use, callee)
    ]


def _is_its_own(use: Use, callee: Use) -> bool:
    """`self.amend` in a class that is no kin of the callee's."""
    if not (use.owner and callee.owner and _name(getattr(use.node, "value", None)) == "self"):
        return False
    one, other = (vars(each.module)[each.owner] for each in (use, callee))
    return not (issubclass(one, other) or issubclass(other, one))
