"""Source of a global solution's kernels: the step, the Newton solve on nodes, and the direct residual."""

from collections.abc import Callable, Sequence

import symengine as se

from macrorisk.kernels.codegen import HEADER, Expr, Program, function, indent, tuple_of, where_less
from macrorisk.kernels.simd import LANES
from macrorisk.model.grid import Rouwenhorst
from macrorisk.model.symbolic import calls, symbol
from macrorisk.solvers.global_solver.bounds import at_bound, balanced, complementarities
from macrorisk.solvers.global_solver.layout import NEWTON_FIELDS, axis_slot, policy_slot
from macrorisk.solvers.global_solver.system import GlobalSystem
from macrorisk.solvers.solution import BLOCK

_HEADER = (
    HEADER
    + """\
import numpy as np
from numba import float64, int64, void
from macrorisk.kernels.calling import POINTER as P, shifted
from macrorisk.kernels.interpolation import interpolate
from macrorisk.kernels.simd import broadcast, counting_from, floor, largest, total
from macrorisk.kernels.simd import load, load_rows, store, store_rows
from macrorisk.solvers.solution import STEP
"""
)
_INFINITY = 1e300  # Stands for infinity in generated source; a NaN fails the same comparison.
# Newton's method needs a few steps. One that goes on is cycling across a kink, which half steps break.
_NEWTON_STEPS, _UNDAMPED_STEPS = 40, 12


class _GridProgram(Program):
    """A program that reads parameters and the grid's geometry from ``data``."""

    def __init__(self, system: GlobalSystem) -> None:
        super().__init__()
        self.system = system
        self.axes = [*system.exogenous, *system.endogenous]
        self.policy_width = len(system.unknowns) + len(system.spreads)
        model = system.model
        for slot, name in enumerate((*model.parameters, *model.named_constants)):
            self.bind(symbol(name), f"data[{slot}]")
        for variable, value in system.steps.items():
            self.define(variable, value)
        self._fields: dict[tuple[str, str], Expr] = {}

    def fresh(self, source: str, *, varying: bool = True) -> Expr:
        return self.bind(se.Dummy(), source, varying=varying)

    def field(self, axis: str, field: str) -> Expr:
        if (axis, field) not in self._fields:
            slot = axis_slot(self.system.model, self.axes.index(axis), field)
            self._fields[axis, field] = self.fresh(f"data[{slot}]", varying=False)
        return self._fields[axis, field]

    def position(self, axis: str, value: Expr) -> Expr:
        return self.value((value - self.field(axis, "low")) * self.field(axis, "inverse_step"))

    def interpolate(
        self,
        table: str,
        base: Expr,
        positions: dict[str, Expr],
        stride: str,
        width: int,
        degree: int = 1,
        *,
        gradient: bool = False,
    ) -> list[Expr]:
        sizes = [self.field(axis, "size") for axis in positions]
        strides = [self.field(axis, stride) * width for axis in positions]
        geometry = ", ".join(tuple_of(map(self.text, part)) for part in (positions.values(), sizes, strides))
        rows = self.fresh(
            f"interpolate({table}, {self.text(base * width)}, {geometry}, {width}, {degree}, {gradient})"
        )
        return [self.fresh(f"{rows}[{k}]") for k in range(width * (1 + gradient * len(positions)))]

    def policies_at(self, base: Expr, values: dict[str, Expr]) -> list[Expr]:
        table = f"shifted(data, {policy_slot(self.system.model, len(self.axes))})"
        positions = {axis: self.position(axis, value) for axis, value in values.items()}
        return self.interpolate(table, base, positions, "node_stride", self.policy_width)

    def expectations_at(self, row: Expr, width: int, degree: int, *, gradient: bool = False) -> list[Expr]:
        return self.interpolate(
            "table", row, self.next_positions(), "table_stride", width, degree, gradient=gradient
        )

    def next_positions(self) -> dict[str, Expr]:
        return {axis: self.position(axis, symbol(axis)) for axis in self.system.endogenous}

    def locate_nodes(self) -> Expr:
        """Bind the coordinates of the nodes from ``block`` on; return their first rows in the table."""
        last = self.field(self.axes[0], "size") * self.field(self.axes[0], "node_stride") - 1
        node = self.fresh(f"minimum({self.text(last)}, counting_from(block)) + 0.5")
        row, outer = se.Integer(0), se.Integer(0)
        for axis in self.axes:
            count = self.fresh(f"floor({self.text(node * self.field(axis, 'inverse_node_stride'))})")
            index, outer = self.value(count - outer * self.field(axis, "size")), count
            coordinate = self.field(axis, "low") + index * self.field(axis, "step")
            self.bind(self.system.coordinate(axis), self.text(coordinate), varying=True)
            if axis in self.system.exogenous:
                row += index * self.field(axis, "table_stride")
        return self.value(row)

    def call(self, name: str, *arguments: Expr) -> Expr:
        return self.fresh(f"{name}({', '.join(map(self.text, arguments))})")

    def fold(self, name: str, values: Sequence[Expr]) -> Expr:
        return values[0] if len(values) == 1 else self.call(name, values[0], self.fold(name, values[1:]))

    def solve_linear(self, rows: list[list[Expr]], weights: list[str]) -> list[Expr]:
        """Gaussian elimination on the augmented matrix; each lane picks its pivots without branching.

        A pivot is the largest entry times its row's weight. ``weights`` has the source of each.
        """
        n = len(rows)
        for k in range(n):
            for other in range(k + 1, n):
                if rows[other][k] == 0:
                    continue
                kept, rival = (
                    self.fresh(f"absolute({self.text(rows[row][k])}) * {weights[row]}") for row in (k, other)
                )
                for column in range(k, n + 1):
                    a, b = rows[k][column], rows[other][column]
                    rows[k][column] = self.value(where_less(kept, rival, b, a))
                    rows[other][column] = self.value(where_less(kept, rival, a, b))
                a, b = weights[k], weights[other]
                weights[k], weights[other] = f"pivot_weight{k}_{other}", f"row_weight{k}_{other}"
                self.write(f"{weights[k]} = where_less({kept}, {rival}, {b}, {a})")
                self.write(f"{weights[other]} = where_less({kept}, {rival}, {a}, {b})")
            for other in range(k + 1, n):
                factor = self.value(rows[other][k] / rows[k][k])
                for column in range(k + 1, n + 1):
                    rows[other][column] = self.value(rows[other][column] - factor * rows[k][column])
        solution: dict[int, Expr] = {}
        for k in reversed(range(n)):
            known = se.Add(*(rows[k][column] * value for column, value in solution.items()))
            solution[k] = self.value((rows[k][n] - known) / rows[k][k])
        return [solution[k] for k in range(n)]


