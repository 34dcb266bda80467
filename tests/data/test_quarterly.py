import numpy as np
import pandas as pd
import pytest

from macrorisk.data.quarterly import DataWarning, to_quarterly


def monthly(values, start="2025-01"):
    return pd.Series(values, pd.period_range(start, periods=len(values), freq="M"), dtype=float, name="CPI")


@pytest.mark.parametrize(("how", "expected"), [("mean", [2, 5]), ("sum", [6, 15]), ("last", [3, 6])])
def test_a_quarter_under_way_is_dropped(how, expected):
    assert to_quarterly(monthly(range(1, 9)), how).tolist() == expected


def test_a_quarter_that_began_before_the_series_is_dropped():
    assert to_quarterly(monthly(range(5), "2025-02")).to_dict() == {pd.Period("2025Q2"): 3}


def test_one_missing_month_is_averaged_over_with_a_warning_but_never_summed_over():
    series = monthly([1, 2, 3, None, 5, 7, 7, 8, 9])
    with pytest.warns(DataWarning, match="CPI lacks a month in 2025Q2"):
        assert to_quarterly(series).tolist() == [2, 6, 8]
    np.testing.assert_array_equal(to_quarterly(series, "sum"), [6, np.nan, 24])


def test_two_missing_months_lose_the_quarter():
    np.testing.assert_array_equal(to_quarterly(monthly([1, 2, 3, None, None, 7, 7, 8, 9])), [2, np.nan, 8])


def test_trading_days_are_averaged_and_the_last_weeks_are_needed():
    days = pd.bdate_range("2021-01-04", "2021-09-10")
    series = pd.Series(np.arange(len(days), dtype=float), days.to_period("D"))
    expected = series.set_axis(days).resample("QE").mean()
    assert to_quarterly(series).tolist() == expected.tolist()[:2]
