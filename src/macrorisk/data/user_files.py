"""The one reader of users' own CSV and Excel files.

It finds the table among title and note rows, matches names in any letter case, and sorts by date. What it
cannot read in exactly one way it refuses, naming the row and the cause.
"""

import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from macrorisk.data import matlab_files
from macrorisk.data.cells import Rows, is_split_by_runs_of_spaces, read_bytes, read_sheets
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
from macrorisk.data.numbers import decimal_mark, is_missing, is_number, parse_number
from macrorisk.errors import DataError, unknown_name

_COUNTER_NAMES = DATE_NAMES | {"t", "obs", "index", ""}
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")


def read_observables(path: str | os.PathLike[str], names: Sequence[str]) -> pd.DataFrame:
    """Read quarterly series from a CSV, Excel or MATLAB file, oldest first. Empty cells are NaN.

    The index is a quarterly ``PeriodIndex``, or counts the rows if the file has no dates. An empty row of
    such a file is a missing quarter.
    """
    if Path(path).suffix.lower() in matlab_files.SUFFIXES:
        return matlab_files.read_series(path, names)
    with _naming(path):
        table = _read(Path(path), names)
        if isinstance(table.index, pd.PeriodIndex):
            require_consecutive_quarters(table.index)
        for name in table.columns[table.isna().all()]:
            raise DataError(f"its column {name} has no values")
    return table


def read_table(path: str | os.PathLike[str]) -> pd.DataFrame:
    """Read every numeric column of a dated CSV or Excel file, at its own frequency."""
    with _naming(path):
        table = _read(Path(path), None)
        if not isinstance(table.index, pd.PeriodIndex):
            raise DataError("it has no column of dates")
    return table


