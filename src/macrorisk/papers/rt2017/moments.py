"""Table 3: unconditional moments of the data, and of model samples of the same length."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from macrorisk.errors import NoEquilibriumError
from macrorisk.papers.rt2017.economies import ergodic_samples, solve_economy
from macrorisk.reporting.exhibits import Score, Table
from macrorisk.seeds import seed_for
from macrorisk.solvers.global_solver.solution import GlobalSolution

_SERIES = {"gdp_growth": "GDP growth", "inflation": "inflation", "interest_rate": "interest rate"}
_BATCHES, _SAMPLES_AT_ONCE = 10, 10_000
_COLUMNS = {"data": "Data", "model": "Model", "q05": "5%", "q95": "95%"}
# Table 2's posterior standard deviations, as inputs of `parameter_uncertainty`.
_POSTERIOR_SD = {
    "gamma": 0.44806,
    "varphi": 19.95554,
    "phi_pi": 0.19854,
    "phi_y": 0.15152,
    "g_bar": 0.00058,
    "pi_bar": 0.00041,
    "rho_i": 0.01902,
    "rho_g": 0.12352,
    "rho_s": 0.01084,
    "rho_vol_g": 0.0189,
    "rho_vol_s": 0.01617,
    "sigma_i": 0.00017,
    "sigma_g": 0.00054,
    "sigma_s": 0.00022,
    "sigma_vol_g": 0.0235,
    "sigma_vol_s": 0.02218,
}


def sample_moments(samples: np.ndarray) -> pd.DataFrame:
    """The table's twelve statistics, as columns, for each sample in (quarter, series, sample)."""

    def correlation(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        return ((x - x.mean(axis=0)) * (y - y.mean(axis=0))).mean(axis=0) / (x.std(axis=0) * y.std(axis=0))

    series = dict(zip(_SERIES.values(), samples.swapaxes(0, 1), strict=True))
    return pd.DataFrame(
        {("mean", name): x.mean(axis=0) for name, x in series.items()}
        | {("standard deviation", name): x.std(axis=0, ddof=1) for name, x in series.items()}
        | {("autocorrelation", name): correlation(x[1:], x[:-1]) for name, x in series.items()}
        | {
            ("correlation", f"{a} and {b}"): correlation(series[a], series[b])
            for a, b in combinations(series, 2)
        }
    )


def table3(
    central: GlobalSolution,
    observed: pd.DataFrame,
    simulations: int,
    seed: int,
    draws: Sequence[Mapping[str, float]] = (),
    grid: Mapping[str, int] | None = None,
) -> Table:
    """The model's samples come from ``central``, or from posterior ``draws``, each solved on ``grid``."""
    logs = observed[["dlog_gdp", "log_inflation", "log_rate"]]
    data = sample_moments(100 * np.expm1(4 * logs.to_numpy())[..., None]).iloc[0]
    if draws:
        solutions = (solve_economy("baseline", draw, grid or {}, start=central) for draw in draws)
        count, origin = len(draws), f"{len(draws)} draws from our posterior"
    else:
        count = max(_BATCHES, simulations // _SAMPLES_AT_ONCE)
        solutions = (central for _ in range(count))
        origin = "the published posterior means, so the bands omit parameter uncertainty"
    size = max(1, simulations // count)
    model, errors = _model_moments(solutions, len(logs), size, seed)

    scores = [Score(f"data {' of '.join(key)}", value) for key, value in data.items()]
    scores += _model_scores(model, errors)
    tidy = pd.concat([data.rename("data"), model, errors["model"].rename("se")], axis=1)
    notes = (
        f"Compounded percent a year. Model columns give the mean and quantiles over {size * count:,} "
        f"samples of {len(logs)} quarters, at {origin}."
    )
    return _table(tidy, notes, scores)


def parameter_uncertainty(
    quarters: int, draws: int, samples: int, grid: Mapping[str, int], seed: int
) -> Table:
    """Table 3's model columns, from ``samples`` at each of ``draws`` stand-ins for the paper's posterior.

    The paper prints no correlations, so each parameter is drawn on its own, from its prior's family with
    Table 2's posterior mean and standard deviation.
    """
    central, random = solve_economy("baseline", {}, grid), np.random.default_rng(seed_for(seed, "parameters"))
    values = pd.DataFrame(
        {
            name: type(prior)(central.parameters[name], _POSTERIOR_SD[name]).draw(random, draws)
            for name, prior in central.model.priors.items()
        }
    )
    unsolved = []

    def solutions() -> Iterator[GlobalSolution]:
        for draw in values.to_dict("records"):
            try:
                yield solve_economy("baseline", draw, grid, start=central)
            except NoEquilibriumError:
                unsolved.append(draw)

    model, errors = _model_moments(solutions(), quarters, samples, seed)
    notes = (
        f"Not in the paper. Table 3's model columns over {draws} independent draws of the parameters with "
        f"Table 2's means and standard deviations, less {len(unsolved)} at which no equilibrium was found. "
        f"Each gives {samples} samples of {quarters} quarters."
    )
    return _table(model.assign(se=errors["model"]), notes, _model_scores(model, errors))


def _model_moments(
    solutions: Iterable[GlobalSolution], quarters: int, size: int, seed: int
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each statistic's mean and quantiles over ``size`` samples of each solution, and standard errors."""
    batches = [
        sample_moments(
            ergodic_samples(solution, list(_SERIES), quarters, size, seed_for(seed, "table3", number))
        )
        for number, solution in enumerate(solutions)
    ]
    model = _summary(pd.concat(batches))
    groups = min(_BATCHES, len(batches))
    parts = pd.concat([_summary(pd.concat(batches[group::groups])) for group in range(groups)])
    return model, parts.groupby(level=[0, 1]).sem().reindex(model.index)


def _model_scores(model: pd.DataFrame, errors: pd.DataFrame) -> list[Score]:
    return [
        Score(f"model {' of '.join(key)}{suffix}", value, errors[column][key])
        for column, suffix in (("model", ""), ("q05", ", 5%"), ("q95", ", 95%"))
        for key, value in model[column].items()
    ]


def _table(tidy: pd.DataFrame, notes: str, scores: list[Score]) -> Table:
    display = tidy.drop(columns="se").rename(
        columns=_COLUMNS, index=lambda label: label[0].upper() + label[1:]
    )
    return Table(
        tidy.rename_axis(["statistic", "series"]).reset_index(),
        display=display.rename_axis(["panel", None]),
        digits=2,
        notes=notes,
        scores=scores,
    )


def _summary(moments: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {"model": moments.mean(), "q05": moments.quantile(0.05), "q95": moments.quantile(0.95)}
    )
