"""Run one job: ``python -m macrorisk.pipeline JOB DATA THREADS OUTPUT... INPUT...``, as `Plan` words it.

``snakemake --printshellcmds`` shows the command, which can then be run under a debugger or profiler.
"""

import importlib
import json
import os
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from macrorisk.errors import MacroriskError
from macrorisk.pipeline.job import Job


def run(spec_text: str, data_settings: str, threads: int, files: Sequence[str]) -> None:
    """Call the step's function and save what it returns."""
    started = time.perf_counter()
    # Before numpy loads. Parallelism is numba's alone, so results do not depend on BLAS's thread count.
    os.environ.update(NUMBA_NUM_THREADS=str(threads), MPLBACKEND="Agg")
    os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))
    from macrorisk.data.store import DataStore
    from macrorisk.pipeline.products import save_products

    spec = json.loads(spec_text)
    paths = map(Path, files)
    outputs = {name: next(paths) for name in spec["outputs"]}
    record = outputs.pop("record")
    job = Job(
        inputs={
            name: next(paths) if count is None else [next(paths) for _ in range(count)]
            for name, count in spec["inputs"].items()
        },
        outputs=outputs,
        threads=threads,
        store=DataStore.from_config(json.loads(data_settings)) if spec["data"] else None,
        **{key: spec[key] for key in ("settings", "wildcards", "seed", "scale", "code")},
    )
    module, _, function = spec["function"].partition(":")
    result = getattr(importlib.import_module(module), function)(job, **spec["arguments"])
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is None or mpi.COMM_WORLD.Get_rank() == 0:
        save_products(result, job, spec, record, time.perf_counter() - started)


if __name__ == "__main__":
    try:
        run(sys.argv[1], sys.argv[2], int(sys.argv[3]), sys.argv[4:])
    except MacroriskError as error:
        sys.exit(f"error: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
