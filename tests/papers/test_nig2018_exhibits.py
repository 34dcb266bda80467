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
from macrorisk.reporting.agreement import judge
from macrorisk.reporting.exhibits import Score
from macrorisk.reporting.published import read_published

ROOT = Path(__file__).parents[2]
POINTS = {"a": 41, "b": 121}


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


def test_the_mismatched_process_explains_each_share_that_the_scorecard_says_it_does():
    methods = {"delta": {"paths": 2048}, "lanne-nyberg-one-sd": {"paths": 16384}}
    states = ["steady-state", *experiments.TARGETS]
    shares = experiments.shares(readings.mismatched(POINTS), states, methods, seed=1)
    shares = shares.set_index(["state", "variable", "method", "shock", "horizon"])
    claimed = [
        row for row in read_published([ROOT / "data/published/nig2018.csv"]) if "mismatched" in row.cause
    ]
    assert claimed
    for row in claimed:
        state = states[0 if row.exhibit in ("table2", "table5") else 2 if "both shocks" in row.cause else 1]
        *names, horizon = row.item.replace("h=", "").split()
        share, se = shares.loc[(state, *names, int(horizon))]
        assert judge(row, asdict(Score(row.item, share, se)))[0] == "match", row.item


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