@contextmanager
def _naming(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except DataError as error:
        raise DataError(f"{os.fspath(path)} cannot be used: {str(error).rstrip('.')}.") from error


@dataclass(frozen=True)
class _Block:
    """A header and the rows under it, keyed by their row number in the file.

    ``empty`` numbers the empty rows among them, which are missing quarters if the file has no dates.
    """

    header: list[str]
    rows: dict[int, list[str]]
    empty: list[int]

    @property
    def keys(self) -> list[str]:
        return [loosely(name) for name in self.header]

    def column(self, position: int) -> list[str]:
        return [row[position] for row in self.rows.values()]


def _read(path: Path, names: Sequence[str] | None) -> pd.DataFrame:
    content = read_bytes(path)
    block = _find_block(read_sheets(content), names)
    if is_split_by_runs_of_spaces(content):
        _require_full_rows(block)
    wanted = [loosely(name) for name in names or ()]
    index, index_columns = _index(block, wanted)
    if names is None:
        names = [
            name
            for position, name in enumerate(block.header)
            if name and position not in index_columns and any(map(is_number, block.column(position)))
        ]
    columns = {name: block.column(at) for name, at in match_columns(names, block.header).items()}
    mark = decimal_mark(
        cell for position in _numeric(block, index_columns) for cell in block.column(position)
    )
    values = {name: _numbers(name, cells, block, mark) for name, cells in columns.items()}
    if index.has_duplicates:
        raise DataError(f"it has more than one row for {name_periods(index[index.duplicated()].unique())}")
    table = pd.DataFrame(values, index=index, dtype=float).sort_index()
    if index_columns:
        return table
    numbers = sorted([*block.rows, *block.empty])
    return table.set_axis(list(block.rows)).reindex(numbers).set_axis(_row_count(len(numbers)))


def _require_full_rows(block: _Block) -> None:
    """In a short row it is not known which value is missing, unless all are."""
    width = sum(map(bool, block.header))
    for number, row in block.rows.items():
        if not all(row[:width]) and (any(row[1:]) or not is_date(row[0])) and _is_observation(row):
            raise DataError(
                f"row {number} has fewer values than the header has names, and spaces do not show which is "
                "missing; write NA there, or separate the columns by commas"
            )


def _row_count(length: int) -> pd.Index:
    return pd.RangeIndex(1, length + 1, name="period")


def _numeric(block: _Block, index_columns: list[int]) -> list[int]:
    return [
        position
        for position in range(len(block.header))
        if position not in index_columns
        and all(is_number(cell) or is_missing(cell) for cell in block.column(position))
    ]


def _numbers(name: str, cells: list[str], block: _Block, mark: str) -> list[float]:
    values = []
    for number, cell in zip(block.rows, cells, strict=True):
        try:
            values.append(parse_number(cell, mark))
        except ValueError:
            raise DataError(
                f"row {number} has {cell!r} under {name}, which is not a plain number; "
                "leave the cell empty if the value is missing"
            ) from None
    return values


def _is_observation(row: list[str]) -> bool:
    """A data row has a date or a number; a title, a note or a row of units has neither."""
    filled = [] if _is_comment(row) else filter(None, row)
    return any(is_number(cell) or is_date(cell) or _SPREADSHEET_ERROR.fullmatch(cell) for cell in filled)


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and not (is_missing(row[0]) or _SPREADSHEET_ERROR.fullmatch(row[0]))


def _find_block(sheets: dict[str, Rows], names: Sequence[str] | None) -> _Block:
    tops = {sheet: top for sheet, rows in sheets.items() if (top := _header_row(rows, names)) is not None}
    if len(tops) > 1:
        raise DataError(f"the sheets {', '.join(tops)} all hold such data; keep one of them")
    if not tops:
        raise DataError(_no_header(sheets, names))
    ((sheet, top),) = tops.items()
    header = sheets[sheet][top]
    rows = {
        number: row
        for number, row in enumerate(sheets[sheet][top + 1 :], start=top + 2)
        if any(row) and row != header and not _is_comment(row)
    }
    observations = [number for number, row in rows.items() if _is_observation(row)]
    if not observations:
        raise DataError("it has a header but no observations")
    rows = {
        number: row
        for number, row in rows.items()
        if observations[0] <= number <= observations[-1] and not _is_note(row)
    }
    width = max(position for position, name in enumerate(header) if name) + 1
    for number, row in rows.items():
        if any(map(is_number, row[width:])):
            raise DataError(
                f"row {number} has more values than the header has names; "
                "name every column (in R, row.names=FALSE), and with decimal commas use semicolons"
            )
    return _Block(header, rows, _empty_rows(sheets[sheet], list(rows), len(header)))


def _empty_rows(sheet: Rows, filled: list[int], width: int) -> list[int]:
    """Rows of empty cells between the ``filled`` ones.

    A blank line is one only in a file of one column, and not if every line is followed by one.
    """
    # Numbers count from 1, so ``sheet[number]`` is the row below. The header has a blank line under it too.
    double_spaced = not sheet[filled[0] - 2] and not any(sheet[number] for number in filled[:-1])
    between = range(filled[0], filled[-1])
    blank_counts = width == 1 and not double_spaced
    return [
        number for number in between if not any(sheet[number - 1]) and (sheet[number - 1] or blank_counts)
    ]


def _is_note(row: list[str]) -> bool:
    """Text alone in the first cell. In a file of one column, that is a value which cannot be read."""
    return len(row) > 1 and not any(row[1:]) and not (_is_observation(row) or is_missing(row[0]))


def _header_row(rows: Rows, names: Sequence[str] | None) -> int | None:
    """The first row with all of ``names``; with none given, the last row of names above dated numbers."""
    if names is not None:
        wanted = set(map(loosely, names))
        return next((number for number, row in enumerate(rows) if wanted <= set(map(loosely, row))), None)
    header = None
    for number, row in enumerate(rows):
        filled = [cell for cell in row if cell]
        if len(filled) > 1 and is_date(filled[0]) and all(map(_is_value, filled[1:2])):
            return header
        named = header is not None and DATE_NAMES & set(map(loosely, rows[header]))
        if any(row[1:]) and not named:
            header = number
    return None


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_missing(cell) or cell.lower() in ("q1", "q2", "q3", "q4")


def _no_header(sheets: dict[str, Rows], names: Sequence[str] | None) -> str:
    if names is None:
        return "it has no row of names above rows of dates and numbers"
    wanted = set(map(loosely, names))
    rows = [row for rows in sheets.values() for row in rows[:200] if row and not _is_observation(row)]
    nearest = max(
        rows, key=lambda row: (len(wanted & set(map(loosely, row))), sum(map(bool, row))), default=[]
    )
    absent = next(name for name in names if loosely(name) not in map(loosely, nearest))
    complaint = unknown_name("column", absent, filter(None, nearest))
    return f"it needs a header row with {', '.join(names)}; {complaint}"


def _index(block: _Block, wanted: list[str]) -> tuple[pd.Index, list[int]]:
    """The dates or period numbers of the rows, and the columns that they come from."""
    keys = [key if key in wanted else SHORT_FORMS.get(key, key) for key in block.keys]
    for part, letter in (("quarter", "Q"), ("month", "M")):
        if {"year", part} <= set(keys):
            used = [keys.index("year"), keys.index(part)]
            pairs = [[cell.removesuffix(".0") for cell in block.column(position)] for position in used]
            if not all(map(is_date, pairs[1])):
                stamps = [f"{year}{letter}{within.lstrip('Qq')}" for year, within in zip(*pairs, strict=True)]
                return _dates(stamps, block), used
    others = [
        position for position, key in enumerate(keys) if key not in wanted and any(block.column(position))
    ]
    for position in sorted(others, key=lambda position: keys[position] not in DATE_NAMES):
        cells = block.column(position)
        numeric = all(is_number(cell) for cell in cells if cell)
        named = keys[position] in DATE_NAMES
        dated = sum(map(is_date, cells)) > len(cells) / 2
        if (
            (dated and (named or position == others[0] or not numeric))
            or (named and not numeric)
            or look_like_dates(cells)
        ):
            return _dates(cells, block), [position]
    for position in others:
        if keys[position] in _COUNTER_NAMES and all(cell.isdecimal() for cell in block.column(position)):
            return _counter(block.column(position)), [position]
    return _row_count(len(block.rows)), []


def _dates(cells: list[str], block: _Block) -> pd.Index:
    for number, cell in zip(block.rows, cells, strict=True):
        if not is_date(cell):
            found = f"has {cell!r} for a date" if cell else "has no date"
            raise DataError(f"row {number} {found}; write dates as 1986Q1 or 1986-01-31, or delete the row")
    index = parse_dates(cells)
    return index.rename("quarter" if frequency(index) == "Q" else "date")


def _counter(cells: list[str]) -> pd.Index:
    index = pd.Index([int(cell) for cell in cells], name="period")
    require_consecutive_numbers(index)
    return index
