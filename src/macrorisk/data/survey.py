"""Reading a file, and summing up what it holds so that the choice among copies needs no second reading."""

from pathlib import Path

import numpy as np
import pandas as pd

from macrorisk.data import cache
from macrorisk.data.catalogue import Edition
from macrorisk.data.cells import MAX_ARCHIVE_BYTES, MAX_FILE_BYTES, read_bytes
from macrorisk.data.formats import read_file
from macrorisk.data.index import Column, Survey
from macrorisk.data.quarterly import covered_quarters
from macrorisk.data.spans import quarter_number, uncovered
from macrorisk.data.user_files import read_table
from macrorisk.errors import DataError

LEVEL_YEARS = (1985, 2007)  # Over these the output gap averages about zero, and every vintage has them.


def read_and_survey(path: Path, edition: Edition | None) -> tuple[pd.DataFrame | None, Survey]:
    """Every column of a file, and its survey. With no ``edition`` it is a user's own file."""
    record: dict[str, str] = {}
    try:
        if edition is None:
            content, table = read_bytes(path), read_table(path)
        else:
            content, record = cache.load(path, MAX_ARCHIVE_BYTES if edition.packed else MAX_FILE_BYTES)
            table = read_file(edition, content)
    except DataError as error:
        return None, Survey(problem=str(error).removeprefix(f"{path} cannot be used: ").rstrip("."))
    origin, retrieved = record.get("origin", ""), record.get("retrieved", "")
    return table, Survey(describe(table), cache.checksum(content), origin, retrieved)


def describe(table: pd.DataFrame) -> dict[str, Column]:
    """Sum up each column of a table that is in order of date."""
    values, dates = table.to_numpy(), pd.PeriodIndex(table.index)
    first_quarter = quarter_number(dates[0].asfreq("Q"))
    steps = np.diff(covered_quarters(table).astype(int), axis=0, prepend=0, append=0)
    in_level_years = (dates.year >= LEVEL_YEARS[0]) & (dates.year <= LEVEL_YEARS[1])
    columns = {}
    for label, column, step in zip(table.columns, values.T, steps.T, strict=True):
        known = np.isfinite(column)
        if not known.any():
            continue
        edges = first_quarter + np.flatnonzero(step).reshape(-1, 2)
        covered = (edges - [0, 1]).tolist()
        has_level = not uncovered((4 * LEVEL_YEARS[0], 4 * LEVEL_YEARS[1] + 3), covered)
        columns[label] = Column(
            covered=covered,
            last=str(dates[np.flatnonzero(known)[-1]]),
            whole=bool((column[known] % 1 == 0).all()),
            level=float(f"{column[known & in_level_years].mean():.6g}") if has_level else None,
        )
    return columns
