"""Puts questions about terms to Z3. An answer other than yes or no is an error."""

from math import prod
from typing import Any

import z3  # type: ignore[import-untyped]

from alp_specs.proofs.symbolic.terms import Atom, Bool, Int, negation

# Counted in the solver's own steps, so that a busy machine gets the same answers as an idle one.
QUICK_STEPS = 2_000_000
THOROUGH_STEPS = 10_000_000
# Only a backstop: some nonlinear routines do not count their steps.
THOROUGH_MILLISECONDS = 30_000


class Undecided(BaseException):
    """The prover could not settle a question. No handler in the code under proof can hide it."""


class Model:
    """Values for the unknowns that satisfy what the solver held when it was made."""

    def __init__(self, solver: "Solver", model: Any) -> None:
        self._solver, self._model = solver, model
        self._values: dict[Any, Any] = {}

    def value(self, term: Any) -> Any:
        if type(term) not in (Int, Bool):
            return term
        if term.key not in self._values:
            self._values[term.key] = self._int(term) if type(term) is Int else self._bool(term)
        return self._values[term.key]

    def speaks_of(self, term: Any) -> bool:
        """Whether its value for this term can be relied on."""
        return True

    def _int(self, term: Int) -> int:
        return sum(n * prod(map(self._atom, atoms)) for atoms, n in term.terms.items())

    def _bool(self, term: Bool) -> bool:
        if term.kind == "and":
            return all(map(self.value, term.args))
        inner = self.value(term.args[0])
        return bool(
            not inner if term.kind == "not" else inner >= 0 if term.kind == ">=" else inner == 0
        )

    def _atom(self, atom: Atom) -> Any:
        if atom not in self._values:
            if atom.kind == "pick":
                value = self.value(atom.args[1 if self.value(atom.args[0]) else 2])
            elif atom.kind == "quotient" and self.value(atom.args[1]) > 0:
                value = self.value(atom.args[0]) // self.value(atom.args[1])
            else:
                value = self._solver.read(self._model, atom)
            self._values[atom] = value
        return self._values[atom]


def _alternatives(fact: Any) -> list[Any]:
    """The ways in which `not (a and b and ...)` can hold. Each alone is an easier question."""
    if type(fact) is Bool and fact.kind == "not" and fact.args[0].kind == "and":
        return [negation(part) for part in fact.args[0].args]
    return []


