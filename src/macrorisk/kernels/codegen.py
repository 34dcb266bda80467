"""From SymEngine expressions to straight-line numba source, with forward-mode derivatives.

    program = Program()
    program.bind(x, "values[0]")
    program.write("out[0] = {}", x**2 + se.exp(x))
    source = HEADER + function("@kernel", "f(values, out)", program.take())

Equal subexpressions are computed once. A symbol bound with ``varying=True`` holds lanes; lines that depend
on none of those are kept apart, so that they can stand before the loop.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import symengine as se

Expr = Any

HEADER = """\
from macrorisk.kernels.cache import callback, kernel
from macrorisk.kernels.simd import absolute, erf, exp, log, maximum, minimum, sqrt, where_less
"""
_EXP, _SQRT, _WHERE_LESS = se.Function("exp"), se.Function("sqrt"), se.Function("where_less")
_PRINTED = {"max": "maximum", "min": "minimum"}


def indent(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" for line in lines]


def function(decorator: str, head: str, body: Iterable[str]) -> str:
    """The source of one function."""
    return "\n".join(["", "", decorator, f"def {head}:", *indent(list(body) or ["pass"]), ""])


def tuple_of(items: Iterable[str]) -> str:
    return "(" + "".join(f"{item}, " for item in items) + ")"


def where_less(a: Expr, b: Expr, if_less: Expr, otherwise: Expr) -> Expr:
    return _WHERE_LESS(a, b, if_less, otherwise)


def sign(x: Expr) -> Expr:
    """-1, 0 or 1. Unlike its own sign function, SymEngine differentiates this one, to zero."""
    return se.Piecewise((-1, x < 0), (1, x > 0), (0, True))


def sign_argument(piecewise: Expr) -> Expr:
    """The x in `sign` or in a derivative of it."""
    return piecewise.args[1].args[0]


def sign_as_choices(piecewise: Expr) -> Expr:
    """The same by `where_less`."""
    x, (below, _, above, _, at_zero, _) = sign_argument(piecewise), piecewise.args
    return at_zero if below == above == at_zero else where_less(x, 0, below, where_less(0, x, above, at_zero))


def _is_general_power(expr: Expr) -> bool:
    return isinstance(expr, se.Pow) and not expr.args[1].is_Integer and abs(expr.args[1]) != se.Rational(1, 2)


class Program:
    """A growing list of assignments. Each intermediate value is a symbol named like its local variable."""

    def __init__(self) -> None:
        self._known: dict[Expr, Expr] = {}
        self._pending: dict[Expr, Expr] = {}
        self._definitions: dict[Expr, Expr] = {}
        self._partials: dict[Expr, Mapping[Expr, Expr]] = {}
        self._tangents: dict[tuple[Expr, Expr], Expr] = {}
        self._varying: set[Expr] = set()
        self._count = 0
        self._invariant_lines: list[str] = []
        self._varying_lines: list[str] = []

    def bind(self, symbol: Expr, source: str, *, varying: bool = False) -> Expr:
        """Let ``symbol`` stand for a piece of source, and return the local that holds it."""
        self._count += 1
        local = se.Symbol(f"_{self._count}")
        if varying:
            self._varying.add(local)
        (self._varying_lines if varying else self._invariant_lines).append(f"{local} = {source}")
        self._known[symbol] = self._known[local] = local
        return local

    def define(self, symbol: Expr, expr: Expr) -> None:
        """Let ``symbol`` stand for an expression in other symbols. It is emitted if and when it is needed."""
        self._pending[symbol] = expr

    def set_partials(self, symbol: Expr, partials: Iterable[tuple[Expr, Expr]]) -> None:
        """Give the derivatives of a bound symbol, as pairs of an argument and the derivative by it."""
        summed: dict[Expr, Expr] = {}
        for argument, partial in partials:
            summed[self.value(argument)] = summed.get(self.value(argument), 0) + partial
        self._partials[self.value(symbol)] = summed

    def text(self, expr: Expr) -> str:
        """Source for the value of ``expr``: a local or a literal."""
        value = self.value(expr)
        return f"({float(value)!r})" if value.is_Number else str(value)

    def write(self, template: str, *exprs: Expr, varying: bool = True) -> None:
        """Add a statement whose ``{}`` fields are the values of ``exprs``."""
        line = template.format(*(self.text(expr) for expr in exprs))
        (self._varying_lines if varying else self._invariant_lines).append(line)

    def take_invariant(self) -> list[str]:
        """Remove and return the lines so far that depend on no varying symbol."""
        lines, self._invariant_lines = self._invariant_lines, []
        return lines

    def take_varying(self) -> list[str]:
        """Remove and return the other lines so far."""
        lines, self._varying_lines = self._varying_lines, []
        return lines

    def take(self) -> list[str]:
        return self.take_invariant() + self.take_varying()

    def value(self, expr: Expr) -> Expr:
        """The number or local that equals ``expr``, after emitting what it needs."""
        expr = se.sympify(expr)
        if not expr.free_symbols and not expr.atoms(se.FunctionSymbol):
            return expr if expr.is_Number else se.RealDouble(float(expr))
        if expr not in self._known:
            self._known[expr] = self._emit(expr)
        return self._known[expr]

    def tangent(self, expr: Expr, seed: Expr) -> Expr:
        """The local that equals the total derivative of ``expr`` by the bound symbol ``seed``."""
        local, seed = self.value(expr), self.value(seed)
        if local == seed or local not in self._varying:
            return se.Integer(local == seed)
        if (local, seed) not in self._tangents:
            self._tangents[local, seed] = self.value(self._chain_rule(local, seed))
        return self._tangents[local, seed]

    def _chain_rule(self, local: Expr, seed: Expr) -> Expr:
        definition = self._definitions.get(local)
        partials = self._partials.get(local, {})
        if isinstance(definition, se.FunctionSymbol):
            name, first = definition.get_name(), definition.args[0]
            if name in _PRINTED:
                bound, value = definition.args
                slopes = self.tangent(bound, seed), self.tangent(value, seed)
                order = (value, bound) if name == "max" else (bound, value)
                return slopes[0] if slopes[0] == slopes[1] else where_less(*order, *slopes)
            if name == "where_less":
                slopes = self.tangent(definition.args[2], seed), self.tangent(definition.args[3], seed)
                return slopes[0] if slopes[0] == slopes[1] else where_less(first, definition.args[1], *slopes)
            partials = {first: {"exp": local, "sqrt": 1 / (2 * local)}[name]}
        elif definition is not None:
            partials = {symbol: definition.diff(symbol) for symbol in definition.free_symbols}
        terms = tuple((partials[symbol], self.tangent(symbol, seed)) for symbol in sorted(partials, key=str))
        return se.Add(*(self.value(partial) * slope for partial, slope in terms if slope != 0))

    def _emit(self, expr: Expr) -> Expr:
        if isinstance(expr, se.Symbol):
            return self.value(self._pending[expr])
        if isinstance(expr, se.Add):
            return self._sum(expr)
        if isinstance(expr, se.Mul | se.Pow):
            return self._product(expr)
        if isinstance(expr, se.Piecewise):
            return self.value(sign_as_choices(expr))
        arguments = [self.value(argument) for argument in expr.args]
        if isinstance(expr, se.erf):
            return self._assign(se.erf(arguments[0]), f"erf({self.text(arguments[0])})")
        if isinstance(expr, se.log):
            return self._log(arguments[0])
        name = expr.get_name()
        source = f"{_PRINTED.get(name, name)}({', '.join(map(self.text, arguments))})"
        return self._assign(se.Function(name)(*arguments), source)

    def _log(self, value: Expr) -> Expr:
        """log(a exp(x)) is log(a) + x. That spares a power of a product of powers, as in a policy rule."""
        definition = self._definitions.get(value)
        for factor in definition.args if isinstance(definition, se.Mul) else [value]:
            inner = self._definitions.get(factor)
            if isinstance(inner, se.FunctionSymbol) and inner.get_name() == "exp":
                rest = se.Integer(1) if factor == value else definition / factor
                if not (rest.is_Number and rest < 0):  # That log is complex, where the kernel's is NaN.
                    return self.value(inner.args[0] + se.log(rest))
        return self._assign(se.log(value), f"log({self.text(value)})")

    def _ordered(self, values: Iterable[Expr]) -> list[Expr]:
        """Invariants first, so that they combine before they meet lanes; by name, for the same source."""
        return sorted(values, key=lambda value: (value in self._varying, str(value)))

    def _sum(self, expr: Expr) -> Expr:
        terms = self._ordered(self.value(term) for term in sorted(expr.args, key=str))
        return self._assign(se.Add(*terms), " + ".join(map(self.text, terms)))

    def _product(self, expr: Expr) -> Expr:
        """A product, in which all general powers of lanes share one exp."""
        factors: list[Expr] = []
        exponents: list[Expr] = []
        for factor in sorted(expr.args, key=str) if isinstance(expr, se.Mul) else [expr]:
            if not isinstance(factor, se.Pow):
                factors.append(self.value(factor))
                continue
            base, power = factor.args
            if base == se.E:
                exponents.append(power)
            elif not _is_general_power(factor):
                root = self.value(base if power.is_Integer else _SQRT(base))
                count = int(power if power.is_Integer else 2 * power)
                factors += [root if count > 0 else self._reciprocal(root)] * abs(count)
            elif {self.value(base), self.value(power)} & self._varying:
                exponents.append(power * se.log(self.value(base)))
            else:
                source = f"{self.text(base)} ** {self.text(power)}"
                factors.append(self._assign(self.value(base) ** self.value(power), source))
        if exponents:
            factors.append(self.value(_EXP(se.Add(*exponents))))
        if len(factors) == 1:
            return factors[0]
        return self._assign(se.Mul(*factors), " * ".join(map(self.text, self._ordered(factors))))

    def _reciprocal(self, value: Expr) -> Expr:
        return self._assign(1 / value, f"1.0 / {self.text(value)}")

    def _assign(self, definition: Expr, source: str) -> Expr:
        if definition.is_Number and definition.is_finite and definition.is_real:
            return definition
        if definition not in self._known:
            local = self.bind(definition, source, varying=bool(definition.free_symbols & self._varying))
            self._definitions[local] = definition
        return self._known[definition]
