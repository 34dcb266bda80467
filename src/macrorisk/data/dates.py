"""Dates as publishers and people write them, turned into daily, monthly or quarterly periods.

A whole column is read in one convention. Where two conventions fit (1/4/1986), the one that gives a regular
calendar wins, and if both do the column is refused.
"""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import lru_cache
from itertools import pairwise
from statistics import median

import pandas as pd

from macrorisk.data.numbers import is_number
from macrorisk.errors import DataError

_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ROMAN = ("i", "ii", "iii", "iv")
_Y = r"(?P<year>(?:1[6-9]|2[0-2])\d\d)"
_YY = r"(?P<year>(?:1[6-9]|2[0-2])?\d\d)"
_M = r"(?P<month>\d\d?)"
_NAME = rf"(?P<name>{'|'.join(_MONTH_NAMES)})[a-z]*\.?"
_D = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_Q = r"(?P<quarter>[1-4])"
_GAP = r"[-/.:_, ]*"
_TIME = r"(?:[t, ]+\d\d?:\d\d[\d:.]*\s*(?:[ap]m)?\s*(?:z|utc|[-+]\d\d:?\d\d)?)?"

# Spellings that have one meaning, and may be mixed in a column.
_PLAIN = (
    rf"{_Y}[-/.]{_M}[-/.]{_D}{_TIME}",
    rf"{_Y}{_GAP}[qtk]{_GAP}0?{_Q}",  # Also for trimestre and kwartaal.
    rf"{_YY}q{_Q}",
    rf"{_Y}{_GAP}(?P<roman>{'|'.join(_ROMAN)})",
    rf"q{_Q}{_GAP}{_YY}",
    rf"[tk]{_Q}{_GAP}{_Y}",
    rf"{_Q}q{_GAP}{_YY}",
    rf"{_Y}{_GAP}m{_M}",
    rf"{_Y}(?P<month>\d\d)(?P<day>\d\d)?",
    rf"{_D}{_GAP}{_NAME}{_GAP}{_YY}{_TIME}",
    rf"(?:[a-z]+day,? )?{_NAME} ?{_D},? {_Y}{_TIME}",
    rf"{_NAME}{_GAP}{_YY}",
    rf"{_Y}{_GAP}{_NAME}",
)
_AMBIGUOUS = {
    "month first": (rf"{_M}[-/.]{_D}[-/.]{_YY}{_TIME}", rf"{_M}[-/]{_Y}", rf"{_Y}[-/:. ]{_M}"),
    "day first": (rf"{_D}[-/.] ?{_M}[-/.] ?{_YY}{_TIME}",),
    "year and quarter": (rf"{_Y}[-/:. ]0?{_Q}", rf"{_Q}[-/]{_Y}"),
    "decimal years": (rf"{_Y}(?:[.,](?P<fraction>0+|250*|50*|750*))?",),
}
_ISO_DAY = re.compile(rf"{_Y}-\d\d-\d\d")
_LABEL_WITH_YEAR = re.compile(r"(.{0,15}\D)?(19|20)\d\d(\D.{0,15})?")
_EXCEL_EPOCH = date(1899, 12, 30)


def _convention(patterns: Sequence[str]) -> Callable[[str], date | None]:
    compiled = [re.compile(pattern, re.IGNORECASE) for pattern in (*_PLAIN, *patterns)]

    @lru_cache(maxsize=1)  # A survey repeats each date, once for each respondent.
    def read(text: str) -> date | None:
        match = next(filter(None, (pattern.fullmatch(text) for pattern in compiled)), None)
        return _date({key: value for key, value in match.groupdict().items() if value}) if match else None

    return read


def _date(parts: dict[str, str]) -> date | None:
    year = int(parts["year"])
    if year < 100:
        year += 2000 if year < 40 else 1900
    if "quarter" in parts:
        month = 3 * int(parts["quarter"]) - 2
    elif "roman" in parts:
        month = 3 * _ROMAN.index(parts["roman"].lower()) + 1
    elif "name" in parts:
        month = _MONTH_NAMES.index(parts["name"].lower()) + 1
    elif "fraction" in parts:
        month = 1 + round(12 * float("." + parts["fraction"]))
    else:
        month = int(parts.get("month", 1))
    try:
        return date(year, month, int(parts.get("day", 1)))
    except ValueError:
        return None


