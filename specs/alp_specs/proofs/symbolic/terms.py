"""Unknown integers and truths that ordinary Python code can compute with.

An `Int` is a polynomial over `Atom`s, kept in one normal form and made only once, so that a
question which a path has already answered is recognised without the solver. What works out to
a constant is a plain `int` or `bool`. Whatever cannot be modelled exactly (hashing, floats,
use as an index) raises TypeError: it is never approximated.
"""

from collections.abc import Callable
from math import gcd, inf, prod
from typing import Any

Monomial = tuple["Atom", ...]
Polynomial = dict[Monomial, int]
Span = tuple[Any, Any]
"""The least and the most that a term can be on any path. Either may be infinite."""

_made: dict[Any, Any] = {}
_deciders: list[Callable[["Bool"], bool]] = []


class Atom:
    """A `variable` (its name), a `quotient` or `pick` (its operands), or an `opaque` term."""

    __slots__ = ("args", "kind", "serial", "span")

    def __init__(self, kind: str, args: tuple[Any, ...]) -> None:
        self.kind, self.args, self.serial = kind, args, len(_made)
        self.span: Span = (-inf, inf)

    def __lt__(self, other: "Atom") -> bool:
        return self.serial < other.serial


class Bool:
    """`>=` or `==` (an Int, against zero), `not`, or `and`. Testing one forks the path."""

    __slots__ = ("args", "key", "kind")

    def __init__(self, kind: str, args: tuple[Any, ...]) -> None:
        self.kind, self.args, self.key = kind, args, object()

    def __bool__(self) -> bool:
        return _deciders[-1](self)

    def __hash__(self) -> int:
        return hash(bool(self))

    def __index__(self) -> int:
        return int(bool(self))


def _settled(name: str) -> Callable[..., Any]:
    return lambda *operands: getattr(bool, name)(
        *(bool(each) if isinstance(each, Bool) else each for each in operands)
    )


# As part of a sort key or a sum, a truth is settled first and then acts as any bool.
for _name in "eq ne lt le gt ge neg add radd sub rsub mul rmul and rand or ror xor rxor".split():  # noqa: SIM905
    setattr(Bool, f"__{_name}__", _settled(f"__{_name}__"))


def _operator(work: Callable[[Any, Any], Any], *, remember: bool = True) -> Any:
    def method(self: "Int", other: Any) -> Any:
        if type(other) is Int:
            key = other.key
        elif isinstance(other, int | Bool):
            key = other = int(other)
        else:
            return NotImplemented
        if not remember:
            return work(self, other)
        found = _made.get((work, self.key, key))
        if found is None:
            found = _made[work, self.key, key] = work(self, other)
        return found

    return method


