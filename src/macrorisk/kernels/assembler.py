"""From SymEngine expressions to a routine for ``interpreter.py``. Equal subexpressions are computed once.

assembler = Assembler({x: 0})
assembler.store(3, x**2 + se.exp(x))        # out[3] from inputs[0]
run(*assembler.routine(), inputs, 0, out)
"""

from collections.abc import Mapping
from functools import partial, reduce

import numpy as np
import symengine as se

from macrorisk.kernels import interpreter as op
from macrorisk.kernels.codegen import Expr, sign_as_choices

_MOST_FACTORS = 4  # A whole power up to this is a product, which is faster than pow.


class Assembler:
    """A growing routine. ``inputs`` gives the position of each symbol that is read and not defined."""

    def __init__(self, inputs: Mapping[Expr, int]) -> None:
        self._inputs = inputs
        self._definitions: dict[Expr, Expr] = {}
        self._registers: dict[Expr, int] = {}
        self._emitted: dict[tuple[int, ...], int] = {}
        self._numbers: list[float] = []

    def define(self, symbol: Expr, expr: Expr) -> None:
        """Let ``symbol`` stand for an expression in other symbols."""
        self._definitions[symbol] = expr

    def define_bit(self, symbol: Expr, bit: int) -> None:
        """Let ``symbol`` stand for one bit of the routine's integer argument."""
        self._registers[symbol] = self._emit(op.BIT, bit)

    def store(self, position: int, expr: Expr) -> None:
        self._emit(op.STORE, self._value(se.sympify(expr)), position)

    def routine(self) -> op.Routine:
        rows = [row + (0,) * (op.WIDTH - len(row)) for row in self._emitted]
        return op.Routine(np.array(rows, np.uint32).reshape(-1, op.WIDTH), np.array(self._numbers, float))

    def _emit(self, *operation: int) -> int:
        return self._emitted.setdefault(operation, len(self._emitted))

    def _value(self, expr: Expr) -> int:
        register = self._registers.get(expr)
        if register is None:
            register = self._registers[expr] = self._translate(expr)
        return register

    def _translate(self, expr: Expr) -> int:
        if expr.is_Symbol:
            if expr in self._definitions:
                return self._value(self._definitions[expr])
            return self._emit(op.LOAD, self._inputs[expr])
        parts = expr.args
        if expr.is_Number or not parts:
            self._numbers.append(float(expr) if expr is not se.nan and expr.is_real else np.nan)
            return self._emit(op.NUMBER, len(self._numbers) - 1)
        if expr.is_Add:
            return reduce(partial(self._emit, op.ADD), map(self._value, parts))
        if expr.is_Mul or expr.is_Pow:
            return self._product(parts if expr.is_Mul else (expr,))
        if isinstance(expr, se.Piecewise):
            return self._value(sign_as_choices(expr))
        operands = [self._value(part) for part in parts]
        if isinstance(expr, se.log) and parts[0].is_Pow and parts[0].args[0] == se.E:
            return self._value(parts[0].args[1])
        if isinstance(expr, se.log | se.erf):
            return self._emit(op.LOG if isinstance(expr, se.log) else op.ERF, *operands)
        if expr.get_name() == "where_less":
            return self._emit(op.WHERE_LESS, *operands)
        compared = {"max": operands[::-1], "min": operands}[expr.get_name()]
        return self._emit(op.WHERE_LESS, *compared, *operands)

    def _product(self, factors: tuple[Expr, ...]) -> int:
        above: list[int] = []
        below: list[int] = []
        for factor in factors:
            if not factor.is_Pow:
                above.append(self._value(factor))
                continue
            base, power = factor.args
            if base == se.E:
                above.append(self._emit(op.EXP, self._value(power)))
            elif power.is_Integer and abs(int(power)) <= _MOST_FACTORS:
                (above if int(power) > 0 else below).extend([self._value(base)] * abs(int(power)))
            elif power.is_Number and abs(float(power)) == 0.5:
                (above if float(power) > 0 else below).append(self._emit(op.SQRT, self._value(base)))
            else:
                above.append(self._emit(op.POWER, self._value(base), self._value(power)))
        product = reduce(partial(self._emit, op.MULTIPLY), above or [self._value(se.Integer(1))])
        return reduce(partial(self._emit, op.DIVIDE), below, product)
