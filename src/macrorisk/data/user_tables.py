"""The checks that a user's file gets, for observables that arrive as a DataFrame."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from macrorisk.data.dates import (
    frequency,
    is_date,
    look_like_dates,
    name_periods,
    parse_dates,
    require_consecutive_numbers,
    require_consecutive_quarters,
)
from macrorisk.data.headers import DATE_NAMES, SHORT_FORMS, loosely, match_columns
from macrorisk.errors import DataError


def checked_observables(table: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """The columns ``names`` of ``table`` as floats, oldest first, with a row for every quarter.

    Dates may be in the index or in a column, and become a quarterly ``PeriodIndex``. A table without dates
    keeps its index and its order. Unlike a file's, a column may be wholly missing.

    Raises:
        DataError: For an absent or ambiguous column, a value that is no number, a repeated or absent
            quarter, monthly dates, or rising row numbers with a gap, as ``dropna`` leaves them.
    """
    try:
        positions = match_columns(names, [str(label) for label in table.columns])
        checked = pd.DataFrame(
            {name: _numbers(name, table.iloc[:, at]) for name, at in positions.items()}, table.index
        )
        others = table.iloc[:, [at for at in range(table.shape[1]) if at not in positions.values()]]
        if checked.empty:
            raise DataError("it has no observations")
        if (dates := _dates(others)) is None:
            index = table.index
            if index.nlevels > 1:
                raise DataError(
                    "its index has several levels and no dates; give one row a quarter, oldest first"
                )
            if index.dtype.kind in "iu" and index.is_monotonic_increasing:
                require_consecutive_numbers(index)
            return checked
        if dates.has_duplicates:
            raise DataError(
                f"it has more than one row for {name_periods(dates[dates.duplicated()].unique())}"
            )
        checked = checked.set_axis(dates.rename("quarter")).sort_index()
        require_consecutive_quarters(checked.index)
        return checked
    except DataError as error:
        raise DataError(f"The table of data cannot be used: {str(error).rstrip('.')}.") from error


def _numbers(name: str, column: pd.Series) -> np.ndarray:
    values = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    wrong = column.notna().to_numpy() & (~np.isfinite(values) | (column.dtype.kind in "mM"))
    for label, value in column[wrong].items():
        raise DataError(f"row {label} has {str(value)!r} under {name}, which is not a finite number")
    return np.asarray(values)


def _dates(others: pd.DataFrame) -> pd.PeriodIndex | None:
    """The dates of the rows: from the index, else from the columns that are no observables."""
    columns = {loosely(str(label)): pd.Index(column) for label, column in others.items()}
    if isinstance(index := others.index, pd.MultiIndex):  # Its levels count as columns.
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        by_year = (
            len(levels) == 2
            and all(is_date(str(year)) for year in levels[0])
            and levels[1].isin([1, 2, 3, 4]).all()
        )
        keys = (
            ["year", "quarter"]
            if by_year and "month" not in index.names
            else [loosely(str(name or at)) for at, name in enumerate(index.names)]
        )
        columns |= dict(zip(keys, levels, strict=True))
    columns = {SHORT_FORMS.get(key, key): labels for key, labels in columns.items()}
    if index.nlevels == 1 and (dates := _as_dates(others.index)) is not None:
        return dates
    if {"year", "quarter"} <= columns.keys() and columns["quarter"].isin([1, 2, 3, 4]).all():
        pairs = zip(columns["year"], columns["quarter"], strict=True)
        return parse_dates([f"{str(year).removesuffix('.0')}Q{quarter:.0f}" for year, quarter in pairs])
    if {"year", "month"} <= columns.keys():
        pairs = zip(columns["year"], columns["month"], strict=True)
        return parse_dates([f"{year}M{month}".replace(".0", "") for year, month in pairs])
    candidates = [labels for key, labels in columns.items() if key in DATE_NAMES or labels.dtype.kind in "OM"]
    return next((dates for dates in map(_as_dates, candidates) if dates is not None), None)


def _as_dates(labels: pd.Index) -> pd.PeriodIndex | None:
    if isinstance(labels, pd.PeriodIndex | pd.DatetimeIndex):
        if labels.hasnans:
            raise DataError("one of its rows has no date")
        if isinstance(labels, pd.PeriodIndex) and frequency(labels) == "Q":
            return labels
        days = labels.to_timestamp() if isinstance(labels, pd.PeriodIndex) else labels
        return parse_dates(days.strftime("%Y-%m-%d").tolist())
    # Row numbers can look like years, or like Excel's day numbers.
    if labels.dtype.kind in "iuf" and (len(labels) < 2 or (np.abs(np.diff(labels)) == 1).any()):
        return None
    texts = [str(label) for label in labels]
    return parse_dates(texts) if sum(map(is_date, texts)) > len(texts) / 2 or look_like_dates(texts) else None
