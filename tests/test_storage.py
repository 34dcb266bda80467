import errno

import numpy as np
import pandas as pd
import pytest

from macrorisk.errors import StorageError
from macrorisk.storage import atomic_write, load_arrays, load_value, save_arrays, save_value


@pytest.mark.parametrize("failure", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, failure):
    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises(type(failure)), atomic_write(path) as temporary:
        temporary.write_text("half")
        raise failure
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_stored_file_says_why_it_cannot_be_opened(tmp_path):
    path = tmp_path / "draws.npz"
    save_arrays(path, "chain", 2, {"x": np.arange(3)}, {"seed": 1})
    arrays, metadata = load_arrays(path, "chain", 3)
    assert (arrays["x"].tolist(), metadata) == ([0, 1, 2], {"seed": 1})
    with pytest.raises(StorageError, match="Upgrade"):
        load_arrays(path, "chain", 1)
    with pytest.raises(StorageError, match="not a solution"):
        load_arrays(path, "solution", 2)
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(StorageError, match="cannot be read"):
        load_arrays(path, "chain", 2)


def test_a_steps_products_come_back_exactly(tmp_path):
    numbers = np.random.default_rng(0).normal(size=50)
    for suffix, value in {
        "csv": pd.DataFrame({"x": numbers}),
        "npz": {"x": numbers},
        "json": {"x": numbers},
    }.items():
        save_value(value, tmp_path / f"product.{suffix}")
        assert list(load_value(tmp_path / f"product.{suffix}")["x"]) == list(numbers)
