"""Readers for the publishers' own file layouts.

Each gives a table of floats on a daily, monthly or quarterly ``PeriodIndex``, oldest first. A header is
found by what it says and not by its row number, since publishers add and drop notes above it.
"""

import io
import json
import re
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from fnmatch import fnmatch

import pandas as pd

from macrorisk.data.catalogue import Edition
from macrorisk.data.cells import MAX_FILE_BYTES, decode, read_sheets
from macrorisk.data.dates import name_periods, parse_dates
from macrorisk.errors import DataError, InputError, unknown_name


@dataclass(frozen=True)
class Layout:
    """Where a table sits in a file.

    ``header`` is a regular expression for one cell of the header row, and ``dates`` one for the date of a
    data row; other rows are notes. The date is the first column, or ``date_template`` filled from the
    lower-case header. A file with no header has its ``names`` given.
    """

    header: str
    dates: str
    sheet: str | None = None
    date_template: str | None = None
    names: tuple[str, ...] = ()
    repeated_dates: bool = False

    def __call__(self, content: bytes) -> pd.DataFrame:
        rows = list(filter(None, next(iter(read_sheets(content, self.sheet).values()))))
        if rows and len(rows[0]) == len(self.names):
            rows = [list(self.names), *rows]
        header = re.compile(self.header, re.IGNORECASE)
        top = next((number for number, row in enumerate(rows) if any(map(header.fullmatch, row))), None)
        if top is None:
            raise DataError("its header row is missing, so the publisher may have changed the layout")
        cells = pd.DataFrame(rows[top + 1 :], columns=rows[top], dtype=object)
        stamps = self._pop_dates(cells)
        dated = stamps.str.fullmatch(self.dates)
        cells = cells.loc[dated, (cells.columns != "") & ~cells.columns.duplicated()]
        values = pd.to_numeric(cells.to_numpy().ravel(), errors="coerce").astype(float)
        table = pd.DataFrame(values.reshape(cells.shape), columns=cells.columns).dropna(axis=1, how="all")
        if table.empty:
            raise DataError("it holds no observations")
        table.index = parse_dates(stamps[dated].tolist())
        if table.index.has_duplicates and not self.repeated_dates:
            raise DataError(f"it repeats {name_periods(table.index[table.index.duplicated()])}")
        return table.sort_index(kind="stable")

    def _pop_dates(self, cells: pd.DataFrame) -> pd.Series:
        """Return the text of each row's date, and blank the names of the columns that it came from."""
        names = [name.lower() for name in cells.columns]
        template = self.date_template or ""
        keys = re.findall(r"{(\w+)}", template)
        if keys and set(keys) <= set(names):
            used = [names.index(key) for key in keys]
            parts = cells.iloc[:, used].set_axis(keys, axis=1).to_dict("records")
            stamps = pd.Series([template.format_map(part) for part in parts], dtype=str)
        else:
            used = [0]
            stamps = cells.iloc[:, 0].astype(str)
        cells.columns = pd.Index(["" if at in used else name for at, name in enumerate(cells.columns)])
        return stamps


def _yahoo_chart(content: bytes) -> pd.DataFrame:
    try:
        chart = json.loads(decode(content))["chart"]["result"][0]
        days = pd.to_datetime(chart["timestamp"], unit="s").to_period("D")
        table = pd.DataFrame({"close": chart["indicators"]["quote"][0]["close"]}, index=days, dtype=float)
    except (ValueError, LookupError, TypeError) as error:
        raise DataError("it is not a Yahoo Finance chart with closing prices") from error
    return table[~table.index.duplicated(keep="last")]


_ISO = r"\d{4}-\d\d-\d\d"
_YEAR_MONTH = r"\d{6}"
_EPU_DATES = rf"\d{{4}}M\d\d?|{_ISO}"

FORMATS: dict[str, Callable[[bytes], pd.DataFrame]] = {
    "dated-csv": Layout("(observation_)?date", _ISO, date_template="{date}"),
    "year-month-csv": Layout("date", r"\d{4}-\d\d"),
    "fred-panel": Layout("sasdate", rf"\d+/\d+/\d{{4}}|{_ISO}"),
    "ludvigson": Layout("h=1", rf"\d+/\d{{4}}|{_ISO}"),
    "fernald": Layout("dtfp_util", r"\d{4}:Q\d", sheet="quarterly"),
    "atlanta-fed": Layout("wu-xia shadow.*", _ISO, sheet="Data"),
    "wu-xia": Layout("date", _YEAR_MONTH, names=("date", "shadow_rate")),
    "liu-wu": Layout("12 m", _YEAR_MONTH),
    "pink-sheet": Layout("gold", r"\d{4}M\d\d", sheet="Monthly Prices"),
    "ken-french": Layout("mkt-rf", _YEAR_MONTH),
    "policy-uncertainty": Layout("year|date", _EPU_DATES, date_template="{year}M{month}"),
    "policy-uncertainty-legacy": Layout(
        "year", _EPU_DATES, sheet="Legacy Three Component EPU", date_template="{year}M{month}"
    ),
    "forecaster-survey": Layout("year", r"\d{4}Q\d", date_template="{year}Q{quarter}", repeated_dates=True),
    "decimal-years": Layout("date", r"\d{4}(\.\d+)?"),
    "yahoo-chart": _yahoo_chart,
}


def read_file(edition: Edition, content: bytes) -> pd.DataFrame:
    """Every column of an edition's file."""
    if edition.format not in FORMATS:
        raise InputError(f"{edition.file}: {unknown_name('format', edition.format, FORMATS)}")
    return FORMATS[edition.format](unpack(content, edition.packed) if edition.packed else content)


def unpack(content: bytes, pattern: str) -> bytes:
    """Return the one file of a zip archive whose name matches ``pattern``, in any case or folder."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = [
                member
                for member in archive.infolist()
                if fnmatch(member.filename.rpartition("/")[2].lower(), pattern.lower())
                and not member.filename.startswith("__MACOSX")
            ]
            if len(members) != 1:
                raise DataError(f"the archive has {len(members)} files named like {pattern}, not one")
            if members[0].file_size > MAX_FILE_BYTES:
                raise DataError(f"{members[0].filename} unpacks to over {MAX_FILE_BYTES / 1e6:.0f} MB")
            return archive.read(members[0])
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        if content.lstrip().startswith(b"<"):
            decode(content)
        raise DataError("it is not a complete zip archive") from error
