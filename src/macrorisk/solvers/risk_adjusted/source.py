"""Source of the kernel that gives the risk-adjusted solver its derivatives.

An equation r(x(-1), x, E[f(x(+1))], e) = 0 is linearized as usual, and each expectation keeps its
second-order term in next period's variables:

    risk term = dr/dE * 1/2 * sum over u, w of d2f/(du dw) * Cov_t(u(+1), w(+1)),

with derivatives by log u for the model's `logs`. If f is a sum of products of powers of such variables, this
is the lognormal formula E[exp(z)] = exp(E[z] + Var[z]/2) applied to each product, to first order.
"""

from collections import Counter
from itertools import combinations_with_replacement

import symengine as se

from macrorisk.errors import ModelError, unknown_name
from macrorisk.kernels.codegen import HEADER, Expr, Program, function
from macrorisk.model import syntax
from macrorisk.model.declaration import Model
from macrorisk.model.switching import Entry, Switching
from macrorisk.model.symbolic import calls, symbol, without_expectations
from macrorisk.solvers.risk_adjusted.kernels import CURRENT, LAG, LEAD, SHOCK

Table = dict[tuple[int, int, int], Expr]


def generate(model: Model, switching: Switching) -> str:
    """A module with the tables of ``kernels.py``, and `evaluate(point, out)` for their values.

    `out` holds the slopes, the curvature, and then the intercepts, the residuals and each chain's transition
    matrix. Equations are in the order EQUATIONS, which puts those of the RECURSIVE variables last.
    """
    _check_names(model, switching)
    symbolic = model.symbolic
    residuals = {label: symbolic.slack(residual) for label, residual in symbolic.residuals.items()}
    recursive = _recursive_variables(model, residuals)
    labels = [label for label in residuals if label not in recursive] + list(recursive)
    slopes, curvature = _derivatives(model, [residuals[label] for label in labels])
    slopes = _by_regime(model, switching, labels, slopes, curvature)

    def parse(entry: Entry) -> Expr:
        syntax.check(str(entry), "an entry of `switching`", [*model.parameters, *model.constants])
        return symbolic.parse(entry)

    values = [*slopes.values(), *curvature.values()]
    values += [-parse(switching.intercepts.get(label, 0)) for label in labels]
    values += [symbolic.at_rest(residuals[label]) for label in labels]
    values += [
        parse(entry) for chain in switching.chains.values() for row in chain.transition for entry in row
    ]
    program = Program()
    for position, name in enumerate(model.point_names):
        program.bind(symbol(name), f"point[{position}]")
    for position, value in enumerate(values):
        if value != 0:
            program.write(f"out[{position}] = {{}}", value)
    facts = [
        "from macrorisk.kernels.calling import shifted",
        f"EQUATIONS = {[list(residuals).index(label) for label in labels]}",
        f"RECURSIVE = {list(recursive.values())}",
        f"SLOPES = {list(slopes)}",
        f"CURVATURE = {list(curvature)}",
        f"SIZE = {len(values)}",
    ]
    body = ["point, out = shifted(at, 0), shifted(values, 0)", *program.take()]
    return HEADER + "\n".join(facts) + function("@kernel", "evaluate(at, values)", body)


def _check_names(model: Model, switching: Switching) -> None:
    constants = [*model.parameters, *model.constants]
    lists = [
        ("equation", [label for labels in switching.wedges.values() for label in labels], model.equations),
        ("equation", switching.intercepts, model.equations),
        ("constant", [name for chain in switching.chains.values() for name in chain.volatilities], constants),
    ]
    for kind, names, known in lists:
        for name in names:
            if name not in known:
                raise ModelError(
                    f"model {model.name!r}: `switching` has an " + unknown_name(kind, name, known)
                )
    for name in switching.chains.keys() & {*model.shocks, *model.variables}:
        raise ModelError(f"model {model.name!r}: the chain {name!r} has the name of a shock or variable.")


def _recursive_variables(model: Model, residuals: dict[str, Expr]) -> dict[str, int]:
    """Equations that merely define a variable, such as a bond price, with that variable, in solving order."""
    symbolic = model.symbolic
    remaining = {label: residual.free_symbols for label, residual in residuals.items()}
    uses = Counter(used for symbols in remaining.values() for used in symbols)
    peeled: dict[str, int] = {}
    while True:
        timings = zip(symbolic.lagged, symbolic.current, symbolic.leads, strict=True)
        free = [
            k for k, (lag, now, lead) in enumerate(timings) if (uses[lag], uses[now], uses[lead]) == (0, 1, 0)
        ]
        if not free:
            return dict(reversed(peeled.items()))
        label = next(label for label, symbols in remaining.items() if symbolic.current[free[0]] in symbols)
        uses.subtract(remaining.pop(label))
        peeled[label] = free[0]


