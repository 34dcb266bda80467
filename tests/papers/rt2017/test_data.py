import numpy as np
import pandas as pd
import pytest

from macrorisk.data.store import DataStore
from macrorisk.errors import InputError
from macrorisk.papers.rt2017.data import latest_observables, measurement_errors, observables, var_data
from macrorisk.papers.rt2017.model import BASELINE, CAPITAL
from macrorisk.papers.rt2017.moments import sample_moments
from macrorisk.papers.rt2017.since_the_paper import with_gdp_unobserved

SAMPLE = ("2008Q1", "2010Q4")


@pytest.fixture(scope="module")
def invented(tmp_path_factory):
    """Every source replaced by a series with a known quarterly log growth rate."""
    folder = tmp_path_factory.mktemp("sources")
    quarters = pd.period_range("2007Q1", "2011Q4", freq="Q", name="date")
    levels_and_growth = {
        "GDPC1-2016": (15_000, 0.007),
        "CNP16OV": (230_000, 0.002),
        "GDPDEF-2016": (100, 0.005),
        "FEDFUNDS": (4, 0),
        "A007RA3Q086SBEA-2016": (70, 0.012),
        "DNDGRA3M086SBEA-2016": (70, 0),
        "DSERRA3M086SBEA-2016": (130, 0),
        "PCND-2016": (2_000, 0),
        "PCESV-2016": (6_000, 0),
    }
    others = [
        "FPI-2016",
        "macro-uncertainty-2018",
        "financial-uncertainty-2018",
        "AHETPI",
        "BAA10YM",
        "sp500",
        "tfp",
    ]
    files = {}
    for name, (level, growth) in (dict.fromkeys(others, (1, 0.01)) | levels_and_growth).items():
        files[name] = folder / f"{name}.csv"
        pd.Series(level * np.exp(growth * np.arange(20)), quarters, name="h=3").to_csv(files[name])
    return DataStore(folder, offline=True, replace=files)


def test_observables_follow_section_4_2(invented):
    data = observables(invented, SAMPLE, investment=True)
    assert tuple(data.columns) == CAPITAL.observables and str(data.index[0]) == SAMPLE[0]
    rates = data[["dlog_gdp", "log_inflation", "log_rate", "dlog_investment"]]
    np.testing.assert_allclose(rates, np.tile([0.005, 0.005, np.log(1.04) / 4, 0.01], (12, 1)))
    np.testing.assert_allclose(data["macro_uncertainty"].agg(["mean", "std"]), [0, 1], atol=1e-12)


def test_consumption_weights_each_index_by_its_own_spending_whatever_its_base(invented):
    population = 230_000 * np.exp(0.002 * 4)
    assert var_data(invented, SAMPLE)["consumption"].iloc[0] == pytest.approx(100 * np.log(8e9 / population))


def test_sample_moments_agree_with_pandas():
    values = np.random.default_rng(0).standard_normal((50, 3, 2)).cumsum(axis=0)
    moments, second = sample_moments(values).iloc[1], pd.DataFrame(values[..., 1])
    np.testing.assert_allclose(moments["standard deviation"], second.std())
    np.testing.assert_allclose(moments["autocorrelation"], second.apply(pd.Series.autocorr))
    np.testing.assert_allclose(moments["correlation"], second.corr().to_numpy()[np.triu_indices(3, 1)])


def test_the_2016_vintage_gives_the_measurement_errors_of_table_1():
    store = DataStore(offline=True)
    if not store.available("GDPC1-2016") or not store.vintage("GDPC1-2016").startswith("BEA October 2016"):
        pytest.skip("needs a data mirror")
    assert measurement_errors(observables(store)) == pytest.approx(BASELINE.measurement_error, abs=5e-6)


def test_the_latest_observables_end_with_the_data_and_keep_the_papers_yardstick(tmp_path, monkeypatch):
    monkeypatch.delenv("MACRORISK_MIRROR", raising=False)
    ends = {"GDPC1": "2024Q2", "GDPDEF": "2024Q4", "CNP16OV": "2024Q2", "FEDFUNDS": "2023Q3"}
    files = {}
    for name, end in (ends | {"macro-uncertainty-2018": "2022Q4"}).items():
        quarters = pd.period_range("1985Q1", end, freq="Q", name="date")
        files[name] = tmp_path / f"{name}.csv"
        pd.Series(1.0 + np.arange(len(quarters)), quarters, name="h=3").to_csv(files[name])
    data = latest_observables(DataStore(tmp_path, offline=True, replace=files))
    assert tuple(data.columns) == BASELINE.observables
    assert (str(data.index[0]), str(data.index[-1])) == ("1986Q1", "2023Q3")
    index = data["macro_uncertainty"]
    np.testing.assert_allclose(index[:"2016Q2"].agg(["mean", "std"]), [0, 1], atol=1e-12)
    assert str(index.last_valid_index()) == "2022Q4" and data["financial_uncertainty"].isna().all()

    hidden = with_gdp_unobserved(data, ["2020Q2", "2020Q3"]).isna() & data.notna()
    assert hidden.sum(axis=None) == hidden.loc["2020Q2":"2020Q3", "dlog_gdp"].sum() == 2
    with pytest.raises(InputError, match="names 2030Q1, but the data run from 1986Q1 to 2023Q3"):
        with_gdp_unobserved(data, ["2030Q1"])