class Solver:
    """A stack of facts. Each solver has a Z3 context of its own, so its answers repeat."""

    def __init__(self, pinned: dict[Atom, int] | None = None) -> None:
        self._pinned = pinned or {}
        self._context = z3.Context()
        self._z3 = z3.SimpleSolver(ctx=self._context)
        self._z3.set(rlimit=QUICK_STEPS, ctrl_c=False)
        # The older simplex is the faster on small questions.
        self._z3.set("arith.solver", 2)
        self._translated: dict[Any, Any] = {}
        self._linear: dict[Any, bool] = {}
        self._stack: list[bool] = []
        self._refs = (self._context.ref(), self._z3.solver)

    def push(self, fact: Any) -> None:
        self._stack.append(self._is_linear(fact))
        z3.Z3_solver_push(*self._refs)
        z3.Z3_solver_assert(*self._refs, self._translate(fact).ast)

    def pop(self) -> None:
        self._stack.pop()
        z3.Z3_solver_pop(*self._refs, 1)

    def satisfy(self, fact: Any) -> Model | None:
        """Values under which the stack and this fact hold, or None if there are none."""
        alternatives = _alternatives(fact)
        self.push(fact)
        try:
            answer = z3.Z3_solver_check(*self._refs) if all(self._stack) else z3.Z3_L_UNDEF
            if answer != z3.Z3_L_UNDEF:
                return self._model(self._z3) if answer == z3.Z3_L_TRUE else None
            if not alternatives:
                return self._satisfy_thoroughly()
        finally:
            self.pop()
        return next(filter(None, (self.satisfy(each) for each in alternatives)), None)

    def satisfy_all(self, facts: list[Any]) -> Model | None:
        for fact in facts:
            self.push(fact)
        return self._satisfy_thoroughly()

    def exactly(self, fact: Any) -> Model | None:
        return self.satisfy(fact)

    def _model(self, solver: Any) -> Model:
        return Model(self, solver.model())

    def _factors(self, atoms: tuple[Atom, ...]) -> tuple[Any, ...]:
        return atoms

    def _satisfy_thoroughly(self) -> Model | None:
        """The quick solver is for linear arithmetic. This one starts afresh, by other methods."""
        solver = (z3.SimpleSolver if all(self._stack) else z3.Solver)(ctx=self._context)
        solver.set(rlimit=THOROUGH_STEPS, timeout=THOROUGH_MILLISECONDS, ctrl_c=False)
        solver.add(self._z3.assertions())
        answer = solver.check()
        if answer == z3.unknown:
            raise Undecided(f"the solver gave up ({solver.reason_unknown()})")
        return self._model(solver) if answer == z3.sat else None

    def read(self, model: Any, atom: Any) -> int:
        context, value = self._refs[0], (z3.Ast * 1)()
        z3.Z3_model_eval(context, model.model, self._translate(atom).ast, True, value)
        return int(z3.Z3_get_numeral_string(context, value[0]))

    def _is_linear(self, term: Any) -> bool:
        if type(term) not in (Atom, Bool, Int) or getattr(term, "kind", "") in (
            "variable",
            "opaque",
        ):
            return True
        key = getattr(term, "key", term)
        if key not in self._linear:
            if type(term) is Int:
                parts = [each for atoms in term.terms for each in atoms]
                here = all(len(atoms) < 2 for atoms in term.terms)
            else:
                parts, here = term.args, term.kind != "quotient" or type(term.args[1]) is int
            self._linear[key] = here and all(map(self._is_linear, parts))
        return self._linear[key]

    def _translate(self, term: Any) -> Any:
        key = (type(term), getattr(term, "key", term))
        found = self._translated.get(key)
        if found is None:
            found = self._translated[key] = self._build(term)
        return found

    def _build(self, term: Any) -> Any:
        if type(term) is bool:
            return z3.BoolVal(term, self._context)
        if type(term) is int:
            return z3.IntVal(term, self._context)
        if type(term) is Int:
            products = [
                self._join(
                    z3.Z3_mk_mul,
                    [*map(self._translate, (n,) * (n != 1 or not atoms) + self._factors(atoms))],
                )
                for atoms, n in term.terms.items()
            ]
            return self._join(z3.Z3_mk_add, products)
        if type(term) is Atom and term in self._pinned:
            return z3.IntVal(self._pinned[term], self._context)
        if term.kind in ("variable", "opaque"):
            return z3.Int(f"x{term.serial}", self._context)
        parts = [*map(self._translate, term.args)]
        if term.kind == "and":
            return self._join(z3.Z3_mk_and, parts)
        if term.kind in (">=", "=="):
            parts.append(self._translate(0))
        made = _MAKERS[term.kind](self._refs[0], *(part.ast for part in parts))
        return z3.ExprRef(made, self._context)

    def _join(self, make: Any, parts: list[Any]) -> Any:
        if len(parts) == 1:
            return parts[0]
        array = (z3.Ast * len(parts))(*(part.ast for part in parts))
        return z3.ExprRef(make(self._refs[0], len(parts), array), self._context)


# Z3's C functions: its Python operators would take most of a proof's time.
_MAKERS = {
    ">=": z3.Z3_mk_ge,
    "==": z3.Z3_mk_eq,
    "not": z3.Z3_mk_not,
    "pick": z3.Z3_mk_ite,
    "quotient": z3.Z3_mk_div,
}
