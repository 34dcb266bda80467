"""Table 3: unconditional moments of the data, and of model samples of the same length."""

from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np
import pandas as pd

from macrorisk.papers.rt2017.economies import ergodic_samples, solve_economy
from macrorisk.reporting.exhibits import Score, Table
from macrorisk.seeds import seed_for
from macrorisk.solvers.global_solver.solution import GlobalSolution

_SERIES = {"gdp_growth": "GDP growth", "inflation": "inflation", "interest_rate": "interest rate"}
_BATCHES, _SAMPLES_AT_ONCE = 10, 10_000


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
    batches = [
        sample_moments(
            ergodic_samples(solution, list(_SERIES), len(logs), size, seed_for(seed, "table3", number))
        )
        for number, solution in enumerate(solutions)
    ]
    model = _summary(pd.concat(batches))
    groups = min(_BATCHES, count)
    parts = pd.concat([_summary(pd.concat(batches[group::groups])) for group in range(groups)])
    errors = parts.groupby(level=[0, 1]).sem().reindex(model.index)

    scores = [Score(f"data {' of '.join(key)}", value) for key, value in data.items()]
    for column, suffix in (("model", ""), ("q05", ", 5%"), ("q95", ", 95%")):
        scores += [
            Score(f"model {' of '.join(key)}{suffix}", value, errors[column][key])
            for key, value in model[column].items()
        ]
    tidy = pd.concat([data.rename("data"), model, errors["model"].rename("se")], axis=1)
    display = tidy.drop(columns="se").set_axis(["Data", "Model", "5%", "95%"], axis=1)
    return Table(
        tidy.rename_axis(["statistic", "series"]).reset_index(),
        display=display.rename(index=lambda label: label[0].upper() + label[1:]).rename_axis(["panel", None]),
        digits=2,
        notes=f"Compounded percent a year. Model columns give the mean and quantiles over {size * count:,} "
        f"samples of {len(logs)} quarters, at {origin}.",
        scores=scores,
    )


def _summary(moments: pd.DataFrame) -> pd.DataFrame:
    return pd.DataFrame(
        {"model": moments.mean(), "q05": moments.quantile(0.05), "q95": moments.quantile(0.95)}
    )
