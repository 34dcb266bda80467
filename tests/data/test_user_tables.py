import numpy as np
import pandas as pd
import pytest

from macrorisk.data.user_tables import checked_observables
from macrorisk.errors import DataError

QUARTERS = pd.period_range("2019Q3", periods=8, freq="Q", name="quarter")
DATA = pd.DataFrame({"y": [3.0, 3.2, np.nan, np.nan, 1.0, 0.5, -2.0, -1.5]}, QUARTERS)
DATED = {
    "periods": DATA,
    "first days": DATA.to_timestamp(),
    "last days": DATA.to_timestamp(how="end"),
    "time zone": DATA.to_timestamp().tz_localize("America/New_York"),
    "last months": DATA.asfreq("M"),
    "text": DATA.set_axis(QUARTERS.astype(str)),
    "decimal years": DATA.set_axis(2019.5 + np.arange(8) / 4),
    "year and month as a number": DATA.set_axis(100 * QUARTERS.year + 3 * QUARTERS.quarter),
    "column of periods": DATA.reset_index(),
    "column of text": DATA.set_axis(QUARTERS.astype(str).rename("when")).reset_index(),
    "two levels": DATA.groupby([QUARTERS.year, QUARTERS.quarter]).mean(),
    "one country": pd.concat({"US": DATA}),
    "two columns": DATA.assign(Year=QUARTERS.year, Quarter=QUARTERS.quarter).reset_index(drop=True),
}


@pytest.mark.parametrize("form", DATED)
def test_dates_in_any_form_are_sorted_and_checked(form):
    table = DATED[form]
    pd.testing.assert_frame_equal(checked_observables(table.iloc[::-1], ["y"]), DATA)
    with pytest.raises(DataError, match="no row for 2020Q1, 2020Q2"):
        checked_observables(table.dropna(), ["y"])
    with pytest.raises(DataError, match="more than one row for 2019Q3"):
        checked_observables(pd.concat([table, table.iloc[:1]]), ["y"])


@pytest.mark.parametrize("first", [0, 1990, 30_000])
def test_row_numbers_are_not_taken_for_dates_but_must_have_no_gap(first):
    table = DATA.set_axis(first + np.arange(8))
    pd.testing.assert_frame_equal(checked_observables(table.assign(quarter=table.index), ["y"]), table)
    with pytest.raises(DataError, match=f"jump from {first + 1} to {first + 4}"):
        checked_observables(table.dropna(), ["y"])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (DATA.set_axis(pd.period_range("2019-01", periods=8, freq="M")), "monthly"),
        (DATA.set_axis(pd.period_range("2010", periods=8, freq="Y")), "no row for 2010Q2"),
        (DATA.replace(0.5, np.inf), "row 2020Q4 has 'inf' under y"),
        (DATA.astype(object).replace(0.5, "high"), "'high' under y"),
        (DATA.rename(columns={"y": "yy"}), "Did you mean 'yy'"),
        (pd.concat([DATA, DATA], axis=1), "more than one column named y"),
        (DATA.iloc[:0], "no observations"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_cause(table, message):
    with pytest.raises(DataError, match=message):
        checked_observables(table, ["y"])


def test_columns_are_matched_as_in_a_file_and_may_be_wholly_missing():
    table = pd.DataFrame({"R": [1, 2], "r": [3, 4], "Output Gap": np.nan})
    checked = checked_observables(table, ["r", "R", "output_gap"])
    np.testing.assert_array_equal(checked, [[3, 1, np.nan], [4, 2, np.nan]])


def test_a_panel_and_labels_that_cannot_be_read_are_refused():
    with pytest.raises(DataError, match="more than one row for 2019Q3"):
        checked_observables(pd.concat({"US": DATA, "UK": DATA}), ["y"])
    with pytest.raises(DataError, match="'Herbst 2019' is not a date"):
        checked_observables(DATA[:2].set_axis(["Herbst 2019", "Winter 2019"]), ["y"])
