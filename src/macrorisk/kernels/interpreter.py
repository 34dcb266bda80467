"""Straight-line arithmetic as data, which one compiled loop runs for every model.

An operation takes about two nanoseconds, and no model waits for the compiler. That suits what is computed
once for a parameter vector, such as a steady state and its derivatives. ``assembler.py`` writes the routines.
"""

import math
from typing import NamedTuple

import numpy as np

from macrorisk.kernels.cache import kernel

# Operation k is (code, a, b, c, d), and leaves its result in register k. Operands are earlier registers,
# but for the position in LOAD and NUMBER, the bit in BIT, and the target b in STORE.
MULTIPLY, ADD, DIVIDE, LOAD, NUMBER, STORE, POWER, EXP, LOG, SQRT, ERF, WHERE_LESS, BIT = range(13)
WIDTH, _BITS = 5, 63


class Routine(NamedTuple):
    """``operations`` (count, WIDTH), and the ``numbers`` that they mention."""

    operations: np.ndarray
    numbers: np.ndarray

    def source(self) -> str:
        """Python text for the arguments of `from_hex`."""
        parts = self.operations.astype("<u4"), self.numbers.astype("<f8")
        return repr(tuple(part.tobytes().hex() for part in parts))

    @classmethod
    def from_hex(cls, operations: str, numbers: str) -> "Routine":
        return cls(
            np.frombuffer(bytes.fromhex(operations), "<u4").astype(np.uint32).reshape(-1, WIDTH),
            np.frombuffer(bytes.fromhex(numbers), "<f8").astype(float),
        )


@kernel
def run(operations: np.ndarray, numbers: np.ndarray, inputs: np.ndarray, bits: int, out: np.ndarray) -> None:
    """Read ``inputs`` and the integer ``bits``, and store into the flat ``out``, possibly the same array."""
    values = np.empty(len(operations))
    for k in range(len(operations)):
        code, a, b = operations[k, 0], operations[k, 1], operations[k, 2]
        if code == MULTIPLY:
            values[k] = values[a] * values[b]
        elif code == ADD:
            values[k] = values[a] + values[b]
        elif code == DIVIDE:
            values[k] = values[a] / values[b]
        elif code == LOAD:
            values[k] = inputs[a]
        elif code == NUMBER:
            values[k] = numbers[a]
        elif code == STORE:
            out[b] = values[a]
        elif code == POWER:
            values[k] = values[a] ** values[b]
        elif code == EXP:
            values[k] = np.exp(values[a])
        elif code == LOG:
            values[k] = np.log(values[a])
        elif code == SQRT:
            values[k] = np.sqrt(values[a])
        elif code == ERF:
            values[k] = math.erf(values[a])
        elif code == WHERE_LESS:
            values[k] = values[operations[k, 3] if values[a] < values[b] else operations[k, 4]]
        else:
            values[k] = (bits >> a) & 1 if a < _BITS else 0
