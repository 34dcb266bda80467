from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy.signal import lfilter

from macrorisk import solve
from macrorisk.data.store import DataStore
from macrorisk.estimation.posterior import Posterior
from macrorisk.filters import likelihood
from macrorisk.papers.bkt2023 import climbs, estimates, gap, history, implied_mode, responses, tables
from macrorisk.papers.bkt2023.estimation import (
    MOMENT_PRIORS,
    PARAMETER_PRIORS,
    penalized_likelihood,
)
from macrorisk.papers.bkt2023.model import MODEL, OBSERVABLES
from macrorisk.papers.bkt2023.observables import PANEL, observables
from macrorisk.reporting.agreement import judge
from macrorisk.reporting.published import read_published

ROOT = Path(__file__).parents[3]
PUBLISHED = read_published([ROOT / "data/published/bkt2023.csv"])
SETTINGS = yaml.safe_load((ROOT / "config/papers/bkt2023.yaml").read_text())["laptop"]
CYCLE = {**SETTINGS["cycle"], "simulations": 10, "quarters": 40}
MEANS = np.array([MODEL.parameters[name] for name in PARAMETER_PRIORS])


@pytest.fixture(scope="module")
def simulated():
    solution = solve(MODEL)
    shocks = np.random.default_rng(0).normal(size=(60, 9, 1))
    values = solution.paths(solution.resting_state("high-low"), shocks, OBSERVABLES)[0][:, :, 0]
    return pd.DataFrame(values, pd.period_range("2000Q1", periods=60, freq="Q", name="quarter"), OBSERVABLES)


@pytest.fixture(scope="module")
def posterior():
    draws = MEANS * (1 + 1e-4 * np.random.default_rng(0).normal(size=(2, 20, len(MEANS))))
    details = {"method": "a test", "evaluations": 40, "no_equilibrium": 0, "filter_failures": 0}
    return Posterior(tuple(PARAMETER_PRIORS), draws, {**details, "surrogate_evaluations": 0})


@pytest.mark.parametrize(
    ("exhibit", "arguments"),
    [
        *((getattr(tables, f"table{number}"), ()) for number in (2, 5)),
        *((getattr(tables, f"table{number}"), (CYCLE, 0)) for number in (3, 4)),
        *((getattr(responses, f"figure{number}"), (40,)) for number in (5, 7, 8, 9, 10, 11)),
        *((getattr(history, f"figure{number}"), ()) for number in (3, 4)),
        (history.figure6, (CYCLE["band"],)),
    ],
)
def test_every_published_item_is_scored(simulated, exhibit, arguments):
    wanted = {row.item for row in PUBLISHED if row.exhibit == exhibit.__name__ and row.kind != "input"}
    data = [simulated] if exhibit.__module__ == history.__name__ else []
    assert wanted
    assert wanted <= {score.item for score in exhibit(*data, {}, *arguments).scores}


@pytest.mark.parametrize(
    ("exhibit", "arguments", "one", "other"),
    [
        (tables.table2, (), "low-high", "high-low"),
        (tables.table3, (CYCLE, 0), " preference", " technology"),
        (tables.table4, (CYCLE, 0), "benchmark", "log utility"),
        (tables.table5, (), "nominal", "real"),
    ],
)
def test_with_two_published_columns_exchanged_most_rows_differ(exhibit, arguments, one, other):
    ours = {score.item: asdict(score) for score in exhibit({}, *arguments).scores}
    rows = {row.item: row for row in PUBLISHED if row.exhibit == exhibit.__name__ and row.kind == "number"}
    pairs = [
        (item, item.replace(one, other)) for item in rows if one in item and item.replace(one, other) in rows
    ]
    statuses = [judge(rows[a], ours[b]).status for pair in pairs for a, b in (pair, pair[::-1])]
    assert statuses.count("differs") > 0.7 * len(statuses) > 0


def test_the_implied_mode_never_sees_the_block_that_it_predicts():
    def without_table2(published):
        return implied_mode._Search({row.address: row for row in published}, 2).fitted(without="Table 2")

    def with_nines_in(exhibit):
        return [replace(row, published="9") if row.exhibit == exhibit else row for row in PUBLISHED]

    assert (
        without_table2(PUBLISHED)
        == without_table2(with_nines_in("table2"))
        != without_table2(with_nines_in("table5"))
    )


def test_simulated_samples_have_the_models_mean_and_the_regression_recovers_a_rule(simulated):
    rng = np.random.default_rng(0)
    means = np.array(
        [sample["yield_5y"].mean() for sample in climbs.simulated_samples(simulated.index, 400, rng)]
    )
    assert means.mean() == pytest.approx(solve(MODEL).mean("yield_5y"), abs=4 * means.std() / 20)
    ruled = simulated.assign(funds_rate=lfilter([0.3], [1, -0.8], simulated["inflation"]))
    assert next(iter(gap.rate_statistics(ruled).values())) == pytest.approx(0.3)


