"""Moments, responses and variance shares, side by side under each solution."""

import warnings
from collections.abc import Mapping

import numpy as np
import pandas as pd

from macrorisk.analysis.fevd import fevd
from macrorisk.analysis.girf import girf
from macrorisk.analysis.linear_moments import is_linear, linear_moments
from macrorisk.analysis.moments import moments
from macrorisk.filters.trajectories import shock_loadings
from macrorisk.model.declaration import Model
from macrorisk.model.names import AT_BOUND
from macrorisk.overview.page import Page
from macrorisk.overview.plan import Plan
from macrorisk.plots import bars, lines
from macrorisk.solvers import solve
from macrorisk.solvers.ignored_bounds import IgnoredBoundWarning
from macrorisk.solvers.solution import Solution

Solutions = Mapping[str, Solution]
# Fewer paths than the commands' defaults, which a picture does not need. The tables give the errors.
_MOMENT_PATHS, _RESPONSE_PATHS, _SHARE_PATHS = 256, 2048, 4096
_LARGE_SHOCKS = (-2, 2, -3, 3, -4, 4, -6, 6, -8, 8)  # In s.d., in the order in which they are tried.
_SPELL = 3  # The quarters at the bound that a large shock should cause, if any does.


def add(page: Page, model: Model, plan: Plan) -> None:
    solutions = _solutions(page, model, plan)
    if not solutions:
        return
    if _has_only_surprises(model):
        page.section("At the bound")
        _surprises(page, solutions, plan)
        return
    _moments(page, solutions, plan)
    if plan.horizon:
        _responses(page, solutions, plan)
    if len(solutions) > 1:
        _at_the_bound(page, solutions, plan)
    _shares(page, solutions, plan)


def _has_only_surprises(model: Model) -> bool:
    """Such a file gives a path of shocks, and its sizes may stand for no distribution."""
    source = model.source
    return bool(source and source.surprises and not (source.simulation or source.estimation))


def _solutions(page: Page, model: Model, plan: Plan) -> Solutions:
    page.section("Solutions")
    names, solutions = [plan.solver], {}
    if model.symbolic.constraints:
        names = list(dict.fromkeys(["linear", "occbin", "global", plan.solver]))
        if plan.solver in ("tensor", "cloud") or (_has_only_surprises(model) and plan.solver != "global"):
            names.remove("global")
        page.words(
            "The model has a bound. The linear solution ignores it. OccBin respects it, but its agents "
            "expect no further shocks. In a global solution they know that it may bind."
        )
        if _has_only_surprises(model):
            page.words("The file gives a path of shocks. Moments and global solutions need a stoch_simul.")
    for name in names:
        with page.attempt(f"The {name} solution", essential=name == plan.solver), warnings.catch_warnings():
            warnings.simplefilter("ignore", IgnoredBoundWarning)
            solutions[name] = solve(model, name)
    rows = [(name, *item) for name, found in solutions.items() for item in found.diagnostics.items()]
    table = pd.DataFrame(rows, columns=["solver", "diagnostic", "value"], dtype=object)
    if solutions:
        page.words(f"Solved by: {', '.join(solutions)}.")
    if rows:
        page.table("diagnostics", table, table.set_index(["solver", "diagnostic"]))
    return solutions


def _names(solution: Solution, plan: Plan) -> list[str]:
    """The variables to show. Being at the bound is shown apart."""
    wanted = plan.variables or solution.reported()
    return [name for name in wanted if name in solution.variable_names and name != AT_BOUND]


def _stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, names=["solver", None]).reset_index("solver").reset_index(drop=True)


def _moments(page: Page, solutions: Solutions, plan: Plan) -> None:
    page.section("Moments")
    page.words("Exact for a linear solution in levels. Others are simulated, with their errors in the CSV.")
    tables = {}
    for name, solution in solutions.items():
        names = _names(solution, plan) + [AT_BOUND] * (AT_BOUND in solution.variable_names)
        with page.attempt(f"Simulating the {name} solution"):
            if is_linear(solution):
                tables[name] = linear_moments(solution, names)
            else:
                tables[name] = moments(solution, variables=names, paths=_MOMENT_PATHS, seed=plan.seed)
    if tables:
        columns = ("mean", "sd", "autocorr")
        parts = {(c, name): table.set_index("variable")[c] for c in columns for name, table in tables.items()}
        shown = pd.concat(parts, axis=1).map(lambda value: "" if np.isnan(value) else f"{value:z.4g}")
        page.table("moments", _stacked(tables), shown if len(tables) > 1 else shown.droplevel(1, axis=1))


