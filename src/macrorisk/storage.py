"""Atomic writes, the versioned array container behind every stored format, and a step's plain products."""

import json
import os
import uuid
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from macrorisk.errors import InputError, StorageError

_HEADER = "__header__"
_PRODUCT_KIND, _PRODUCT_VERSION = "workflow product", 1


@contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, and move it to ``path`` if the block succeeds.

    Readers see the old file or the whole new one, also after an interrupt or on a full disk.
    """
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    temporary = target.with_name(f".{target.stem}.{uuid.uuid4().hex[:12]}{target.suffix}")
    try:
        yield temporary
        with temporary.open("rb+") as written:
            os.fsync(written.fileno())
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def save_arrays(
    path: str | os.PathLike[str],
    kind: str,
    version: int,
    arrays: Mapping[str, Any],
    metadata: Mapping[str, Any] | None = None,
) -> None:
    """Write ``arrays`` as an ``.npz`` file with a JSON header that holds kind, version and metadata."""
    header = json.dumps({"kind": kind, "version": version, "metadata": dict(metadata or {})})
    with atomic_write(path) as temporary, temporary.open("wb") as file:
        np.savez(file, allow_pickle=False, **{_HEADER: np.array(header), **arrays})


def load_arrays(
    path: str | os.PathLike[str], kind: str, version: int
) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    """Read the arrays and metadata of a file of this ``kind``, written in ``version`` or earlier."""
    try:
        with Path(path).open("rb") as file, np.load(file, allow_pickle=False) as stored:
            arrays = {name: stored[name] for name in stored.files}
        header = json.loads(str(arrays.pop(_HEADER)))
    except (OSError, ValueError, KeyError, EOFError, TypeError, zipfile.BadZipFile, zlib.error) as error:
        raise StorageError(f"{path} cannot be read as a stored {kind}: {error}") from error
    if header["kind"] != kind:
        raise StorageError(f"{path} holds a {header['kind']}, not a {kind}.")
    if header["version"] > version:
        raise StorageError(
            f"{path} has format version {header['version']}, and this release reads up to {version}. "
            "Upgrade macrorisk."
        )
    return arrays, header["metadata"]


def save_value(value: Any, path: Path) -> None:
    """Save a DataFrame as ``.csv``, a mapping of arrays as ``.npz``, or plain values as ``.json``.

    A DataFrame's index is kept, as columns, only if it is named.
    """
    if path.suffix == ".npz":
        save_arrays(path, _PRODUCT_KIND, _PRODUCT_VERSION, value)
        return
    with atomic_write(path) as temporary:
        if path.suffix == ".csv":
            value.to_csv(temporary, index=any(value.index.names))
        elif path.suffix == ".json":
            text = json.dumps(value, indent=1, ensure_ascii=False, default=lambda array: array.tolist())
            temporary.write_text(text + "\n", encoding="utf-8")
        else:
            raise InputError(f"{path}: a step that returns its result writes .csv, .npz or .json.")


def load_value(path: Path) -> Any:
    """The inverse of `save_value`."""
    if path.suffix == ".npz":
        return load_arrays(path, _PRODUCT_KIND, _PRODUCT_VERSION)[0]
    if path.suffix == ".csv":
        import pandas as pd

        return pd.read_csv(path)
    return json.loads(path.read_text(encoding="utf-8"))
