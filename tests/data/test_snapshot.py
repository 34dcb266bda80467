"""The bundled series, against identities of the national accounts and well-known facts."""

import numpy as np
import pandas as pd
import pytest

from macrorisk.data.snapshot import FOLDER, us_data


@pytest.fixture(scope="module")
def data():
    return us_data()


def test_the_files_are_small_and_no_series_has_a_gap(data):
    assert sum(path.stat().st_size for path in FOLDER.iterdir()) < 1e6
    assert data.index.equals(pd.period_range("1947Q1", "2022Q3", freq="Q"))
    assert data.loc["1976Q3":"2022Q2"].notna().all().all()
    assert not (data.isna() & data.ffill().notna() & data.bfill().notna()).any().any()


def test_the_parts_of_consumption_add_up(data):
    parts = data[["nominal_nondurables", "nominal_services", "nominal_durables"]].sum(axis=1)
    np.testing.assert_allclose(parts, data["nominal_consumption"], rtol=1e-5)  # Six digits.


def test_real_series_and_potential_share_the_base_year(data):
    base = data.loc["2012Q1":"2012Q4"].mean()
    for name in ("gdp", "consumption", "investment"):
        assert base[name] == pytest.approx(base[f"nominal_{name}"], rel=1e-4)
    # Dollars of 2009 or 2017 would shift the gap by 5% or more.
    assert abs((data["gdp"] / data["potential_gdp"] - 1).mean()) < 0.01


def test_both_spells_at_the_bound_are_there(data):
    spells = pd.period_range("2009Q1", "2015Q4", freq="Q").append(
        pd.period_range("2020Q2", "2022Q1", freq="Q")
    )
    assert data.index[data["funds_rate"] < 0.25].equals(spells)