class Int:
    __slots__ = ("key", "terms")

    def __init__(self, terms: Polynomial) -> None:
        self.terms, self.key = terms, object()

    __add__ = __radd__ = _operator(lambda a, b: _sum(a, b, 1))
    __sub__ = _operator(lambda a, b: _sum(a, b, -1))
    __rsub__ = _operator(lambda a, b: _sum(b, a, -1))
    __mul__ = __rmul__ = _operator(lambda a, b: _product(a, b))
    # Division may fork on the divisor's sign, so its result belongs to one path.
    __floordiv__ = _operator(lambda a, b: _divide(a, b), remember=False)
    __rfloordiv__ = _operator(lambda a, b: _divide(b, a), remember=False)
    __mod__ = _operator(lambda a, b: a - a // b * b, remember=False)
    __rmod__ = _operator(lambda a, b: b - b // a * a, remember=False)
    __divmod__ = _operator(lambda a, b: (a // b, a % b), remember=False)
    __rdivmod__ = _operator(lambda a, b: (b // a, b % a), remember=False)
    __ge__ = _operator(lambda a, b: _at_least_zero(a - b))
    __gt__ = _operator(lambda a, b: _at_least_zero(a - b - 1))
    __le__ = _operator(lambda a, b: _at_least_zero(b - a))
    __lt__ = _operator(lambda a, b: _at_least_zero(b - a - 1))
    __eq__ = _operator(lambda a, b: _is_zero(a - b))
    __ne__ = _operator(lambda a, b: negation(_is_zero(a - b)))

    def __neg__(self) -> Any:
        return self * -1

    def __abs__(self) -> Any:
        return pick(self >= 0, self, -self)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __format__(self, _: str) -> str:
        return "?"


def begin(decide: Callable[[Bool], bool]) -> None:
    """Send each test of a truth to `decide`, until `end`."""
    _deciders.append(decide)


def end() -> None:
    _deciders.pop()
    if not _deciders:
        _made.clear()


def variable(name: str, low: int, high: int | None) -> tuple[Any, Any]:
    """A new unknown, and the fact that it is in its range, which the caller must assume."""
    value = atom("variable", name, low, high, span=(low, inf if high is None else high))
    margins = [value - low] if high is None else [value - low, high - value]
    return value, conjunction(*(_once(Bool, ">=", (margin,)) for margin in margins))


def atom(kind: str, *args: Any, span: Span = (-inf, inf)) -> Any:
    made = _once(Atom, kind, args)
    made.span = span
    return _from({(made,): 1})


def pick(condition: Any, then: Any, otherwise: Any) -> Any:
    """One of two integers, without forking."""
    if type(condition) is not Bool:
        return then if condition else otherwise
    if then is otherwise:
        return then
    key = (pick, condition.key, _key(then), _key(otherwise))
    if key not in _made:
        # A common factor stays outside, where a later division can see it.
        factor = gcd(*_terms(then).values(), *_terms(otherwise).values()) or 1
        parts = _shrunk(then, factor), _shrunk(otherwise, factor)
        lows, highs = zip(*map(_span, parts), strict=True)
        _made[key] = factor * atom("pick", condition, *parts, span=(min(lows), max(highs)))
    return _made[key]


def negation(truth: Any) -> Any:
    if type(truth) is not Bool:
        return not truth
    return truth.args[0] if truth.kind == "not" else _once(Bool, "not", (truth,))


def conjunction(*truths: Any) -> Any:
    unknown = []
    for truth in truths:
        if type(truth) is Bool:
            unknown.append(truth)
        elif not truth:
            return False
    if len(unknown) > 1:
        return _once(Bool, "and", tuple(unknown))
    return unknown[0] if unknown else True


def _key(value: Any) -> Any:
    return getattr(value, "key", value)


def _once(kind_of: type[Any], kind: str, args: tuple[Any, ...]) -> Any:
    key = (kind, *map(_key, args))
    found = _made.get(key)
    if found is None:
        found = _made[key] = kind_of(kind, args)
    return found


def _terms(value: Any) -> Polynomial:
    return value.terms if type(value) is Int else {(): value}


def _from(terms: Polynomial) -> Any:
    kept = tuple(sorted(term for term in terms.items() if term[1]))
    if not kept or kept[-1][0] == ():
        return terms.get((), 0)
    if kept not in _made:
        _made[kept] = Int(dict(kept))
    return _made[kept]


def _sum(a: Any, b: Any, sign: int) -> Any:
    terms = dict(_terms(a))
    for monomial, factor in _terms(b).items():
        terms[monomial] = terms.get(monomial, 0) + sign * factor
    return _from(terms)


def _product(a: Any, b: Any) -> Any:
    terms: Polynomial = {}
    for left, m in _terms(a).items():
        for right, n in _terms(b).items():
            monomial = tuple(sorted(left + right))
            terms[monomial] = terms.get(monomial, 0) + m * n
    return _from(terms)


def _divide(a: Any, b: Any) -> Any:
    """Python's floor division. The solver's agrees with it for a positive divisor."""
    if not b > 0:
        if b == 0:
            raise ZeroDivisionError("integer division or modulo by zero")
        a, b = -a, -b
    a, b = _cancelled(a, b)
    key = (_divide, _key(a), _key(b))
    if key not in _made:
        _made[key] = _quotient(a, b)
    return _made[key]


def _cancelled(*values: Any) -> list[Any]:
    """The values, less a positive unknown that is a factor of them all, such as a board lot."""
    monomials = [each for value in values for each, factor in _terms(value).items() if factor]
    for common in monomials[0] if monomials else ():
        if common.span[0] > 0 and all(common in each for each in monomials):
            return [
                _from({_without(each, common): n for each, n in _terms(value).items() if n})
                for value in values
            ]
    return list(values)


def _without(monomial: Monomial, factor: Atom) -> Monomial:
    place = monomial.index(factor)
    return monomial[:place] + monomial[place + 1 :]


def _quotient(a: Any, b: Any) -> Any:
    """(k * b + rest) // b is k + rest // b, which keeps whole lots and ticks from the solver."""
    whole: Polynomial = {}
    if len(_terms(b)) == 1:
        ((atoms, size),) = _terms(b).items()
        for monomial, factor in _terms(a).items():
            others = tuple(each for each in monomial if each not in atoms)
            if factor % size == 0 and tuple(sorted(others + atoms)) == monomial:
                whole[others] = factor // size
    rest = a - _from(whole) * b
    low, high = _span(rest)
    if type(b) is int:
        low, high = (edge if edge in (inf, -inf) else edge // b for edge in (low, high))
    else:
        low, high = min(low, 0), max(high, 0)
    if low == high:
        return _from(whole) + low
    if low + 1 == high:
        return _from(whole) + pick(rest >= high * b, high, low)
    unknowns = [term for term in rest.terms.items() if term[0]] if type(rest) is Int else []
    if type(b) is int and [[each.kind for each in atoms] for atoms, _ in unknowns] == [["pick"]]:
        # Each choice is divided by itself, and is often a multiple of the divisor.
        (((choice,), factor),), constant = unknowns, rest.terms.get((), 0)
        sides = ((factor * side + constant) // b for side in choice.args[1:])
        return _from(whole) + pick(choice.args[0], *sides)
    common = gcd(*_terms(rest).values(), *_terms(b).values())
    return _from(whole) + atom(
        "quotient", _shrunk(rest, common), _shrunk(b, common), span=(low, high)
    )


def _span(value: Any) -> Span:
    low = high = 0
    for atoms, factor in _terms(value).items():
        if len(atoms) == 1:
            least, most = atoms[0].span
        elif all(each.span[0] >= 0 for each in atoms):
            least, most = prod(each.span[0] for each in atoms), inf if atoms else 1
        else:
            least, most = -inf, inf
        if factor < 0:
            least, most = most, least
        low, high = low + factor * least, high + factor * most
    return low, high


def _shrunk(value: Any, divisor: int) -> Any:
    return _from({monomial: factor // divisor for monomial, factor in _terms(value).items()})


def _scale(value: Int) -> int:
    """The common factor of the unknown terms, with the sign of the last."""
    factors = [factor for monomial, factor in value.terms.items() if monomial]
    return gcd(*factors) * (1 if factors[-1] > 0 else -1)


def _at_least_zero(value: Any) -> Any:
    if type(value) is not Int:
        return value >= 0
    low, high = _span(value)
    if low >= 0 or high < 0:
        return low >= 0
    scale = _scale(value)
    if scale < 0:
        return negation(_at_least_zero(-value - 1))
    return _once(Bool, ">=", (_shrunk(value, scale),))


def _is_zero(value: Any) -> Any:
    if type(value) is not Int:
        return value == 0
    low, high = _span(value)
    if low > 0 or high < 0:
        return False
    scale = _scale(value)
    return value.terms.get((), 0) % scale == 0 and _once(Bool, "==", (_shrunk(value, scale),))
