"""Source of the functions that are compiled for each model. All else in the solver is compiled only once.

Each is ``f(data, inputs, out)``. ``data`` is `Equations.data`, and the other two hold rows of
``LANES`` numbers, one for each of as many paths. A variable's *coordinate* is its deviation from the steady
state, in logs if it is among ``in_logs``. The inputs of the first three functions are the rows

    1 | lagged arguments | shocks | unknowns | W | conditional s.d. | dW / d chosen arguments | other lags

of which arguments and unknowns are coordinates.
"""

import re
from collections.abc import Iterable

import symengine as se

from macrorisk.kernels.codegen import HEADER, Expr, Program, function
from macrorisk.kernels.simd import LANES
from macrorisk.model.symbolic import symbol
from macrorisk.solvers.global_solver.bounds import at_bound, balanced, complementarities
from macrorisk.solvers.global_solver.cloud.integrands import steady_symbol
from macrorisk.solvers.global_solver.cloud.system import CloudSystem

_HEADER = (
    HEADER
    + """\
from numba import void
from macrorisk.kernels.calling import POINTER as P
from macrorisk.kernels.simd import load, store
"""
)


class _RowProgram(Program):
    """A program that reads its inputs a row at a time."""

    def __init__(self, system: CloudSystem) -> None:
        super().__init__()
        self.system, self._rows = system, 0
        model = system.model
        for slot, name in enumerate(model.point_names):
            self.bind(steady_symbol(name) if name in model.variables else symbol(name), f"data[{slot}]")

    def next_row(self, name: Expr | None = None) -> Expr:
        self._rows += 1
        source = f"load(inputs, {(self._rows - 1) * LANES})"
        return self.bind(se.Dummy() if name is None else name, source, varying=True)

    def residuals(self, labels: Iterable[str]) -> list[Expr]:
        replacements = balanced(self, self.system.model, self.system.flagged)
        return [self.system.factored[label].xreplace(replacements) for label in labels]

    def put(self, row: int, expr: Expr) -> None:
        self.write(f"store(out, {row * LANES}, {{}})", expr)

    def source(self, name: str) -> str:
        """The function, without the many reads that it does not need and that would take time to compile."""
        lines: list[str] = []
        needed: set[str] = set()
        for line in reversed(self.take()):
            if line.startswith("store(") or line.split(" = ")[0] in needed:
                lines.append(line)
                needed.update(re.findall(r"\b_\d+\b", line))
        return function("@callback(void(P, P, P))", f"{name}(data, inputs, out)", reversed(lines))


class _NodeProgram(_RowProgram):
    """Today's variables, from the inputs that the module's docstring lists."""

    def __init__(self, system: CloudSystem) -> None:
        super().__init__(system)
        self.next_row()
        for argument in system.arguments:
            self.define(symbol(str(argument), -1), self._level(argument, self.next_row()))
        for shock in system.model.symbolic.shocks:
            self.next_row(shock)
        self.unknowns = [self.next_row() for _ in system.unknowns]
        for unknown, coordinate in zip(system.unknowns, self.unknowns, strict=True):
            self.define(unknown, self._level(unknown, coordinate))
        for variable, value in (system.steps | system.reports).items():
            self.define(variable, value)
        for expectation in system.expectations:
            self.next_row(expectation)
        self.spreads = [self.next_row() for _ in system.spreads]
        self.gradients = [[self.next_row() for _ in system.chosen] for _ in system.expectations]
        for name in _other_states(system):
            self.next_row(symbol(name, -1))

    def _level(self, variable: Expr, coordinate: Expr) -> Expr:
        steady = steady_symbol(str(variable))
        return (
            se.exp(self.value(se.log(steady)) + coordinate)
            if variable in self.system.in_logs
            else steady + coordinate
        )

    def coordinate(self, variable: Expr) -> Expr:
        steady = steady_symbol(str(variable))
        return se.log(variable) - se.log(steady) if variable in self.system.in_logs else variable - steady


def _states(system: CloudSystem) -> list[str]:
    model = system.model
    used = set().union(*(residual.free_symbols for residual in model.symbolic.residuals.values()))
    return [name for name in model.variables if symbol(name, -1) in used]


def _other_states(system: CloudSystem) -> list[str]:
    return [name for name in _states(system) if symbol(name) not in system.arguments]


def _advance(system: CloudSystem) -> str:
    """Out: the coordinates of today's arguments."""
    program = _NodeProgram(system)
    for row, argument in enumerate(system.arguments):
        program.put(row, program.coordinate(argument))
    return program.source("advance")


def _linearize(system: CloudSystem) -> str:
    """Out: for each residual and then each integrand, [slopes in the unknowns, value, slopes in W].

    The first slopes include the effect through W. Those that are always zero are not written.
    """
    program = _NodeProgram(system)
    chosen = [program.coordinate(argument) for argument in system.chosen]
    for expectation, gradient in zip(system.expectations, program.gradients, strict=True):
        program.set_partials(expectation, zip(chosen, gradient, strict=True))
    width = len(system.unknowns) + 1 + len(system.expectations)
    for row, expr in enumerate([*program.residuals(system.left_over), *system.integrands]):
        entries = [
            *(program.tangent(expr, unknown) for unknown in program.unknowns),
            expr,
            *(program.tangent(expr, expectation) for expectation in system.expectations),
        ]
        for column, entry in enumerate(entries):
            if entry != 0:
                program.put(row * width + column, entry)
    return program.source("linearize")


def _report(system: CloudSystem) -> str:
    """Out: the model's variables, the conditional s.d., and ``at_bound`` if it has a bound."""
    program, symbolic = _NodeProgram(system), system.model.symbolic
    outputs = list(symbolic.current)
    for (known, _), sd in zip(system.spreads, program.spreads, strict=True):
        product = f"absolute({program.text(known)}) * maximum(0.0, {sd})"
        outputs.append(program.bind(se.Dummy(), product, varying=True))
    if symbolic.constraints:
        outputs.append(at_bound(program, system.model, system.flagged))
    for row, output in enumerate(outputs):
        program.put(row, output)
    return program.source("report")


def _audit(system: CloudSystem) -> str:
    """Out: the core's residuals, the integrands, and those of the conditional s.d.

    Nothing is solved here. The inputs are all lags, the shocks, all of today's variables, and W, in levels.
    """
    program, symbolic = _RowProgram(system), system.model.symbolic
    for name in (*symbolic.lagged, *symbolic.shocks, *symbolic.current, *system.expectations):
        program.next_row(name)
    subjects = [future for _, future in system.spreads]
    for row, expr in enumerate([*program.residuals(system.factored), *system.integrands, *subjects]):
        program.put(row, expr)
    return program.source("audit")


def module_source(system: CloudSystem) -> str:
    """The four functions, and the facts that `Equations` offers."""
    names = ("core", "arguments", "chosen", "unknowns", "in_logs", "volatilities", "integrands")
    facts = {name: list(map(str, getattr(system, name))) for name in names} | {
        "states": _states(system),
        "other_states": _other_states(system),
        "labels": list(system.factored),
        "forward": [
            label
            for label, residual in system.factored.items()
            if residual.free_symbols & {*system.expectations}
        ],
        "bounds": system.bounds,
        "is_linear": system.is_linear,
    }
    functions = (write(system) for write in (_advance, _linearize, _report, _audit))
    return "".join(
        [_HEADER, f"FACTS = {facts!r}\nCOMPLEMENTARITIES = {complementarities(system.model)}\n", *functions]
    )
