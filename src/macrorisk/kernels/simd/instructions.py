"""LLVM instructions for arithmetic on vectors of ``LANES`` doubles, with exp, log and normal draws.

LLVM splits the vectors to fit the processor, so the same code runs on AVX-512, AVX2 and NEON. The C
library's exp and log take one number at a time; these take a whole vector and are good to a few ulp.
"""

import math
from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba.core import cgutils

LANES = 16  # Two AVX-512 registers or four of AVX2, so that independent operations overlap.
DOUBLE, INT32, INT64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)
VECTOR = ir.VectorType(DOUBLE, LANES)
_WORDS = ir.VectorType(INT64, LANES)
_HALF_WORDS = ir.VectorType(INT32, LANES)
# log 2 in two parts (Cody and Waite, 1980), so that a whole multiple of the first is exact.
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD  # The bits of the double sqrt(1/2).


class VectorMath:
    """Emits instructions. Operands are IR values of one type, or Python numbers, which are broadcast."""

    def __init__(self, builder: Any, kind: Any = VECTOR) -> None:
        self.builder = builder
        self.kind = kind

    def of(self, value: Any) -> Any:
        """``value`` as this object's IR type."""
        if isinstance(value, int | float):
            count = getattr(self.kind, "count", None)
            return ir.Constant(self.kind, float(value) if count is None else [float(value)] * count)
        return value if value.type == self.kind else self.splat(value, self.kind.count)

    def splat(self, scalar: Any, count: int = LANES) -> Any:
        empty = ir.Constant(ir.VectorType(scalar.type, count), ir.Undefined)
        return self.shuffle(self.builder.insert_element(empty, scalar, INT32(0)), [0] * count)

    def shuffle(self, first: Any, order: Sequence[int], second: Any = None) -> Any:
        mask = ir.Constant(ir.VectorType(INT32, len(order)), list(order))
        return self.builder.shuffle_vector(first, first if second is None else second, mask)

    def add(self, a: Any, b: Any) -> Any:
        return self.builder.fadd(self.of(a), self.of(b), flags=["contract"])

    def sub(self, a: Any, b: Any) -> Any:
        return self.builder.fsub(self.of(a), self.of(b), flags=["contract"])

    def mul(self, a: Any, b: Any) -> Any:
        return self.builder.fmul(self.of(a), self.of(b), flags=["contract"])

    def div(self, a: Any, b: Any) -> Any:
        return self.builder.fdiv(self.of(a), self.of(b), flags=["arcp"])

    def where_less(self, a: Any, b: Any, if_less: Any, otherwise: Any) -> Any:
        """``if_less`` where a < b; ``otherwise`` elsewhere, NaN included."""
        less = self.builder.fcmp_ordered("<", self.of(a), self.of(b))
        return self.builder.select(less, self.of(if_less), self.of(otherwise))

    def maximum(self, bound: Any, value: Any) -> Any:
        """The larger of the two. A NaN in ``value`` is kept."""
        return self.where_less(value, bound, bound, value)

    def minimum(self, bound: Any, value: Any) -> Any:
        """The smaller of the two. A NaN in ``value`` is kept."""
        return self.where_less(bound, value, bound, value)

    def builtin(self, name: str, value: Any) -> Any:
        suffix = "f64" if self.kind == DOUBLE else f"v{self.kind.count}f64"
        prototype = ir.FunctionType(self.kind, [self.kind])
        function = cgutils.get_or_insert_function(self.builder.module, prototype, f"llvm.{name}.{suffix}")
        return self.builder.call(function, [self.of(value)])

    def polynomial(self, x: Any, coefficients: Sequence[Any]) -> Any:
        """sum_k coefficients[k] x^k by Estrin's scheme, whose short dependency chain keeps the units busy."""
        terms = list(coefficients)
        while len(terms) > 1:
            paired = [self.add(a, self.mul(b, x)) for a, b in zip(terms[::2], terms[1::2], strict=False)]
            terms, x = paired + terms[2 * len(paired) :], self.mul(x, x)
        return self.of(terms[0])

    def exp(self, x: Any) -> Any:
        """exp(x) = 2^k exp(r) with k the integer nearest x / log 2, and a Taylor series in r."""
        if self.kind == DOUBLE:
            return self.builtin("exp", x)
        rounder = 1.5 * 2**52 + 1023  # Adding it leaves the biased exponent of 2^k in the lowest bits.
        shifted = self.add(self.mul(x, 1 / math.log(2)), rounder)
        k = self.sub(shifted, rounder)
        r = self.sub(self.sub(x, self.mul(k, _LN2_HIGH)), self.mul(k, _LN2_LOW))
        series = self.polynomial(r, [1 / math.factorial(n) for n in range(13)])
        scale = self.builder.bitcast(
            self.builder.shl(self.builder.bitcast(shifted, _WORDS), _words(52)), VECTOR
        )
        return self.where_less(x, -708.0, 0.0, self.where_less(709.0, x, math.inf, self.mul(series, scale)))

    def log(self, x: Any) -> Any:
        """log(2^k m) = k log 2 + 2 artanh((m - 1) / (m + 1)), with m between sqrt(1/2) and sqrt(2)."""
        if self.kind == DOUBLE:
            return self.builtin("log", x)
        builder = self.builder
        bits = builder.bitcast(x, _WORDS)
        k = builder.ashr(builder.sub(bits, _words(_SQRT_HALF_BITS)), _words(52))
        m = builder.bitcast(builder.sub(bits, builder.shl(k, _words(52))), VECTOR)
        s = self.div(self.sub(m, 1.0), self.add(m, 1.0))
        series = self.polynomial(self.mul(s, s), [2 / (2 * n + 1) for n in range(10)])
        result = self.add(self.mul(self._to_double(k), math.log(2)), self.mul(s, series))
        not_positive = self.where_less(x, 0.0, math.nan, -math.inf)
        return self.where_less(x, math.inf, self.where_less(0.0, x, result, not_positive), x)

    def erf(self, x: Any) -> Any:
        """The C library's error function, one lane at a time."""
        builder = self.builder
        function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(DOUBLE, [DOUBLE]), "erf")
        if self.kind == DOUBLE:
            return builder.call(function, [x])
        for lane in map(INT32, range(self.kind.count)):
            x = builder.insert_element(x, builder.call(function, [builder.extract_element(x, lane)]), lane)
        return x

    def normal_pair(self, key: Any, counter: Any) -> tuple[Any, Any]:
        """Two vectors of N(0, 1) draws that depend only on ``key`` and ``counter + lane``.

        SplitMix64's output function gives 64 bits a lane, and the Box-Muller transform uses 32 for the
        radius (tails to 6.7 s.d.) and 32 for the angle.
        """
        builder = self.builder
        index = builder.add(self.splat(counter), ir.Constant(_WORDS, list(range(LANES))))
        z = builder.add(self.splat(key), builder.mul(index, _words(0x9E3779B97F4A7C15)))
        for shift, multiplier in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
            z = builder.mul(builder.xor(z, builder.lshr(z, _words(shift))), _words(multiplier))
        z = builder.xor(z, builder.lshr(z, _words(31)))
        uniform = self.add(self.mul(self._to_double(builder.lshr(z, _words(32))), 2.0**-32), 0.5 + 2.0**-33)
        radius = self.builtin("sqrt", self.mul(self.log(uniform), -2.0))
        half_angle = self.mul(self._to_double(z), math.pi * 2.0**-32)
        square = self.mul(half_angle, half_angle)
        sine_series = [(-1) ** n / math.factorial(2 * n + 1) for n in range(8)]
        sine = self.mul(half_angle, self.polynomial(square, sine_series))
        cosine = self.polynomial(square, [(-1) ** n / math.factorial(2 * n) for n in range(8)])
        twice_sine = self.mul(sine, 2.0)
        return (
            self.mul(radius, self.sub(1.0, self.mul(twice_sine, sine))),
            self.mul(radius, self.mul(twice_sine, cosine)),
        )

    def _to_double(self, words: Any) -> Any:
        """The low 32 bits of each word, as a signed number."""
        return self.builder.sitofp(self.builder.trunc(words, _HALF_WORDS), VECTOR)

    def address(self, pointer: Any, offset: Any, count: int = LANES) -> Any:
        """A pointer to ``count`` doubles that start ``offset`` elements after ``pointer``."""
        return self.builder.bitcast(
            self.builder.gep(pointer, [offset]), ir.VectorType(DOUBLE, count).as_pointer()
        )

    def columns(self, rows: Any, width: int, used: int) -> list[Any]:
        """The first ``used`` columns of a (LANES, width) row-major block that is held in one long vector."""
        return [self.shuffle(rows, range(column, LANES * width, width)) for column in range(used)]

    def rows(self, columns: Sequence[Any]) -> Any:
        """The inverse of :meth:`columns`."""
        parts = [self.of(column) for column in columns]
        while len(parts) > 1:
            parts += parts[-1:] * (len(parts) % 2)
            pairs = zip(parts[::2], parts[1::2], strict=True)
            parts = [self.shuffle(a, range(2 * a.type.count), b) for a, b in pairs]
        order = [column * LANES + lane for lane in range(LANES) for column in range(len(columns))]
        return self.shuffle(parts[0], order)


def _words(value: int) -> Any:
    return ir.Constant(_WORDS, [value - 2**64 if value >= 2**63 else value] * LANES)