def _derivatives(model: Model, residuals: list[Expr]) -> tuple[Table, Table]:
    symbolic = model.symbolic
    groups = {LAG: symbolic.lagged, CURRENT: symbolic.current, LEAD: symbolic.leads, SHOCK: symbolic.shocks}
    places = {each: (column, timing) for timing, group in groups.items() for column, each in enumerate(group)}
    in_logs = {symbol(name, timing) for name in model.logs for timing in (-1, 0, 1)}

    def slope(expr: Expr, by: Expr) -> Expr:
        # SymEngine's derivative of (x/s)^n divides by x, which may be zero. That of a sum's power does not.
        zero, powers = se.Symbol("_zero"), () if by in in_logs else expr.atoms(se.Pow)
        as_sums = {
            power: (power.args[0] + zero) ** power.args[1]
            for power in powers
            if power.args[0].is_Mul and by in power.args[0].free_symbols and not power.args[1].is_Number
        }
        return expr.xreplace(as_sums).diff(by).xreplace({zero: 0}) * (by if by in in_logs else 1)

    slopes: Table = {}
    curvature: Table = {}
    for row, residual in enumerate(residuals):
        plain = without_expectations(residual)
        for by in sorted(residual.free_symbols & places.keys(), key=places.__getitem__):
            slopes[row, *places[by]] = symbolic.at_rest(slope(plain, by))
        for expectation in calls(residual, syntax.EXPECTATION):
            (inner,), held = expectation.args, se.Symbol("_expectation")
            weight = (
                without_expectations(residual.xreplace({expectation: held}))
                .diff(held)
                .xreplace({held: inner})
            )
            leads = sorted(inner.free_symbols & set(symbolic.leads), key=places.__getitem__)
            for first, second in combinations_with_replacement(leads, 2):
                term = symbolic.at_rest(weight * slope(slope(inner, first), second)) / (1 + (first == second))
                key = (row, places[first][0], places[second][0])
                curvature[key] = curvature.get(key, 0) + term
    return slopes, {key: value for key, value in curvature.items() if value != 0}


def _by_regime(
    model: Model, switching: Switching, labels: list[str], slopes: Table, curvature: Table
) -> Table:
    """Repeat each shock's slope for every regime, after checking that regimes move nothing else."""
    symbolic, chains = model.symbolic, list(switching.chains.values())
    others = [(key, value) for key, value in slopes.items() if key[2] != SHOCK] + list(curvature.items())
    fixed = [(f"equation {labels[key[0]]!r}", value) for key, value in others]
    fixed += [
        (f"the steady state of {name!r}", symbolic.parse(text)) for name, text in model.steady_state.items()
    ]
    fixed += [(f"equation {label!r}", symbolic.at_rest(value)) for label, value in symbolic.residuals.items()]
    for name in (name for chain in chains for name in chain.volatilities):
        for where, value in fixed:
            if symbol(name) in value.free_symbols:
                raise ModelError(
                    f"{name!r} switches, so it may only scale shocks, but it also enters {where}."
                )
        if not any(symbol(name) in value.free_symbols for value in slopes.values()):
            raise ModelError(f"{name!r} switches, but scales no shock in any equation.")

    def in_regime(regime: tuple[int, ...]) -> dict[Expr, Expr]:
        values = {}
        for chain, index in zip(chains, regime, strict=True):
            for name, entries in chain.volatilities.items():
                syntax.check(
                    str(entries[index]), f"a value of {name!r}", [*model.parameters, *model.constants]
                )
                values[symbol(name)] = symbolic.parse(entries[index])
        return values

    regimes = [in_regime(regime) for regime in switching.regimes]
    table: Table = {}
    for (row, column, timing), value in slopes.items():
        if timing != SHOCK:
            table[row, column, timing] = value
            continue
        for regime, values in enumerate(regimes):
            table[row, regime * len(model.shocks) + column, SHOCK] = value.xreplace(values)
    return table
