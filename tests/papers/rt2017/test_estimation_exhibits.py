from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.rt2017 import estimation_exhibits
from macrorisk.papers.rt2017.model import BASELINE
from macrorisk.reporting.published import read_published
from macrorisk.reporting.scorecard import scorecard_row

PUBLISHED = read_published([Path(__file__).parents[3] / "data/published/rt2017_estimation.csv"])
PRINTED = {entry.item: entry.published for entry in PUBLISHED}
NAMES = tuple(BASELINE.priors)
EFFORT = dict.fromkeys(("evaluations", "surrogate_evaluations", "no_equilibrium", "filter_failures"), 0)


def posterior_with(drift=0.0):
    """Skewed draws with the published means and quantiles, whose chains lie ``drift`` s.d. apart."""
    mean, sd, low, high = (
        np.array([float(PRINTED[f"{name} {kind}"]) for name in NAMES])
        for kind in ("mean", "sd", "q05", "q95")
    )
    gross = np.isin(NAMES, ["g_bar", "pi_bar"])  # Their quantiles are net of one.
    noise = np.random.default_rng(0).standard_normal((4, 500, len(NAMES)))
    bend = ((low + high) / 2 + gross - mean) / (1.645**2 - 1)
    draws = mean + (high - low) / 3.29 * noise + bend * (noise**2 - 1)
    draws += sd * drift * np.linspace(-1.5, 1.5, 4)[:, None, None]
    return Posterior(NAMES, draws, {"method": "a test", **EFFORT})


@pytest.mark.parametrize(("drift", "status"), [(0.0, "match"), (0.5, "not-run")])
def test_table2_scores_every_published_item_unless_unconverged(drift, status):
    flat = pd.DataFrame({"dlog_gdp": [0.0], "log_inflation": [0.0]})
    table = estimation_exhibits.table2(posterior_with(drift), flat)
    scores = {score.item: vars(score) for score in table.scores}
    assert scores.keys() == PRINTED.keys()
    rows = [scorecard_row("rt2017", entry, scores[entry.item]) for entry in PUBLISHED]
    assert {row.status for row in rows} == {"input", status}
    assert all(float(row.published) == float(row.replicated) for row in rows if row.status == "input")
    assert table.notes.startswith("NOT CONVERGED") == (status == "not-run")


def test_figure9_plots_densities():
    curves = estimation_exhibits.figure9(posterior_with()).data
    for _, curve in curves.groupby("parameter"):
        assert np.trapezoid(curve["posterior"], curve["value"]) == pytest.approx(1, abs=0.03)
        assert 0.85 < np.trapezoid(curve["prior"], curve["value"]) < 1.01


def test_the_marginal_likelihoods_come_with_their_errors_and_verdicts():
    def with_runs(*values):
        estimates = {"marginal_likelihoods": [[value, 0.02] for value in values]}
        return Posterior(NAMES, posterior_with().draws[:2], estimates)

    table = estimation_exhibits.marginal_likelihoods(with_runs(10.0, 10.0), with_runs(7.0, 8.0))
    assert table.data["log_marginal_likelihood"].tolist() == [10.0, 7.5]
    assert table.data["se"].tolist() == pytest.approx([0.02 / 2**0.5, 0.5])
    assert "Without the bound: NOT CONVERGED" in table.notes
