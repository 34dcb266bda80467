"""Equations as a list of elementary operations, run on truncated polynomials.

Running the tape on the Taylor series of its inputs gives the Taylor series of the residuals, to any order.
The work follows the operations that the equations contain, so it is as sparse as they are; no tensor of
derivatives is formed and nothing is compiled for a particular model. Subexpressions that hold parameters only
are evaluated beforehand, as the tape's scalars.
"""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np
import symengine as se

from macrorisk.errors import ModelError
from macrorisk.kernels.cache import kernel
from macrorisk.kernels.codegen import sign_argument
from macrorisk.solvers.perturbation.polynomials import Basis, Products, add_product

# An operation is (code, a, b, c, d, out), with registers a, b and out, and scalars c and d.
_CODE, _A, _B, _C, _D, _OUT = range(6)
_COMBINE, _MULTIPLY, _EXP, _LOG, _POWER, _SIGN, _ERF = range(7)
_BY_PRODUCTS = 4  # Whole powers up to the highest order are products, which are also right at a zero.
_ONE = 0  # the register that holds the number one


class Tape:
    """``expressions`` as functions of ``inputs``, and of ``constants`` that are never differentiated."""

    def __init__(
        self, expressions: Sequence[se.Basic], inputs: Sequence[se.Symbol], constants: Sequence[se.Symbol]
    ) -> None:
        self._inputs = frozenset(inputs)
        self._registers: dict[se.Basic, int] = {symbol: 1 + i for i, symbol in enumerate(inputs)}
        self._scalars: dict[se.Basic, int] = {se.Integer(0): 0}
        self._recorded: list[tuple[int, ...]] = []
        outputs = [self._record(expression) for expression in expressions]
        self._operations, places = _reuse_registers(self._recorded, 1 + len(inputs), outputs)
        self._outputs, self._size = places[outputs], places.max() + 1
        self._evaluate_scalars = se.Lambdify([*constants, se.Dummy()], list(self._scalars), backend="lambda")

    def scalars(self, constants: np.ndarray) -> np.ndarray:
        """The numbers that the operations need, at these values of the constants."""
        return np.asarray(self._evaluate_scalars(np.append(constants, 0.0))).ravel()

    def expand(self, scalars: np.ndarray, inputs: np.ndarray, basis: Basis) -> np.ndarray:
        """The expressions as polynomials of ``basis``, given the inputs as such: (inputs, len(basis))."""
        registers = np.empty((self._size, len(basis)))
        registers[_ONE] = 0.0
        registers[_ONE, 0] = 1.0
        registers[1 : 1 + len(inputs)] = inputs
        _run(self._operations, scalars, basis.products, registers)
        return np.asarray(registers[self._outputs])

    def evaluate(self, scalars: np.ndarray, inputs: np.ndarray) -> np.ndarray:
        """The expressions at many points: ``inputs`` is (inputs, points)."""
        registers = dict(enumerate([np.ones(inputs.shape[1:]), *inputs]))
        rules = {
            _COMBINE: lambda a, b, c, d: c * a + d * b,
            _MULTIPLY: lambda a, b, c, d: a * b,
            _EXP: lambda a, b, c, d: np.exp(a),
            _LOG: lambda a, b, c, d: np.log(a),
            _POWER: lambda a, b, c, d: a**c,
            _SIGN: lambda a, b, c, d: np.sign(a),
            _ERF: lambda a, b, c, d: np.vectorize(math.erf, otypes=[float])(a),
        }
        with np.errstate(all="ignore"):
            for code, a, b, c, d, out in self._operations.tolist():
                registers[out] = rules[code](registers[a], registers[b], scalars[c], scalars[d])
        return np.array([registers[output] for output in self._outputs])

    def _varies(self, expression: se.Basic) -> bool:
        return not self._inputs.isdisjoint(expression.free_symbols)

    def _emit(self, code: int, a: int, b: int = _ONE, c: se.Basic = 0, d: se.Basic = 0) -> int:
        c, d = (self._scalars.setdefault(se.sympify(value), len(self._scalars)) for value in (c, d))
        self._recorded.append((code, a, b, c, d))
        return len(self._inputs) + len(self._recorded)

    def _record(self, expression: se.Basic) -> int:
        """The register that holds ``expression``; equal subexpressions share one."""
        if expression not in self._registers:
            self._registers[expression] = self._translate(expression)
        return self._registers[expression]

    def _scaled(self, term: se.Basic) -> tuple[int, se.Basic]:
        """Split ``term`` into a register and its constant factor."""
        factors = term.args if isinstance(term, se.Mul) else (term,)
        varying = [factor for factor in factors if self._varies(factor)]
        scale = se.Mul(*(factor for factor in factors if not self._varies(factor)))
        return self._record(se.Mul(*varying)) if varying else _ONE, scale

    def _translate(self, expression: se.Basic) -> int:
        arguments = expression.args
        if not self._varies(expression):
            return self._emit(_COMBINE, _ONE, c=expression)
        if isinstance(expression, se.Add):
            (total, scale), *terms = map(self._scaled, arguments)
            for register, factor in terms:
                total, scale = self._emit(_COMBINE, total, register, scale, factor), 1
            return total
        if isinstance(expression, se.Mul):
            if all(map(self._varies, arguments)):
                return reduce(lambda a, b: self._emit(_MULTIPLY, a, b), map(self._record, arguments))
            register, scale = self._scaled(expression)
            return self._emit(_COMBINE, register, c=scale)
        if isinstance(expression, se.Pow):
            return self._power(*arguments)
        if isinstance(expression, se.log):
            return self._emit(_LOG, self._record(arguments[0]))
        if isinstance(expression, se.Piecewise):
            return self._emit(_SIGN, self._record(sign_argument(expression)))
        if isinstance(expression, se.erf):
            bell = self._record(se.exp(-(arguments[0] ** 2)))
            return self._emit(_ERF, self._record(arguments[0]), bell, c=2 / math.sqrt(math.pi))
        raise ModelError(f"Perturbation cannot expand {expression}.")

    def _power(self, base: se.Basic, exponent: se.Basic) -> int:
        if self._varies(exponent):
            return self._emit(_EXP, self._record(exponent * se.log(base)))
        if exponent.is_Number and float(exponent).is_integer() and exponent > 0:
            # By products, which are also right where the base is zero.
            half = int(exponent) // 2
            factors = (base**half, base ** (int(exponent) - half))
            return self._emit(_MULTIPLY, *map(self._record, factors))
        return self._emit(_POWER, self._record(base), c=exponent)


