"""From daily and monthly series to quarters, and from quarters to a sample.

The rule for missing months: a mean needs two of a quarter's three months, and warns when it has only two;
a sum needs all three; the last value needs the third. A quarter that is still under way when the series ends,
or that began before the series did, is dropped. Nothing is interpolated.
"""

import warnings
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from macrorisk.data.dates import frequency, name_periods
from macrorisk.errors import DataError

Aggregation = Literal["mean", "sum", "last"]
Quarter: TypeAlias = str | pd.Period

_HOLIDAY_DAYS = 5  # A daily series may start or stop this far inside a quarter and still cover it.


class DataWarning(UserWarning):
    """The data can be used, but deserve a look."""


def to_quarterly(
    series: pd.Series, how: Aggregation = "mean", start: Quarter | None = None, end: Quarter | None = None
) -> pd.Series:
    """Aggregate a series on a ``PeriodIndex``, between ``start`` and ``end``. Lost quarters are NaN."""
    observed = series.dropna().sort_index()
    if observed.empty:
        raise DataError(f"{series.name} has no observations.")
    index = pd.PeriodIndex(observed.index)
    quarters = index.asfreq("Q")
    span = pd.period_range(quarters[0], quarters[-1], name="quarter")
    if frequency(index) == "Q":
        return observed.reindex(span).loc[start:end]
    months = pd.Series(index.month, index=quarters).groupby(level=0)
    count = months.nunique()
    enough = {"mean": count >= 2, "sum": count == 3, "last": months.max() % 3 == 0}[how]
    slack = pd.Timedelta(days=_HOLIDAY_DAYS)
    if how != "last" and index[0].start_time > span[0].start_time + slack:
        enough.iloc[0] = False
    if index[-1].end_time < span[-1].end_time - slack:
        enough.iloc[-1] = False
    thin = count[enough & (count == 2)].loc[start:end].index
    if how == "mean" and len(thin):
        message = f"{series.name} lacks a month in {name_periods(thin)}; the other two are averaged."
        warnings.warn(message, DataWarning, stacklevel=2)
    values = observed.groupby(quarters).agg(how).where(enough).reindex(span)
    return values.loc[values.first_valid_index() : values.last_valid_index()].loc[start:end]


def covered_quarters(table: pd.DataFrame) -> np.ndarray:
    """Where ``to_quarterly`` finds a mean, for all columns at once of a table that is in order of date.

    The shape is (quarters from the table's first to its last, columns).
    """
    dates, known = pd.PeriodIndex(table.index), table.notna().to_numpy()
    quarters = dates.asfreq("Q")
    row = quarters.asi8 - quarters.asi8[0]
    months = np.zeros((row[-1] + 1, 3, known.shape[1]), dtype=bool)
    observation, column = np.nonzero(known)
    months[row[observation], ((dates.month.to_numpy() - 1) % 3)[observation], column] = True
    if frequency(dates) == "Q":
        return np.asarray(months.any(axis=1))
    covered = months.sum(axis=1) >= 2
    columns = np.arange(known.shape[1])
    first, last = known.argmax(axis=0), len(known) - 1 - known[::-1].argmax(axis=0)
    slack = pd.Timedelta(days=_HOLIDAY_DAYS)
    covered[row[first], columns] &= dates[first].start_time <= quarters[first].start_time + slack
    covered[row[last], columns] &= dates[last].end_time >= quarters[last].end_time - slack
    return covered


def require_sample(series: pd.Series, start: Quarter | None, end: Quarter | None, remedy: str) -> pd.Series:
    """Return a quarterly series from ``start`` to ``end``; a bound that is given must be met with no gap."""
    if start is None and end is None:
        return series
    known = series.dropna().index
    bounds = [pd.Period(bound, "Q") for bound in (start, end) if bound is not None]
    first = bounds[0] if start is not None or known.empty else known[0]
    last = bounds[-1] if end is not None or known.empty else known[-1]
    sample = series.reindex(pd.period_range(first, last, name="quarter"))
    if len(missing := sample.index[sample.isna()]):
        raise DataError(
            f"{series.name} does not cover the sample {first} to {last}: it lacks {name_periods(missing)}. "
            + remedy
        )
    return sample
