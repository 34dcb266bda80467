"""Run a command alone or under MPI, skipping the test where MPI is not installed."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def run_processes(command, ranks=None):
    if ranks:
        pytest.importorskip("mpi4py")
        launcher = shutil.which("mpiexec", path=str(Path(sys.executable).parent)) or shutil.which("mpiexec")
        if launcher is None:
            pytest.skip("no mpiexec")
        command = [launcher, "-n", str(ranks), *command]
    return subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)
