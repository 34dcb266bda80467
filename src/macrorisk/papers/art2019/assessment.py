"""What a true or estimated model implies: filtered rates, spells, recessions, responses and forecasts.

Estimated models are taken at their posterior means. Every step returns rows of measure, variable, quarter and
value; those about a data set also carry its cell and number.
"""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.analysis.forecasts import crps, forecast, quarters_at_bound
from macrorisk.analysis.girf import girf
from macrorisk.errors import FilterError, NoEquilibriumError
from macrorisk.filters.inversion import inversion_filter
from macrorisk.filters.kalman import kalman_filter
from macrorisk.filters.particle import DegeneracyWarning, particle_filter
from macrorisk.model.declaration import AT_BOUND, Model
from macrorisk.papers.art2019.designs import (
    BLOCK,
    ESTIMATORS,
    QUARTERS,
    RESPONDING,
    RESPONSE_QUARTERS,
    Cell,
    Estimator,
    Member,
    exhibit_cells,
)
from macrorisk.papers.art2019.estimation import estimated_model, solver_options
from macrorisk.papers.art2019.model import RECESSION_QUARTERS, recession_shocks, recession_state
from macrorisk.papers.art2019.samples import sample
from macrorisk.seeds import seed_for
from macrorisk.solvers import solve
from macrorisk.solvers.solution import Solution

FORECAST = ("output_growth", "inflation", "interest_rate")
_FORECAST_HORIZON, _LONG_SPELL, _IMPULSE = 8, 4, -2.0
_COLUMNS = ["measure", "variable", "quarter", "value"]
Rows = Iterator[tuple[str, str, int, float]]


