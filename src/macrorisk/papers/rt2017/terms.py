"""The terms of the Euler decomposition as the exhibits read them: in percent, from independent runs."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from macrorisk.reporting.exhibits import Score

HORIZON = 24
GREAT_RECESSION = slice("2007Q4", "2009Q2")
TERM_NAMES = {
    "level": "current consumption",
    "expectation": "expected consumption",
    "real rate": "real interest rate",
    "var c_hat": "consumption uncertainty",
    "var pi_hat": "inflation uncertainty",
    "var g_hat": "growth uncertainty",
    "cov c_hat pi_hat": "inflation risk premium",
    "cov c_hat g_hat": "growth risk premium",
    "cov pi_hat g_hat": "inflation-growth covariance",
    "skew c_hat": "consumption skewness",
    "skew pi_hat": "inflation skewness",
    "skew g_hat": "growth skewness",
    "remainder": "remainder",
}
HIGHER_ORDER = list(TERM_NAMES.values())[3:-1]


@dataclass(frozen=True)
class Terms:
    """A step's rows, one for each run, form, horizon and quarter."""

    rows: pd.DataFrame

    def runs(self, horizon: int = HORIZON, form: str = "printed") -> list[pd.DataFrame]:
        """Each run's terms by quarter, with the three variance terms summed as ``total uncertainty``."""
        chosen = self.rows[(self.rows["horizon"] == horizon) & (self.rows["form"] == form)]
        chosen = chosen.assign(**{"total uncertainty": chosen.filter(like=" uncertainty").sum(axis=1)})
        return by_run(chosen.drop(columns=["form", "horizon"]))

    def mean(self, horizon: int = HORIZON, form: str = "printed") -> pd.DataFrame:
        return average(self.runs(horizon, form))


def by_run(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Split a step's rows into one table for each run, indexed by quarter."""
    indexed = rows.set_index(pd.PeriodIndex(rows["quarter"], freq="Q")).drop(columns="quarter")
    return [run.drop(columns="run") for _, run in indexed.groupby("run")]


def average(runs: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(runs).groupby(level=0).mean()


def estimate(statistic: Callable[..., float], *runs: list[pd.DataFrame]) -> tuple[float, float]:
    """A statistic of the runs' averages, one argument for each list of runs, and its standard error."""
    each = pd.Series([statistic(*together) for together in zip(*runs, strict=True)])
    return float(statistic(*map(average, runs))), float(each.sem())


def scored(item: str, statistic: Callable[..., float], *runs: list[pd.DataFrame]) -> Score:
    return Score(item, *estimate(statistic, *runs))
