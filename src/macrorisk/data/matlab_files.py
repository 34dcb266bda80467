"""Series in MATLAB's files: a ``.mat`` file of vectors, or a ``.m`` file that only writes vectors out.

The second is read as text, never run.
"""

import io
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.data.cells import decode, read_bytes
from macrorisk.errors import DataError, unknown_name

SUFFIXES = (".mat", ".m")
_MOST_NUMBERS = 10_000_000  # In one array, which a compressed file could hold in a few bytes.
_NAME = r"[A-Za-z]\w*"
_SKIPPED = re.compile(r"^[ \t]*%\{[ \t]*$(?s:.*?)(?:^[ \t]*%\}[ \t]*$|\Z)|[%#].*", re.MULTILINE)
_STATEMENT = re.compile(r"(?:\[[^\]]*\]?|\{[^}]*\}?|\([^)]*\)?|\.\.\..*\n|[^;,\n])++")
_LITERAL = re.compile(rf"({_NAME})\s*=\s*(?:\.\.\.\s*)?\[([^\[\]]*)\]\s*(\.?')?")
_PART = re.compile(
    rf"({_NAME})\s*=\s*({_NAME})\s*(?:\(\s*(:|[0-9]{{1,6}})\s*,\s*(:|[0-9]{{1,6}})\s*\))?\s*(\.?')?"
)
_HARMLESS = re.compile(r"(clear|clc|close|format)\b.*|(INIT|FREQ|NAMES|TEX|OPS|TAGS)__\b(?s:.*)")
_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][+-]?[0-9]+)?|NaN|nan|NA")


def read_series(path: str | os.PathLike[str], names: Sequence[str]) -> pd.DataFrame:
    """The vectors ``names`` as columns, with the rows counted from 1. NaN marks a missing value."""
    arrays = read_arrays(path, names)
    columns = {}
    try:
        for name in names:
            if name not in arrays:
                raise DataError(unknown_name("series", name, arrays))
            array = np.asarray(arrays[name])
            if array.dtype.kind not in "fiub" or not array.size or array.size != max(array.shape, default=1):
                raise DataError(f"its {name} is no vector of real numbers")
            columns[name] = array.astype(float).ravel()
            if np.isinf(columns[name]).any() or np.isnan(columns[name]).all():
                raise DataError(f"its {name} has an infinite value, or no value at all")
        if len({len(column) for column in columns.values()}) > 1:
            lengths = ", ".join(f"{name} {len(column)}" for name, column in columns.items())
            raise DataError(f"its series differ in length ({lengths}); fill the short ones with NaN")
    except DataError as error:
        raise DataError(f"{os.fspath(path)} cannot be used: {str(error).rstrip('.')}.") from None
    table = pd.DataFrame(columns)
    return table.set_axis(pd.RangeIndex(1, len(table) + 1, name="period"))


def read_arrays(path: str | os.PathLike[str], wanted: Sequence[str]) -> dict[str, Any]:
    """All the file's variables by name. Those that are not ``wanted`` may be None."""
    try:
        content = read_bytes(Path(path))
        return (
            _from_text(decode(content))
            if Path(path).suffix.lower() == ".m"
            else _from_binary(content, wanted)
        )
    except DataError as error:
        raise DataError(f"{os.fspath(path)} cannot be used: {str(error).rstrip('.')}.") from None


def _from_binary(content: bytes, wanted: Sequence[str]) -> dict[str, Any]:
    from scipy.io import loadmat, whosmat  # Here, since it is slow to load.

    try:
        if content.startswith(b"MATLAB 7.3"):
            return _from_hdf5(content, wanted)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            sizes = {name: np.prod(shape, dtype=float) for name, shape, _ in whosmat(io.BytesIO(content))}
            small = [name for name in wanted if sizes.get(name, np.inf) <= _MOST_NUMBERS]
            found = loadmat(io.BytesIO(content), variable_names=small) if small else {}
    except Exception as error:  # A damaged file can raise anything.
        raise DataError(
            f"it is damaged or no MAT-file ({error}). In Octave, write it with save -v7"
        ) from None
    return {name: found.get(name) for name in sizes}


def _from_hdf5(content: bytes, wanted: Sequence[str]) -> dict[str, Any]:
    import h5py

    def numbers(file: Any, name: str) -> np.ndarray | None:
        if name not in wanted or not isinstance(file.get(name, getlink=True), h5py.HardLink):
            return None
        item = file[name]
        inside = isinstance(item, h5py.Dataset) and not (item.external or item.is_virtual)
        plain = inside and item.attrs.get("MATLAB_class") != b"char" and "MATLAB_empty" not in item.attrs
        return item[()] if plain and item.dtype.kind in "fiu" and item.size <= _MOST_NUMBERS else None

    with h5py.File(io.BytesIO(content)) as file:
        return {name: numbers(file, name) for name in file}


def _from_text(text: str) -> dict[str, Any]:
    arrays: dict[str, np.ndarray] = {}
    for line, statement in _statements(text):
        if found := _LITERAL.fullmatch(statement):
            array = _matrix(found[2], line)
        elif (found := _PART.fullmatch(statement)) and found[2] in arrays:
            array = arrays[found[2]]
            for axis, index in enumerate(found.groups()[2:4]):
                if index not in (None, ":"):
                    if not 1 <= int(index) <= array.shape[axis]:
                        raise DataError(f"line {line} asks for a row or column that {found[2]} does not have")
                    array = array.take([int(index) - 1], axis)
        elif _HARMLESS.fullmatch(statement):
            continue
        else:
            raise DataError(
                f"line {line} has `{' '.join(statement.split())[:60]}`, and macrorisk runs no code. It reads "
                "`y = [1; 2; 3];` and `y = data(:, 1);`. Run the file once, and save the series as .mat or "
                ".csv"
            )
        arrays[found[1]] = array.T if found.groups()[-1] else array
    return arrays


def _statements(text: str) -> Iterator[tuple[int, str]]:
    text = _SKIPPED.sub(lambda found: "\n" * found[0].count("\n"), re.sub(r"\r\n?", "\n", text))
    line = position = 0
    for found in _STATEMENT.finditer(text):
        line, position = line + text.count("\n", position, found.start()), found.start()
        if found[0].strip():
            yield line + 1, found[0].strip()


def _matrix(text: str, line: int) -> np.ndarray:
    rows = [row.replace(",", " ").split() for row in re.split(r"[;\n]", re.sub(r"\.\.\..*\n", " ", text))]
    rows = [row for row in rows if row] or [[]]
    for cell in (cell for row in rows for cell in row if not _NUMBER.fullmatch(cell)):
        raise DataError(
            f"the array that starts in line {line} has {cell[:30]!r}, which is not a plain number"
        )
    if len({len(row) for row in rows}) > 1:
        raise DataError(f"the rows of the array that starts in line {line} differ in length")
    return np.array(
        [[np.nan if cell == "NA" else float(cell.lower().replace("d", "e")) for cell in row] for row in rows]
    )