def test_table1_is_in_the_published_units_and_flags_a_short_run(posterior):
    mode = {
        "start": "posterior",
        "log_posterior": 0.0,
        "parameters": dict(zip(PARAMETER_PRIORS, MEANS, strict=True)),
    }
    scores = {score.item: score for score in estimates.table1(posterior, [mode]).scores}
    rows = [row for row in PUBLISHED if row.exhibit == "table1" and row.kind != "input"]
    assert all(scores[row.item].uninformative for row in rows)
    means = [row for row in rows if row.item.endswith(" mean") and not row.item.startswith("mean_")]
    assert len(means) == len(PARAMETER_PRIORS)
    for row in means:
        assert scores[row.item].value == pytest.approx(float(row.published), rel=1e-3), row.item


@pytest.mark.parametrize(("height", "missed"), [(3.0, False), (30.0, True)])
def test_table1_says_so_if_a_climb_finds_a_far_higher_peak_than_the_sampler(posterior, height, missed):
    own = {
        "start": "posterior",
        "log_posterior": 0.0,
        "parameters": dict(zip(PARAMETER_PRIORS, MEANS, strict=True)),
    }
    table = estimates.table1(posterior, [own, own | {"start": "prior1", "log_posterior": height}])
    assert {"missed a peak" in score.uninformative for score in table.scores} == {missed}


def test_figure7_has_bands_around_the_median_given_draws(posterior):
    data = responses.figure7({}, 40, posterior.thinned(8)).data
    assert (data["q05"] <= data["response"]).all()
    assert (data["response"] < data["q95"]).all()


def test_the_priors_on_means_enter_the_target(simulated):
    solution = solve(MODEL)
    expected = likelihood(MODEL, simulated)(MODEL.parameter_vector(), 0)
    expected += sum(prior.log_density(solution) for prior in MOMENT_PRIORS.values())
    assert penalized_likelihood(simulated)(MEANS, 0) == pytest.approx(expected)


class SteadyGrowth:
    """A store in which each series grows at its own constant rate, in percent a year."""

    def __init__(self, rates, missing=()):
        self.rates, self.missing = rates, missing

    def can_supply(self, name):
        return name not in self.missing

    def quarterly(self, name, column=None, *, start, end):
        index = pd.period_range(start, end, freq="Q")
        return pd.Series(np.exp(self.rates.get(column or name, 0) / 400 * np.arange(len(index))), index)


def test_observables_are_annualized_and_per_head():
    rates = {"GDPC1": 3, "CNP16OV": 1, "CPIAUCSL": 4, "PCNDx": 2, "PCESVx": 2, "PCDGx": 8, "GPDICTPI": 8}
    data = observables(SteadyGrowth(rates), "1990Q1", "1991Q4")
    assert list(data) == list(OBSERVABLES)
    assert (str(data.index[0]), len(data)) == ("1990Q1", 8)
    # Nominal spending on the two kinds of investment is equal throughout, so each has half the weight.
    np.testing.assert_allclose(data.iloc[:, [0, 1, 3, 4, 5]], np.tile([2, 4, 1, 3, 4], (8, 1)))


def test_without_the_panel_and_zero_coupon_yields_stand_ins_serve_and_nothing_is_made_up():
    rates = {
        "GDPC1": 3,
        "CNP16OV": 1,
        "PCND": 6,
        "PCESV": 6,
        "PCECTPI": 2,
        "PCDG": 9,
        "FPI": 9,
        "GPDI": 7,
        "GPDIC1": 4,
    }
    data = observables(SteadyGrowth(rates, missing=(PANEL, "liu-wu-yields")), "1990Q1", "1991Q4")
    assert list(data) == list(OBSERVABLES)
    assert list(data.columns[data.isna().any()]) == ["investment_price_growth", "yield_4y"]
    np.testing.assert_allclose(data.iloc[:, [0, 3, 4]], np.tile([2, 3, 5], (8, 1)))


def test_upsilon_is_the_mean_fall_in_the_price_of_investment(tmp_path):
    store = DataStore(tmp_path, offline=True)
    if not all(map(store.available, (PANEL, "CNP16OV", "liu-wu-yields"))):
        pytest.skip("needs the data mirror")
    growth = observables(store, **SETTINGS["observables"])["investment_price_growth"]
    assert np.exp(-growth.mean() / 400) == pytest.approx(MODEL.parameters["Upsilon"], abs=5e-5)
