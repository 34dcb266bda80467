"""Solve a model, and show the solver's diagnostics and the steady states."""

from argparse import ArgumentParser, Namespace
from typing import Any

from macrorisk.cli.arguments import add_variables_argument
from macrorisk.cli.inputs import chosen_solution


def add_arguments(parser: ArgumentParser) -> None:
    add_variables_argument(parser)
    parser.add_argument(
        "--accuracy", action="store_true", help="add a global solution's Euler errors at simulated states"
    )


def run(arguments: Namespace) -> Any:
    import numpy as np
    import pandas as pd

    solution: Any = chosen_solution(arguments)
    rows = [("diagnostic", name, value) for name, value in solution.diagnostics.items()]
    names, no_shocks = solution.reported(arguments.variables), np.zeros((1, len(solution.shock_names), 1))
    steady = solution.model.local.steady_point(solution.model.parameter_vector(), ties=True)
    deterministic = dict(zip(solution.model.point_names, steady, strict=True))
    rows += [("steady state", name, deterministic[name]) for name in names if name in deterministic]
    at_rest = solution.paths(solution.stochastic_steady_state(), no_shocks, names)[0].ravel()
    for name, value in zip(names, at_rest, strict=True):
        # Rounding clears the noise that simulation leaves on a zero, and would erase a small variable.
        rests_at_zero = abs(deterministic.get(name, 0.0)) <= abs(value - deterministic.get(name, 0.0))
        rows.append(("stochastic steady state", name, value.round(12) if rests_at_zero else value))
    if arguments.accuracy:
        from macrorisk.solvers.global_solver.direct import euler_errors

        for equation, errors in euler_errors(solution, seed=arguments.seed).abs().items():
            rows += [
                ("mean absolute error", equation, errors.mean()),
                ("largest error", equation, errors.max()),
            ]
    return pd.DataFrame(rows, columns=["kind", "name", "value"], dtype=object)