def step_module(system: GlobalSystem) -> str:
    """The compiled step, the laws of motion as numpy functions, and the facts that the solver needs."""
    model, program = system.model, _GridProgram(system)
    used = set().union(*(residual.free_symbols for residual in model.symbolic.residuals.values()))
    states = [name for name in model.variables if symbol(name, -1) in used]
    for row, name in enumerate(states):
        program.bind(symbol(name, -1), f"load(states, {row * BLOCK} + path)", varying=True)
    for row, shock in enumerate(model.symbolic.shocks):
        program.bind(shock, f"load(shocks, {row * BLOCK} + path)", varying=True)
    for name, law in system.laws.items():
        program.define(symbol(name), law.value)
    policies = program.policies_at(se.Integer(0), {axis: system.coordinate(axis) for axis in program.axes})
    for name, policy in zip(system.unknowns, policies, strict=False):
        program.define(symbol(name), policy)
    outputs = [
        *model.symbolic.current,
        *(program.call("maximum", 0, sd) for sd in policies[len(system.unknowns) :]),
    ]
    flag = at_bound(program, model, {call: call for call in system.constraints})
    for row, output in enumerate(outputs + [flag] * bool(system.constraints)):
        program.write(f"store(variables, {row * BLOCK} + path, {{}})", output)
    for row, name in enumerate(states):
        program.write(f"store(next_states, {row * BLOCK} + path, {{}})", symbol(name))
    body = [
        *program.take_invariant(),
        f"for path in range(0, count, {LANES}):",
        *indent(program.take_varying()),
    ]
    facts = {
        "EXOGENOUS": system.exogenous,
        "ENDOGENOUS": system.endogenous,
        "UNKNOWNS": system.unknowns,
        "PRESENT_VALUES": system.present_values(),
        "STATES": states,
        "RESIDUALS": list(system.residuals),
        "INTEGRANDS": len(system.integrands),
        "BOUNDED": bool(system.constraints),
        "COMPLEMENTARITIES": complementarities(model),
        "DEPENDENCE": {
            name: (law.persistent, law.parent, law.parent_timing) for name, law in system.laws.items()
        },
    }
    return "".join(
        [
            _HEADER,
            *(f"{name} = {value!r}\n" for name, value in facts.items()),
            function("@callback(STEP)", "step(data, count, states, shocks, next_states, variables)", body),
            *(_law(system, number) for number in range(len(system.laws))),
        ]
    )


