from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from macrorisk.analysis.fevd import fevd
from macrorisk.data.store import DataStore
from macrorisk.papers.nig2018 import experiments, readings
from macrorisk.papers.nig2018.model import NIG
from macrorisk.papers.nig2018.series import Series
from macrorisk.papers.nig2018.share_tables import share_scores
from macrorisk.reporting.agreement import judge
from macrorisk.reporting.exhibits import Score
from macrorisk.reporting.published import read_published

ROOT = Path(__file__).parents[2]
POINTS = {"a": 41, "b": 121}
SHARES = [row for row in read_published([ROOT / "data/published/nig2018.csv"]) if row.scale == "share"]


def status(row, value):
    return judge(row, asdict(Score(row.item, value))).status


def linear_impact(rho, demand, cost):
    """Output and inflation on impact in the three-equation model, by undetermined coefficients."""
    p = NIG.parameters
    slope = (p["epsilon"] - 1) / p["varphi"]
    system = [
        [p["gamma"] * (1 - rho) + p["phi_y"], p["phi_pi"] - rho],
        [-slope * (p["gamma"] + p["eta"]), 1 - p["beta"] * rho],
    ]
    return np.linalg.solve(system, [-demand, -slope * (1 + p["eta"]) * cost])


def test_far_from_the_bound_the_shares_have_closed_forms():
    p = NIG.parameters
    solution = experiments.solved(POINTS, lower_bound=0.0)
    size = np.abs(
        linear_impact(p["rho_a"], 0, p["sigma_a"]) / linear_impact(p["rho_beta"], p["sigma_beta"], 0)
    )
    # For independent normal X and Y, the mean of (rX)^2 / ((rX)^2 + Y^2) is r / (1 + r).
    for method, expected in (
        ("total-variance", size**2 / (1 + size**2)),
        ("lanne-nyberg", size / (1 + size)),
    ):
        shares = fevd(
            solution, method, horizons=[1], variables=["gdp", "inflation"], paths=4096, inner_paths=8
        )
        found = shares[shares["shock"] == "technology"]
        assert (np.abs(found["share"] - expected) < 0.002 + 3 * found["se"]).all()


def test_both_readings_of_the_great_recession_meet_their_targets():
    solution = experiments.solved(POINTS)
    sizes = {"paths": 16, "quarters": 10, "spell_paths": 100}
    found = experiments.statistics(solution, sizes, seed=0).set_index("statistic")["value"]
    assert found["great-recession technology"] == 0
    assert found["two-shock-recession inflation"] == pytest.approx(-1.2)
    steady_gdp = solution.steady_state[solution.state_names.index("real_gdp")]
    for name in experiments.TARGETS:
        gdp = experiments.state_named(solution, name)[solution.state_names.index("real_gdp")]
        assert gdp / steady_gdp == pytest.approx(0.935)


def test_the_mismatched_process_explains_the_delta_column_where_table_1_does_not():
    methods = {"delta": {"paths": 2048}}
    column = [row for row in SHARES if row.exhibit == "table2" and " delta " in row.item]
    mismatched = {score.item: score for score in readings.mismatched_shares(POINTS, methods, seed=1).scores}
    assert all(status(row, mismatched[row.evidence[1]].value) != "differs" for row in column)
    own = share_scores(experiments.shares(experiments.solved(POINTS), ["steady-state"], methods, seed=1))
    values = {score.item: score.value for score in own}
    assert np.mean([status(row, values[row.item]) == "differs" for row in column]) > 0.5


def test_each_distinct_share_counts_once():
    by_address = {row.address: row for row in SHARES}
    distinct = [row for row in SHARES if not row.repeats]
    # Two states, two variables, four methods and eight horizons, less the Delta cell that the copy lacks.
    assert len(distinct) == 2 * 2 * 4 * 8 - 1
    for row in SHARES:
        technology = float(row.published) if "technology" in row.item else 1 - float(row.published)
        assert technology == pytest.approx(
            float(by_address[row.repeats or row.address].published), abs=1.5e-4
        )


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("technology", "preference"),
        ("gdp", "inflation"),
        ("total-variance", "lanne-nyberg"),
        ("total-variance", "delta"),
        ("table2", "table3"),
    ],
)
def test_a_perfect_replication_differs_from_exchanged_columns(one, other):
    values = {row.address: float(row.published) for row in SHARES}
    pairs = [
        (row, values.get(row.address.replace(one, other)))
        for row in SHARES
        if one in row.address and not row.repeats
    ]
    assert np.mean([status(row, value) == "differs" for row, value in pairs if value is not None]) > 0.5


def test_the_published_standard_errors_are_those_of_the_nested_estimator():
    """Eqs. (42) to (47) in a linear model, where only the outer loop's variance of 1,999 means is noisy."""
    row = next(row for row in SHARES if row.address == "table2: inflation total-variance technology h=1")
    share = float(row.published)
    noise = np.random.default_rng(0).chisquare(1998, (2, 20_000)) / 1999
    technology, preference = (
        own / (own + (1 - own) * k) for own, k in zip((share, 1 - share), noise, strict=True)
    )
    assert (technology / (technology + preference)).std() == pytest.approx(float(row.se), rel=0.03)


def test_the_real_rate_and_inflation_of_steadily_rising_prices(tmp_path):
    months = pd.date_range("1990-01-01", "1993-12-01", freq="MS")
    files = {"CPILFESL": 100 * 1.03 ** (np.arange(len(months)) / 12), "FEDFUNDS": np.full(len(months), 1.5)}
    for name, values in files.items():
        pd.DataFrame({"date": months, name: values}).to_csv(tmp_path / f"{name}.csv", index=False)
    store = DataStore(tmp_path, replace={name: tmp_path / f"{name}.csv" for name in files})
    series = Series(store, "1990Q1", "1993Q2")
    real_rate = series.real_rate("CPILFESL")
    assert (str(real_rate.index[0]), str(real_rate.index[-1])) == ("1991Q1", "1993Q2")
    np.testing.assert_allclose(real_rate, -1.5)
    np.testing.assert_allclose(series.inflation("CPILFESL"), 400 * (1.03**0.25 - 1))