def _reuse_registers(
    recorded: list[tuple[int, ...]], given: int, outputs: list[int]
) -> tuple[np.ndarray, np.ndarray]:
    """The operations with results in registers that are no longer needed, and each old register's place.

    Few registers stay in the processor's cache.
    """
    last_use = {register: row for row, (_, a, b, _, _) in enumerate(recorded) for register in (a, b)}
    places, operations = list(range(given)), []
    free: list[int] = []
    for row, (code, a, b, c, d) in enumerate(recorded):
        places.append(free.pop() if free else max(places) + 1)
        operations.append((code, places[a], places[b], c, d, places[-1]))
        free += [places[used] for used in {a, b} - {_ONE, *outputs} if last_use[used] == row]
    return np.array(operations, dtype=np.int64).reshape(-1, 6), np.array(places)


@kernel
def _run(operations: np.ndarray, scalars: np.ndarray, products: Products, registers: np.ndarray) -> None:
    """Carry out the operations.

    Let D multiply each monomial by its degree. Then f = exp(a), log(a) and a^c obey Df = f Da, a Df = Da and
    a Df = c f Da. Each gives the coefficients of f in order of degree, at the cost of one product.
    For f = erf(a), Df = c b Da with b = exp(-a^2).
    """
    first, right, result, degrees = products
    size = registers.shape[1]
    for row in range(len(operations)):
        code = operations[row, _CODE]
        a, b = registers[operations[row, _A]], registers[operations[row, _B]]
        c, d = scalars[operations[row, _C]], scalars[operations[row, _D]]
        out = registers[operations[row, _OUT]]
        if code == _COMBINE:
            for i in range(size):
                out[i] = c * a[i] + d * b[i]
        elif code == _MULTIPLY:
            out[:] = 0.0
            add_product(a, b, products, out)
        elif code == _SIGN:
            out[:] = 0.0
            out[0] = np.sign(a[0])
        elif code == _ERF:
            out[:] = 0.0
            for i in range(size):
                for p in range(first[i] + 1, first[i + 1]):
                    out[result[p]] += c * b[i] * a[right[p]] * degrees[right[p]] / degrees[result[p]]
            out[0] = math.erf(a[0])
        elif code == _POWER and 0 <= c <= _BY_PRODUCTS and c == int(c):
            out[:] = 0.0
            out[0] = 1.0
            for _ in range(int(c)):
                lower = out.copy()
                out[:] = 0.0
                add_product(a, lower, products, out)
        elif code == _POWER and a[0] == 0:  # Only the derivatives of an order below the power exist.
            for i in range(size):
                out[i] = 0.0 if degrees[i] < c else np.nan
        else:
            for i in range(size):
                out[i] = degrees[i] * a[i] if code == _LOG else 0.0
            if code == _EXP:
                out[0], of_argument, of_result, divisor = np.exp(a[0]), 1.0, 0.0, 1.0
            elif code == _LOG:
                out[0], of_argument, of_result, divisor = np.log(a[0]), 0.0, 1.0, a[0]
            else:
                out[0], of_argument, of_result, divisor = a[0] ** c, c, 1.0, a[0]
            for i in range(size):
                if i > 0:
                    out[i] /= degrees[i] * divisor
                if out[i] != 0:
                    rising, falling = of_argument * out[i], of_result * degrees[i] * out[i]
                    for p in range(first[i] + 1, first[i + 1]):
                        out[result[p]] += (rising * degrees[right[p]] - falling) * a[right[p]]
