"""Two cores against one, ten times the work, and start-up. Each case runs in a fresh process, by wall clock.

For ``two-cores`` the baseline is one core. For ``tenfold`` it is the small case scaled by the growth in size,
so a ratio of 1 is linear. For ``busy-core`` it is one thread, while another process holds a core.
"""

import contextlib
import json
import os
import resource
import statistics
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.harness import Row

FINER = {"g": 15, "s": 15, "mp": 15}  # 850,500 nodes in place of 86,436.
CASES = {
    "solver": ({}, {"points": FINER}, 15**3 / 7**3),
    "particles": ({"particles": 4096}, {"particles": 40_960}, 10),
    "quarters": ({"particles": 4096}, {"particles": 4096, "quarters": 1200}, 10),
}


def _wall(work, runs=5):
    work()
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def _case(points=None, particles=0, quarters=120):
    """Seconds, and the megabytes that the work adds to the peak."""
    from macrorisk import load_model, simulate, solve
    from macrorisk.filters.measurement import Measurement
    from macrorisk.filters.particle import ParticleFilter

    model = load_model("rt2017")
    solution = solve(model, points=None if particles else dict.fromkeys(model.grid.axes, 5))
    if particles:
        data = simulate(solution, quarters, burn_in=100, variables=model.observables)
        prepared = ParticleFilter(solution, Measurement(model, data), burn_in=0)
        data[list(model.observables)] = (data - prepared.centres) / prepared.scales
        prepared = ParticleFilter(solution, Measurement(model, data), burn_in=12)
        prepared.log_likelihood(particles=64, warn=False)
    before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    if particles:
        seconds = _wall(lambda: prepared.log_likelihood(particles=particles, warn=False))
    else:
        seconds = _wall(lambda: solve(model, points=points))
    grown = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before
    return seconds, grown / (2**20 if sys.platform == "darwin" else 2**10)


def _in_process(case, threads):
    command = [sys.executable, "-m", "benchmarks.scaling", json.dumps(case)]
    return json.loads(subprocess.check_output(command, env=os.environ | {"NUMBA_NUM_THREADS": str(threads)}))


@contextlib.contextmanager
def _busy_core():
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as other:
        try:
            yield
        finally:
            other.kill()


def run():
    rows = []
    for name, (small, large, growth) in CASES.items():
        _in_process(small, 1)  # Compiling would count towards the memory.
        (base, base_memory), (grown, memory) = _in_process(small, 1), _in_process(large, 1)
        note = f"{growth:.2f} times the size; added memory {base_memory:.0f} MB, then {memory:.0f} MB"
        rows.append(Row(f"tenfold-{name}", grown, "the small case, scaled", base * growth, note=note))
        if name != "quarters" and (os.cpu_count() or 1) > 1:
            for size, case, alone in (("", small, base), ("-tenfold", large, grown)):
                rows.append(Row(f"two-cores-{name}{size}", _in_process(case, 2)[0], "one core", alone))
                with _busy_core():
                    crowded, single = _in_process(case, 2)[0], _in_process(case, 1)[0]
                rows.append(Row(f"busy-core-{name}{size}", crowded, "one thread", single))
    tools = Path(sys.executable).parent
    for name, command in (
        ("help", [tools / "macrorisk", "--help"]),
        ("dry-run", [tools / "snakemake", "all", "--dry-run", "--cores", "1"]),
    ):
        seconds = _wall(lambda command=command: subprocess.run(command, check=True, capture_output=True), 3)
        rows.append(Row(f"start-up-{name}", seconds, "", None))
    return rows


if __name__ == "__main__":
    print(json.dumps(_case(**json.loads(sys.argv[1]))))
