"""A linear solver for paths on which unknowns are multiplied, above all by an unknown board lot.

Each product and quotient is one more unknown, of which only some true things are said. So it finds
every real path, and perhaps others. `exactly` tells the two apart where that matters.
"""

from contextlib import suppress
from typing import Any

import z3  # type: ignore[import-untyped]

from alp_specs.proofs.symbolic.solver import Model, Solver, Undecided
from alp_specs.proofs.symbolic.terms import Atom, Bool, Int, Monomial

_USUAL_FACTORS = (100, 1)


class _RelaxedModel(Model):
    def __init__(self, solver: "Relaxed", model: Any) -> None:
        super().__init__(solver, model)
        self.known = solver.held[-1]
        self._products = solver.products

    def _int(self, term: Int) -> int:
        return sum(n * self._product(atoms) for atoms, n in term.terms.items())

    def _product(self, atoms: Monomial) -> int:
        return self._atom(atoms if len(atoms) > 1 else atoms[0]) if atoms else 1

    def _atom(self, atom: Any) -> Any:
        if atom not in self._values and (type(atom) is tuple or _is_hard(atom)):
            self._values[atom] = self._solver.read(self._model, atom)
        return super()._atom(atom)

    def speaks_of(self, term: Any) -> bool:
        return self._products(term) <= self.known


def _is_hard(term: Any) -> bool:
    return type(term) is Atom and term.kind == "quotient" and type(term.args[1]) is not int


class Relaxed(Solver):
    def __init__(self) -> None:
        super().__init__()
        self.facts: list[Any] = []
        # For each depth of the stack, the products that something has been said of.
        self.held: list[frozenset[Any]] = [frozenset()]
        self._found: dict[Any, frozenset[Any]] = {}
        self._said: dict[Any, Any] = {}

    def products(self, term: Any) -> frozenset[Any]:
        if type(term) not in (Atom, Bool, Int) or getattr(term, "kind", "") == "variable":
            return frozenset()
        key = getattr(term, "key", term)
        if key not in self._found:
            if type(term) is Int:
                own = {atoms for atoms in term.terms if len(atoms) > 1}
                parts: Any = [atom for atoms in term.terms for atom in atoms]
            else:
                own, parts = {term} if _is_hard(term) else set(), term.args
            self._found[key] = frozenset(own).union(*map(self.products, parts))
        return self._found[key]

    def push(self, fact: Any) -> None:
        super().push(fact)
        new = self.products(fact) - self.held[-1]
        for each in sorted(new, key=lambda each: each if type(each) is tuple else (each,)):
            if each not in self._said:
                self._said[each] = self._truths_of(each)
            z3.Z3_solver_assert(*self._refs, self._said[each].ast)
        self.facts.append(fact)
        self.held.append(self.held[-1] | new)

    def pop(self) -> None:
        super().pop()
        del self.facts[-1], self.held[-1]

    def _number(self, term: Any) -> Any:
        return z3.ArithRef(self._translate(term).ast, self._context)

    def _truths_of(self, product: Any) -> Any:
        if type(product) is not tuple:
            dividend, divisor = product.args
            times = [(tuple(sorted((*atoms, product))), n) for atoms, n in divisor.terms.items()]
            rest = self._number(dividend) - sum(n * self._number(atoms) for atoms, n in times)
            signs = (self._truths_of(atoms) for atoms, _ in times if len(atoms) > 1)
            # Where the divisor is not above zero, the code has not divided by it.
            whole = z3.Implies(
                self._number(divisor) > 0, z3.And(rest >= 0, rest < self._number(divisor))
            )
            return z3.And(whole, *signs)
        a, b, both = self._number(product[0]), self._number(product[1:]), self._number(product)
        return z3.And(
            z3.Implies(z3.Or(a == 0, b == 0), both == 0),
            z3.Implies(z3.And(a > 0, b > 0), z3.And(both >= a, both >= b)),
            z3.Implies(z3.And(a > 0, b < 0), both <= -a),
        )

    def _is_linear(self, term: Any) -> bool:
        return True

    def _build(self, term: Any) -> Any:
        if type(term) is tuple and len(term) == 1:
            return self._translate(term[0])
        if type(term) is tuple or _is_hard(term):
            serials = (each.serial for each in (term if type(term) is tuple else (term,)))
            return z3.Int("*".join(map("x{}".format, serials)), self._context)
        return super()._build(term)

    def _model(self, solver: Any) -> Model:
        return _RelaxedModel(self, solver.model())

    def _factors(self, atoms: Monomial) -> tuple[Any, ...]:
        return (atoms,) if len(atoms) > 1 else atoms

    def exactly(self, fact: Any) -> Model | None:
        """True values. The first unknown in a product is tried at set values, which is quicker.

        For a fact that is given, a search that is too hard finds none. For the path alone it is an
        error, so no path is passed over unless it is known to be impossible.
        """
        if (guess := self.satisfy(fact)) is None:
            return None
        products = self.held[-1] | self.products(fact)
        factors = [each[0] for each in products if type(each) is tuple]
        factors += [each.args[1] for each in products if type(each) is not tuple]
        atoms = [a for f in factors for a in ([f] if type(f) is Atom else max(f.terms))]
        if not atoms:
            return guess
        factor = min(atoms)
        for value in dict.fromkeys((*_USUAL_FACTORS, guess._atom(factor))):
            with suppress(Undecided):
                if model := Solver(pinned={factor: value}).satisfy_all([*self.facts, fact]):
                    return model
        return Solver().satisfy_all([*self.facts, fact]) if fact is True else None
