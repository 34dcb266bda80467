"""The data of a model as its ``.mod`` file asks for them, and the parameters at which the file uses them."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from macrorisk.data import matlab_files
from macrorisk.data.cells import read_bytes, read_sheets
from macrorisk.data.user_files import read_observables
from macrorisk.data.user_tables import checked_observables
from macrorisk.errors import DataError, InputError, ModelError, unknown_name
from macrorisk.model.declaration import Model
from macrorisk.model.source import Estimation

_DATA_SUFFIXES = (".m", ".mat", ".csv", ".xlsx", ".xls")
_CELLS = re.compile(r"([A-Z]{1,3})([0-9]{1,7})\s*:\s*([A-Z]{1,3})([0-9]{1,7})")


def file_data(
    model: Model,
    path: str | os.PathLike[str] | None = None,
    *,
    first_obs: int | None = None,
    nobs: int | None = None,
) -> pd.DataFrame:
    """A model's observables from a CSV, Excel, ``.mat`` or ``.m`` file.

    Args:
        model: The model. If it comes from a ``.mod`` file, that file's options give the defaults.
        path: The data file.
        first_obs, nobs: The first row to use, from 1, and the number of rows.
    """
    if not model.observables:
        raise InputError(f"model {model.name!r} declares no observables, so it has no likelihood.")
    asked = _estimation(model)
    if asked.refusal:
        raise ModelError(asked.refusal)
    if path is None and asked.datafile is None:
        raise InputError(f"model {model.name!r} names no data file, so give one as DATA.")
    own = [] if asked.datafile is None else _existing(asked.datafile, _DATA_SUFFIXES)
    if path is None and len(own) != 1:
        found = f"could be any of {', '.join(each.name for each in own)}" if own else "does not exist"
        raise DataError(f"the data file {asked.datafile} {found}. Give the right one as DATA.")
    path = own[0] if path is None else Path(path)
    columns = [asked.columns.get(name, name) for name in model.observables]
    if (asked.sheet or asked.cells) and path.suffix.lower().startswith(".xls"):
        table = _part_of_workbook(path, columns, asked.sheet, asked.cells)
    else:
        table = read_observables(path, columns)
    table = _sample(table, path, first_obs or asked.first_obs, nobs or asked.nobs, asked.last_obs)
    if asked.take_logs:
        for name in table.columns[(table <= 0).any()]:
            raise DataError(f"loglinear takes the log of {name}, which is not always positive in {path}.")
        table = np.log(table)
    return table.set_axis(list(model.observables), axis=1)


def estimated_values(model: Model) -> tuple[dict[str, float], Path | None]:
    """The parameters that a ``.mod`` file changes before it turns to data, and the mode file among them."""
    asked = _estimation(model)
    if asked.mode_file is None or not asked.mode_names or model.source is None:
        return dict(asked.values), None
    output = asked.mode_file.parent / model.source.path.stem / "Output" / asked.mode_file.name
    path = next(iter(_existing(asked.mode_file, [".mat"]) + _existing(output, [".mat"])), None)
    if path is None:
        raise DataError(f"the mode file {asked.mode_file} does not exist. Pass over it with --calibration.")
    arrays = matlab_files.read_arrays(path, ["xparam1", "parameter_names"])
    mode = np.ravel(np.asarray(arrays.get("xparam1")))
    if mode.dtype.kind != "f" or not np.isfinite(mode).all():
        raise DataError(f"the mode file {path} has no vector xparam1 of finite numbers.")
    if (listed := arrays.get("parameter_names")) is not None and np.size(listed) == len(mode):
        stored = {
            "".join(map(str, np.ravel(name))).strip(): x
            for name, x in zip(np.ravel(listed), mode, strict=True)
        }
        found = {
            name: stored[each] for name, own in asked.mode_names.items() for each in own if each in stored
        }
        for name in asked.mode_names.keys() - found.keys():
            raise DataError(f"the mode file {path} has no value of {name}. Pass over it with --calibration.")
    elif len(mode) == len(asked.mode_names):
        found = dict(zip(asked.mode_names, mode, strict=True))
    else:
        raise DataError(
            f"the mode file {path} has {len(mode)} values for {len(asked.mode_names)} estimated parameters."
        )
    return {**asked.values, **{name: float(x) for name, x in found.items() if name in model.parameters}}, path


def _estimation(model: Model) -> Estimation:
    return (model.source and model.source.estimation) or Estimation()


def _existing(path: Path, suffixes: Sequence[str]) -> list[Path]:
    """The files that a name with or without its extension can mean."""
    named = [path] if path.suffix.lower() in suffixes else [Path(f"{path}{suffix}") for suffix in suffixes]
    return [each for each in named if os.path.isfile(each)]  # noqa: PTH113 (never raises)


def _part_of_workbook(path: Path, names: Sequence[str], sheet: str | None, cells: str | None) -> pd.DataFrame:
    """The first row of the part holds the names."""
    try:
        sheets = read_sheets(read_bytes(path))
        numbered = {str(k): name for k, name in enumerate(sheets, start=1)} | {name: name for name in sheets}
        if (sheet or "1") not in numbered:
            raise DataError(unknown_name("sheet", str(sheet), sheets))
        rows = sheets[numbered[sheet or "1"]]
        if cells:
            if not (corners := _CELLS.fullmatch(cells.upper())):
                raise DataError(f"xls_range must be like B2:D200, not {cells!r}")
            left, right = (sum(26**k * (ord(x) - 64) for k, x in enumerate(corners[i][::-1])) for i in (1, 3))
            rows = [row[left - 1 : right] for row in rows[max(int(corners[2]) - 1, 0) : int(corners[4])]]
        filled = [number for number, row in enumerate(rows) if any(row)]
        if not filled:
            raise DataError("that part of it is empty")
        header, *body = rows[filled[0] : filled[-1] + 1]
        table = pd.DataFrame([[cell or None for cell in row] for row in body], columns=header, dtype=object)
        table = table.mask(table.isin(["NaN", "NA", "#N/A"])).set_axis(
            pd.RangeIndex(1, len(body) + 1, name="period")
        )
        return checked_observables(table, names)
    except DataError as error:
        raise DataError(f"{path}: {error}") from None


def _sample(
    table: pd.DataFrame, path: Path, first: int | str, count: int | None, last: int | str | None
) -> pd.DataFrame:
    def row(option: str, value: int | str) -> int:
        if isinstance(value, int):
            return value
        if value not in (dates := [str(label) for label in table.index]):
            raise DataError(f"{path} has no row for {option}={value}.")
        return dates.index(value) + 1

    start = row("first_obs", first)
    end = start + count - 1 if count else row("last_obs", last) if last else max(len(table), start)
    if not start <= end <= len(table):
        raise DataError(
            f"the sample is rows {start} to {end}, and {path} has {len(table)}. Change first_obs or nobs, or "
            "give --first-obs and --nobs."
        )
    return table.iloc[start - 1 : end]
