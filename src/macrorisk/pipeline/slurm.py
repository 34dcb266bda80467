"""Inside a job, the SLURM executor drops ``SLURM_CONF`` before it calls ``srun``, which some sites need."""

import os
import shlex
import shutil
from pathlib import Path

from macrorisk.storage import atomic_write


def keep_slurm_conf() -> None:
    """Put first on the path an ``srun`` that sets it again."""
    wrapper, srun = Path(".snakemake/bin/srun").absolute(), shutil.which("srun")
    if {"SLURM_JOB_ID", "SLURM_CONF"} <= os.environ.keys() and srun not in (None, str(wrapper)):
        command = shlex.join(["exec", "env", f"SLURM_CONF={os.environ['SLURM_CONF']}", str(srun)])
        with atomic_write(wrapper) as temporary:
            temporary.write_text(f'#!/bin/sh\n{command} "$@"\n', encoding="utf-8")
            temporary.chmod(0o755)
        os.environ["PATH"] = f"{wrapper.parent}{os.pathsep}{os.environ['PATH']}"