def _response_tables(
    page: Page, solutions: Solutions, plan: Plan, shock: str, size: float
) -> dict[str, pd.DataFrame]:
    tables = {}
    for name, solution in solutions.items():
        with page.attempt(f"The response to {shock} of the {name} solution"):
            tables[name] = girf(
                solution,
                shock,
                size=size,
                horizon=plan.horizon,
                variables=_names(solution, plan),
                paths=1 if is_linear(solution) else _RESPONSE_PATHS,
                seed=plan.seed,
            )
    return tables


def _responses(page: Page, solutions: Solutions, plan: Plan) -> None:
    page.section("Responses")
    page.words("To one standard deviation, from the steady state, averaged over later shocks.")
    first = next(iter(solutions.values()))
    sizes = np.abs(shock_loadings(first)).max(axis=0)
    for shock in plan.shocks:
        if not sizes[first.shock_row(shock)]:
            page.words(f"The shock {shock} has no variance.")
        elif tables := _response_tables(page, solutions, plan, shock, 1.0):
            page.figure(f"responses-{shock}", f"Responses to {shock}", lines.responses(tables))
            page.table(f"responses-{shock}", _stacked(tables), None)


def _at_the_bound(page: Page, solutions: Solutions, plan: Plan) -> None:
    """The paths that the file asks for, and the responses to the smallest shock that brings a spell."""
    page.section("At the bound")
    bounded = next((found for found in solutions.values() if AT_BOUND in found.variable_names), None)
    if bounded and bounded.model.source and bounded.model.source.surprises:
        _surprises(page, solutions, plan)
    if not bounded or not plan.horizon:
        return
    trials = [(shock, size) for size in _LARGE_SHOCKS for shock in plan.shocks]
    shocks = np.zeros((plan.horizon, len(bounded.shock_names), len(trials) + 1))
    for path, (shock, size) in enumerate(trials):
        shocks[0, bounded.shock_row(shock), path] = size
    flags = bounded.paths(bounded.steady_state, shocks, [AT_BOUND], strict=False)[0][:, 0]
    spells = np.nan_to_num(np.abs(flags[:, :-1] - flags[:, -1:]).sum(axis=0)).clip(max=_SPELL)
    if not spells.any():
        page.words(f"No single shock of up to {max(_LARGE_SHOCKS)} standard deviations switches a bound.")
    elif tables := _response_tables(page, solutions, plan, *(trial := trials[spells.argmax()])):
        caption = f"Responses to {trial[0]} of {trial[1]:+} standard deviations, which switches a bound"
        page.figure("responses-at-the-bound", caption, lines.responses(tables))
        page.table("responses-at-the-bound", _stacked(tables), None)


def _surprises(page: Page, solutions: Solutions, plan: Plan) -> None:
    first, tables = next(iter(solutions.values())), {}
    surprises = first.model.source.surprises if first.model.source else ()
    values = np.zeros(
        (max(quarter for quarter, *_ in surprises) + (plan.horizon or 20), len(first.shock_names), 1)
    )
    for quarter, shock, value in surprises:
        values[quarter - 1, first.shock_row(shock)] = value
    loadings = shock_loadings(first)
    draws = np.linalg.pinv(loadings) @ values
    if not np.allclose(loadings @ draws, values, rtol=1e-8, atol=0):
        page.words("The file's surprises are not shown, since one is to a shock without a variance.")
        return
    for name, solution in solutions.items():
        with page.attempt(f"The file's surprises under the {name} solution"):
            names = _names(solution, plan)
            paths = pd.DataFrame(
                solution.paths(solution.steady_state, draws, names)[0][:, :, 0], columns=names
            )
            tables[name] = paths.assign(horizon=paths.index + 1).melt(
                "horizon", var_name="variable", value_name="response"
            )
    if tables:
        page.figure("surprises", "Levels after the file's own surprises", lines.responses(tables, zero=False))
        page.table(
            "surprises", _stacked(tables).rename(columns={"horizon": "quarter", "response": "level"}), None
        )


def _shares(page: Page, solutions: Solutions, plan: Plan) -> None:
    page.section("Variance shares")
    page.words("Each shock's share of the forecast error variance, from the steady state.")
    for name, solution in solutions.items():
        with page.attempt(f"The variance shares of the {name} solution"):
            paths = 1 if is_linear(solution) else _SHARE_PATHS
            names = _names(solution, plan)
            table = fevd(solution, horizons=plan.share_horizons, variables=names, paths=paths, seed=plan.seed)
            page.figure(f"variance-shares-{name}", f"The {name} solution", bars.variance_shares(table))
            page.table(f"variance-shares-{name}", table, None)