def _law(system: GlobalSystem, number: int) -> str:
    name = system.exogenous[number]
    law, program = system.laws[name], _GridProgram(system)
    program.bind(symbol(name, -1), "lag")
    program.bind(law.shock, "shock")
    if law.parent:
        program.bind(symbol(law.parent, law.parent_timing), "parent")
    program.write("return {}", law.value)
    numpy_functions = ", ".join(f"{name}=np.{name}" for name in ("exp", "log", "sqrt", "maximum", "minimum"))
    return function("", f"law_{number}(data, lag, parent, shock, {numpy_functions})", program.take())


def nodes_module(system: GlobalSystem) -> str:
    return _HEADER + _newton(system) + (_spreads(system) if system.spreads else "")


def _newton(system: GlobalSystem) -> str:
    """Solve nodes ``first`` to ``last`` against the expectations in ``table``, and tabulate the integrands.

    A lane whose residual is not finite goes halfway back to its last good point. The integrands follow the
    last step to first order. ``out`` gets the largest change of a policy and the count of unsolved nodes.
    """
    program = _GridProgram(system)
    n, width = len(system.unknowns), len(system.integrands)
    *scales, weights = (
        [f"scales[{len(NEWTON_FIELDS) * k + field}]" for k in range(n)] for field in range(len(NEWTON_FIELDS))
    )
    steady, inverse_range, inverse_level = (
        [program.fresh(source, varying=False) for source in sources] for sources in scales
    )
    cap = program.fresh("cap", varying=False)
    row = program.locate_nodes()
    program.write(f"start = load_rows(policies, block * {n}, {n})")
    for k in range(n):
        program.write(f"u{k}, good{k} = start[{k}], broadcast({{}})", steady[k])
    setup = program.take_varying()

    unknowns = [program.bind(symbol(name), f"u{k}", varying=True) for k, name in enumerate(system.unknowns)]
    positions = list(program.next_positions().values())
    rows = program.expectations_at(row, width, system.grid.degree, gradient=True)
    for k, expectation in enumerate(system.expectations):
        program.define(expectation, rows[k])
        program.set_partials(rows[k], zip(positions, rows[width + k :: width], strict=True))
    replacements = balanced(program, system.model, {call: call for call in system.constraints})
    residuals = [f.xreplace(replacements) for f in system.factored]
    matrix = [[*(program.tangent(f, u) for u in unknowns), program.value(-f)] for f in residuals]
    health = program.call("absolute", se.Add(*(program.value(f) for f in (*residuals, *system.integrands))))
    raw = program.solve_linear(matrix, weights)
    length = program.fold(
        "maximum", [program.call("absolute", d * r) for d, r in zip(raw, inverse_range, strict=True)]
    )
    regular = program.call("absolute", se.Add(*raw))
    damping = f"(1.0 if attempt < {_UNDAMPED_STEPS} else 0.5)"
    shrink = program.fresh(f"minimum(1.0, cap / ({program.text(length)} + 1e-300)) * {damping}")
    steps = [program.value(where_less(regular, _INFINITY, d * shrink, 0)) for d in raw]
    size = where_less(health, _INFINITY, where_less(regular, _INFINITY, length * shrink, cap), _INFINITY)
    integrands = [
        b + se.Add(*(program.tangent(b, u) * d for u, d in zip(unknowns, steps, strict=True)))
        for b in map(program.value, system.integrands)
    ]
    program.write(f"store_rows(integrands, block * {width}, {tuple_of(['{}'] * width)})", *integrands)
    program.write("size = {}", size)
    for k, (u, d) in enumerate(zip(unknowns, steps, strict=True)):
        program.write(f"u{k} = where_less({{}}, {_INFINITY}, {{}}, 0.5 * ({u} + good{k}))", health, u + d)
        program.write(f"good{k} = where_less({{}}, {_INFINITY}, {u}, good{k})", health)
    iteration = [*program.take_varying(), "if largest(size) <= tolerance:", "    break"]

    finish = [
        f"store_rows(policies, block * {n}, {tuple_of(f'u{k}' for k in range(n))})",
        "unsolved = unsolved + where_less(tolerance, size, 1.0, 0.0)",
        *(f"change = maximum(change, absolute(u{k} - start[{k}]) * {inverse_level[k]})" for k in range(n)),
    ]
    body = [
        *program.take_invariant(),
        "change = unsolved = size = broadcast(0.0)",
        f"for block in range(first, last, {LANES}):",
        *indent([*setup, f"for attempt in range({_NEWTON_STEPS}):", *indent(iteration), *finish]),
        "out[0], out[1] = largest(change), total(unsolved)",
    ]
    return function(
        "@callback(void(P, int64, int64, P, P, P, P, float64, float64, P))",
        "newton(data, first, last, table, policies, integrands, scales, cap, tolerance, out)",
        body,
    )