def _excel_serial(text: str) -> date | None:
    return _EXCEL_EPOCH + timedelta(int(text)) if re.fullmatch(r"[1-7]\d{4}", text) else None


_CONVENTIONS = {name: _convention(patterns) for name, patterns in _AMBIGUOUS.items()}
_CONVENTIONS["Excel's day numbers"] = _excel_serial


def is_date(text: str) -> bool:
    """Whether some convention reads ``text`` as a date."""
    return any(read(text) for read in _CONVENTIONS.values())


def look_like_dates(labels: Sequence[str]) -> bool:
    """Whether these are short, distinct labels with a year in them, which must not be passed over."""
    dated = {label for label in labels if _LABEL_WITH_YEAR.fullmatch(label) and not is_number(label)}
    return len(labels) > 1 and len(dated) > 0.9 * len(labels)


def parse_dates(texts: Sequence[str]) -> pd.PeriodIndex:
    """Read a column of dates, in any order and with repeats. The frequency follows from their spacing."""
    if all(map(_ISO_DAY.fullmatch, texts)):  # Long daily files are written so, and it has one meaning.
        with suppress(ValueError):
            return _periods(list(map(date.fromisoformat, texts)))
    readings: dict[str, list[date]] = {}
    furthest = 0
    for name, read in _CONVENTIONS.items():
        days: list[date] = []
        while len(days) < len(texts) and (day := read(texts[len(days)])):
            days.append(day)
        furthest = max(furthest, len(days))
        if len(days) == len(texts) and days not in readings.values():
            readings[name] = days
    if not readings:
        raise DataError(
            f"{texts[furthest]!r} is not a date, or is written unlike those above it; "
            "write dates as 1986Q1 or 1986-01-31"
        )
    periods = {name: _periods(days) for name, days in readings.items()}
    holes = {name: _missing_periods(index) for name, index in periods.items()}
    best, *others = sorted(periods, key=holes.__getitem__)
    for other in others:
        if holes[other] == holes[best] and not periods[other].equals(periods[best]):
            raise DataError(
                f"dates such as {texts[-1]!r} can be read as {best} or as {other}; "
                "write them as 1986Q1 or 1986-01-31"
            )
    return periods[best]


def _periods(days: list[date]) -> pd.PeriodIndex:
    steps = [(later - earlier).days for earlier, later in pairwise(sorted(set(days)))]
    step = median(steps) if steps else 90
    return pd.DatetimeIndex(days).to_period("D" if step < 28 else "M" if step < 80 else "Q")


def _missing_periods(index: pd.PeriodIndex) -> int:
    return (index.max() - index.min()).n + 1 - index.nunique()


def frequency(index: pd.Index) -> str:
    """``"D"``, ``"M"`` or ``"Q"``."""
    return pd.PeriodIndex(index).freqstr[0]


def name_periods(periods: Sequence[object] | pd.Index, limit: int = 5) -> str:
    """List the first few periods for a message."""
    more = f" and {len(periods) - limit} more" if len(periods) > limit else ""
    return ", ".join(map(str, periods[:limit])) + more


def require_consecutive_quarters(index: pd.PeriodIndex) -> None:
    """Raise ``DataError`` unless the sorted ``index`` is quarterly and has no gap."""
    if frequency(index) != "Q":
        kind = "monthly" if frequency(index) == "M" else "daily or weekly"
        raise DataError(f"its dates are {kind}, and the models are quarterly; give one row a quarter")
    if len(gaps := pd.period_range(index[0], index[-1]).difference(index)):
        raise DataError(
            f"it has no row for {name_periods(gaps)}; give every quarter a row, with empty cells if need be"
        )


def require_consecutive_numbers(index: pd.Index) -> None:
    for earlier, later in pairwise(index.unique().sort_values()):
        if later != earlier + 1:
            raise DataError(f"its period numbers jump from {earlier} to {later}")
