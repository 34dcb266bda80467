import os
import subprocess
import sys
from pathlib import Path

import numba

SCRIPT = """
from tests.toy_models import LINEAR
from macrorisk.kernels.interpreter import run
import numpy as np
point = np.zeros(8)
point[:4] = LINEAR.parameter_vector()
LINEAR.local.fill_point(point)
print(round(point[5], 9), sum(run.stats.cache_hits.values()))
"""


def start(cache, **settings):
    environment = os.environ | {"MACRORISK_CACHE": str(cache)} | settings
    root = Path(__file__).parents[2]
    return subprocess.Popen(
        [sys.executable, "-c", SCRIPT], env=environment, cwd=root, stdout=subprocess.PIPE, text=True
    )


def finish(process):
    output = process.communicate()[0]
    assert process.returncode == 0
    return output.split()


def test_the_cache_survives_a_race_and_damage(tmp_path):
    racers = [start(tmp_path), start(tmp_path)]
    assert [finish(racer)[0] for racer in racers] == ["10.0", "10.0"]
    for path in filter(Path.is_file, tmp_path.rglob("*")):
        path.write_bytes(path.read_bytes()[:-30] + b"\xff")
    assert finish(start(tmp_path)) == ["10.0", "0"]
    assert finish(start(tmp_path)) == ["10.0", "1"]


def test_a_cache_that_cannot_be_written_is_done_without(tmp_path):
    (tmp_path / "file").touch()
    assert finish(start(tmp_path / "file" / "cache")) == ["10.0", "0"]


def test_another_processor_gets_a_folder_of_its_own(tmp_path):
    assert finish(start(tmp_path)) == ["10.0", "0"]
    assert finish(start(tmp_path, NUMBA_CPU_NAME="generic")) == ["10.0", "0"]
    folders = [path.name for path in (tmp_path / "compiled").iterdir()]
    assert len(folders) == 2
    assert sum(name.startswith(f"numba-{numba.__version__}-generic-") for name in folders) == 1
    assert not list(tmp_path.rglob("*.nbi"))  # No index, which two processes could write at once.