def _spreads(system: GlobalSystem) -> str:
    """On each node: what each conditional s.d. is taken of, and today's factor times that in ``table``."""
    program = _GridProgram(system)
    n, width = len(system.unknowns), len(system.spreads)
    row = program.locate_nodes()
    policies = program.fresh(f"load_rows(policies, block * {n}, {n})")
    for k, name in enumerate(system.unknowns):
        program.bind(symbol(name), f"{policies}[{k}]", varying=True)
    tabulated = program.expectations_at(row, width, 1)
    scaled = [
        program.call("absolute", known) * sd for (known, _), sd in zip(system.spreads, tabulated, strict=True)
    ]
    for target, values in (("subjects", [future for _, future in system.spreads]), ("scaled", scaled)):
        program.write(f"store_rows({target}, block * {width}, {tuple_of(['{}'] * width)})", *values)
    body = [
        *program.take_invariant(),
        f"for block in range(0, len(policies), {LANES}):",
        *indent(program.take_varying()),
    ]
    return function("@kernel", "spreads(data, table, policies, subjects, scaled)", body)


def direct_module(system: GlobalSystem) -> str:
    """The residuals at one point, with next quarter's policies interpolated at every quadrature node.

    Nothing is factored or tabulated. ``nodes`` has ``count`` columns, and a row for each exogenous axis (next
    quarter's value on a Markov chain, else the shock) and one for the offset that the chains add in the grid.
    """
    program, symbolic = _GridProgram(system), system.model.symbolic
    for k, axis in enumerate(program.axes):
        program.bind(system.coordinate(axis), f"coordinates[{k}]")
    for k, name in enumerate(system.unknowns):
        program.bind(symbol(name), f"unknowns[{k}]")
    later = dict(
        zip([*symbolic.lagged, *symbolic.current], [*symbolic.current, *symbolic.leads], strict=True)
    )
    later |= {shock: symbol(str(shock), 1) for shock in symbolic.shocks}
    quadrature: Callable[[int], str] = "load(nodes, {} * count + node)".format
    between = {}
    for k, (axis, law) in enumerate(system.laws.items()):
        on_chain = isinstance(system.grid.axes[axis], Rouwenhorst)
        program.bind(symbol(axis, 1) if on_chain else later[law.shock], quadrature(k), varying=True)
        if not on_chain:
            program.define(symbol(axis, 1), law.value.xreplace(later))
            between[axis] = symbol(axis, 1)
    between |= {axis: symbol(axis) for axis in system.endogenous}
    policies = program.policies_at(program.fresh(quadrature(len(system.laws))), between)
    for name, policy in zip(system.unknowns, policies, strict=False):
        program.define(symbol(name, 1), policy)
    for variable, value in system.steps.items():
        program.define(later[variable], value.xreplace(later))
    expectations = list(dict.fromkeys(call for f in system.residuals.values() for call in calls(f, "E")))
    for k, call in enumerate(expectations):
        program.write(f"sum{k} = sum{k} + load(weights, node) * {{}}", call.args[0])
    body = [
        *program.take_invariant(),
        *(f"sum{k} = broadcast(0.0)" for k in range(len(expectations))),
        f"for node in range(0, count, {LANES}):",
        *indent(program.take_varying()),
    ]
    sums = {call: program.fresh(f"total(sum{k})", varying=False) for k, call in enumerate(expectations)}
    for k, residual in enumerate(system.residuals.values()):
        program.write(f"out[{k}] = {{}}", residual.xreplace(sums))
    return _HEADER + function(
        "@callback(void(P, P, P, P, P, int64, P))",
        "residuals(data, coordinates, unknowns, nodes, weights, count, out)",
        body + program.take(),
    )
