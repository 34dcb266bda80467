"""The Great Recession under the estimated global solution: what drove it, and what the bound added."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from macrorisk.analysis.counterfactuals import counterfactual
from macrorisk.analysis.history import history
from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.ghls2017.data import observables
from macrorisk.papers.ghls2017.model import GHLS
from macrorisk.plots import bars, lines
from macrorisk.reporting.exhibits import Figure

_FIRST = "2006Q1"
_TITLES = {
    "gdp_growth": "GDP growth",
    "detrended_gdp": "Detrended GDP",
    "output_gap": "Output gap",
    "inflation": "Inflation",
    "interest_rate": "Policy rate",
    "notional_rate": "Notional rate",
}


def drivers(posterior: Posterior, smoothing: Mapping[str, int], seed: int) -> Figure:
    variables = ["gdp_growth", "inflation", "notional_rate"]
    table = _recent(history(GHLS, observables(), variables=variables, **_options(posterior, smoothing, seed)))
    notes = (
        "Smoothed deviations from the steady state in percent a year, by shock, averaged over the posterior. "
        "The interaction is what the shocks do together beyond the sum of what each does alone."
    )
    return Figure(
        bars.history(table.replace({"variable": _TITLES})), table, f"{notes} {posterior.doubt()}".strip()
    )


def cost_of_the_bound(posterior: Posterior, smoothing: Mapping[str, int], seed: int) -> Figure:
    variables = ["detrended_gdp", "output_gap", "inflation", "interest_rate"]
    options = _options(posterior, smoothing, seed)
    table = _recent(counterfactual(GHLS, observables(), without_bound=True, variables=variables, **options))
    notes = (
        "The smoothed shocks, replayed in an economy that never had a bound. In percent, and a year for "
        "rates. GDP is relative to technology, which is the same in both."
    )
    return Figure(
        lines.counterfactual(table.replace({"variable": _TITLES})),
        table,
        f"{notes} {posterior.doubt()}".strip(),
    )


def _options(posterior: Posterior, smoothing: Mapping[str, int], seed: int) -> dict[str, Any]:
    return {"posterior": posterior, "seed": seed, **smoothing}


def _recent(table: pd.DataFrame) -> pd.DataFrame:
    return table[table["quarter"].astype(str) >= _FIRST].reset_index(drop=True)
