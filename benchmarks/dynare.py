"""Run a ``.mod`` file under Dynare and Octave, as the baseline of benchmarks and as a check in tests."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
from scipy.io import loadmat, savemat

ABSENT = "Dynare under Octave is not installed (on Debian: apt install dynare)"
_OCTAVE = ("octave-cli", "--quiet", "--no-history", "--no-init-file", "--eval")
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class DynareError(RuntimeError):
    """Dynare is absent, or it failed."""


@cache
def available() -> bool:
    """Whether Octave is installed and finds Dynare."""
    if shutil.which(_OCTAVE[0]) is None:
        return False
    probe = subprocess.run([*_OCTAVE, "exit(exist('dynare') != 2)"], capture_output=True, check=False)
    return probe.returncode == 0


def run_dynare(
    mod: str,
    script: str = "",
    *,
    arrays: Mapping[str, np.ndarray] | None = None,
    files: Mapping[str, str] | None = None,
) -> dict[str, np.ndarray]:
    """Run the text ``mod`` and then the Octave ``script``, on one thread in a temporary folder.

    The folder also holds the text ``files``. The script finds ``arrays`` in the struct ``given``, and
    whatever it puts into the struct ``result`` is returned. Time it with ``cputime``.
    """
    if not available():
        raise DynareError(ABSENT)
    with tempfile.TemporaryDirectory(prefix="macrorisk-dynare-") as name:
        folder = Path(name)
        for file, text in {**(files or {}), "exported.mod": mod}.items():
            (folder / file).write_text(text)
        savemat(folder / "given.mat", {"given": dict(arrays or {"nothing": 0.0})}, oned_as="column")
        (folder / "driver.m").write_text(
            "dynare exported nolog nograph;\nload given.mat;\nresult = struct();\n"
            f"{script}\nsave('-v7', 'result.mat', 'result');\n"
        )
        finished = subprocess.run(
            [*_OCTAVE, "source('driver.m')"],
            cwd=folder,
            env=os.environ | _ONE_THREAD,
            capture_output=True,
            text=True,
            check=False,
        )
        if not (folder / "result.mat").exists():
            raise DynareError(f"Dynare failed:\n{finished.stdout[-2000:]}\n{finished.stderr[-2000:]}")
        result = loadmat(folder / "result.mat", simplify_cells=True)["result"]
    return {key: np.asarray(value) for key, value in result.items()}