def true_responses(solution: Solution, draws: Mapping[str, int], seed: int) -> pd.DataFrame:
    """A generator's recession and responses, on many more paths than an estimated model gets."""
    paths = 16 * draws["responses"]
    rows = [
        *_recession(solution),
        *_impulses(solution, recession_state(solution), paths, seed_for(seed, "responses")),
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


def true_forecasts(
    solution: Solution,
    block: Mapping[str, np.ndarray],
    block_number: int,
    draws: Mapping[str, int],
    run_seed: int,
) -> pd.DataFrame:
    """The data generator's own expected spells and forecast scores, from the true states of one block."""
    first, frames = BLOCK * block_number, []
    for spell in filter(None, block["spells"].tolist()):
        for number in range(first, first + BLOCK):
            truth, seed = (
                sample(block, spell, number, beyond=True),
                seed_for(run_seed, "forecasts", spell, number),
            )
            states = truth[list(solution.state_names)].to_numpy()[:QUARTERS].T
            rows = [
                *_spells(solution, states, truth, draws["spells"], seed),
                *_scores(solution, states, truth, draws["forecasts"], seed),
            ]
            frames.append(_frame(Cell("baseline", "generator", spell), number, rows))
    return pd.concat(frames, ignore_index=True)


def assess_batch(
    members: Sequence[Member],
    block: Mapping[str, np.ndarray],
    estimates: pd.DataFrame,
    true: pd.DataFrame,
    settings: dict[str, Any],
    run_seed: int,
) -> pd.DataFrame:
    """The measures that some figure needs of each estimate in a batch. ``true`` is `true_responses`."""
    model, draws = estimated_model(members[0][0].design), settings["draws"]
    means = estimates.set_index(["spell", "data_set", "parameter"])["mean"].sort_index()
    responses = true.set_index(_COLUMNS[:3])["value"]
    trough = responses["recession", "notional_rate", RECESSION_QUARTERS - 1]
    frames = []
    for cell, number in members:
        figures = {name for name, cells in exhibit_cells(settings["spells"]).items() if cell in cells}
        truth, seed = (
            sample(block, cell.spell, number, beyond=True),
            seed_for(run_seed, "forecasts", cell.spell, number),
        )
        try:
            solution, filtered = _filtered(
                model,
                means[cell.spell, number].to_dict(),
                truth[:QUARTERS],
                ESTIMATORS[cell.estimator],
                settings,
                seed,
            )
        except (NoEquilibriumError, FilterError) as error:
            print(f"{cell.label}, data set {number}, is left out of the figures: {error}")
            frames.append(_frame(cell, number, [("failure", figure, 0, 1.0) for figure in sorted(figures)]))
            continue
        states = filtered[list(solution.state_names)].to_numpy().T
        measures = {
            "main-figure1": _notional_rates(filtered, truth),
            "main-figure2": _spells(solution, states, truth, draws["spells"], seed),
            "main-figure3" if cell.design == "baseline" else "figure2": _recession(solution),
            "main-figure4": _scores(
                solution, states, truth, draws["forecasts"], seed, "figure1" in figures and not number
            ),
            "figure3": _matched_impulses(solution, trough, draws["responses"], seed),
        }
        rows = []
        for figure in (figure for figure in measures if figure in figures):
            try:
                rows += list(measures[figure])
            except NoEquilibriumError as error:
                print(f"{cell.label}, data set {number}, is left out of {figure}: {error}")
                rows.append(("failure", figure, 0, 1.0))
        frames.append(_frame(cell, number, rows))
    return pd.concat(frames, ignore_index=True)


def _frame(cell: Cell, number: int, rows: list[tuple[str, str, int, float]]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=_COLUMNS).assign(**cell._asdict(), data_set=number)


def _filtered(
    model: Model,
    parameters: dict[str, float],
    data: pd.DataFrame,
    estimator: Estimator,
    settings: dict[str, Any],
    seed: int,
) -> tuple[Solution, pd.DataFrame]:
    """The estimator's own solution, and its filtered variables."""
    if estimator.filter == "inversion":
        piecewise = solve(model, "occbin", parameters)
        inverted = inversion_filter(piecewise, data, variables=piecewise.variable_names)
        return piecewise, inverted.variables["mean"]
    if estimator.filter == "kalman":
        linear, error = solve(model, "linear", parameters), estimator.measurement_error
        filtered = kalman_filter(linear, data, measurement_error=error, variables=linear.variable_names)
        return linear, filtered.variables["mean"]
    solution = solve(model, "global", parameters, **solver_options(model, settings))
    with warnings.catch_warnings(action="ignore", category=DegeneracyWarning):
        swarm = particle_filter(
            solution,
            data,
            particles=settings["draws"]["particles"],
            measurement_error=estimator.measurement_error,
            variables=[*solution.state_names, "notional_rate"],
            probabilities=(),
            seed=seed,
        )
    return solution, swarm.variables["mean"]


def _notional_rates(filtered: pd.DataFrame, truth: pd.DataFrame) -> Rows:
    for quarter in range(QUARTERS):
        yield "filtered", "notional_rate", quarter, filtered["notional_rate"].iloc[quarter]
        yield "actual", "notional_rate", quarter, truth["notional_rate"].iloc[quarter]


def _spells(solution: Solution, states: np.ndarray, truth: pd.DataFrame, draws: int, seed: int) -> Rows:
    """At the bound, the expected spell with this quarter; off it, the chance that a long one starts next."""
    lengths = quarters_at_bound(solution, states, notional="notional_rate", draws=draws, seed=seed)
    for quarter, own in enumerate(lengths):
        if truth[AT_BOUND].iloc[quarter]:
            yield "expected spell", AT_BOUND, quarter, 1 + own.mean()
        else:
            yield "long spell", AT_BOUND, quarter, (own >= _LONG_SPELL).mean()


def _scores(
    solution: Solution,
    states: np.ndarray,
    truth: pd.DataFrame,
    draws: int,
    seed: int,
    keep_draws: bool = False,
) -> Rows:
    """Scores of the forecasts made in the quarter before the spell."""
    origin = int(truth[AT_BOUND].argmax()) - 1
    outcomes = truth[list(FORECAST)].iloc[origin + _FORECAST_HORIZON]
    predicted = forecast(
        solution, states[:, origin], horizon=_FORECAST_HORIZON, variables=FORECAST, draws=draws, seed=seed
    )[-1]
    for variable, score in zip(FORECAST, crps(predicted, outcomes), strict=True):
        yield "crps", variable, origin, score
    if keep_draws:
        yield "outcome", FORECAST[-1], origin, outcomes.iloc[-1]
        yield from (("forecast", FORECAST[-1], origin, value) for value in predicted[-1])


def _recession(solution: Solution) -> Rows:
    paths = solution.paths(solution.steady_state, recession_shocks(solution, RESPONSE_QUARTERS), RESPONDING)[
        0
    ]
    for (quarter, row), value in np.ndenumerate(paths[:, :, 0]):
        yield "recession", RESPONDING[row], quarter, value


def _impulses(solution: Solution, state: np.ndarray, paths: int, seed: int) -> Rows:
    for shock in ("technology", "monetary"):
        responses = girf(
            solution,
            shock,
            size=_IMPULSE,
            state=state,
            horizon=RESPONSE_QUARTERS,
            paths=paths,
            variables=RESPONDING,
            seed=seed,
        )
        yield from ((shock, row.variable, row.horizon - 1, row.response) for row in responses.itertuples())


def _matched_impulses(solution: Solution, notional_rate: float, paths: int, seed: int) -> Rows:
    """Responses after the four equal risk-premium shocks that bring the notional rate to the true model's."""
    from scipy.optimize import brentq

    def excess(size: float) -> float:
        shocks = recession_shocks(solution, RECESSION_QUARTERS, size)
        return float(
            solution.paths(solution.steady_state, shocks, ["notional_rate"])[0][-1, 0, 0] - notional_rate
        )

    enough = next((size for size in np.arange(0.25, 10, 0.25) if excess(size) < 0), None)
    if enough is None:
        raise NoEquilibriumError(f"no risk-premium shocks bring the notional rate to {notional_rate:.2f}%.")
    yield from _impulses(
        solution, recession_state(solution, brentq(excess, enough - 0.25, enough)), paths, seed
    )
