"""The guided filter against the paper's adapted filter, on Richter and Throckmorton's model and data.

Ours gets the fewest particles at which its log likelihood varies no more than theirs.
"""

import itertools

import numpy as np

from benchmarks.harness import Row, timed
from macrorisk import load_model, solve
from macrorisk.data.store import DataStore
from macrorisk.errors import DataError
from macrorisk.filters.measurement import Measurement
from macrorisk.filters.particle import ParticleFilter
from macrorisk.papers.rt2017.data import observables

BASELINE = "the paper's adapted filter with 40,000 particles, our compiled version"
SEEDS, BURN_IN = 100, 25


def _trial(prepared, method, particles, count):
    seeds, values = itertools.count(), []
    timing = timed(
        lambda: values.append(prepared.log_likelihood(method, particles, next(seeds), warn=False)),
        0,
        count - 1,
    )
    sd = np.std(values, ddof=1)
    return (
        timing,
        sd,
        f"{particles} particles: mean {np.mean(values):.2f}, s.d. {sd:.2f} over {len(values)} seeds",
    )


def run():
    try:
        data = observables(DataStore())
    except DataError as error:
        return [Row("particle", None, BASELINE, None, note=f"skipped: {error}")]
    model = load_model("rt2017")
    prepared = ParticleFilter(solve(model), Measurement(model, data), BURN_IN)
    compile_seconds = timed(lambda: prepared.log_likelihood("guided", 64, warn=False), 0, 1).compile_seconds
    theirs, their_sd, their_accuracy = _trial(prepared, "adapted", 40_000, SEEDS)
    for particles in (256, 320, 384, 448, 512, 640, 768, 1024, 2048, 4096, 8192):
        ours, sd, accuracy = _trial(prepared, "guided", particles, 5 * SEEDS)
        if sd <= their_sd:
            break
    return [
        Row("particle", ours.seconds, BASELINE, theirs.seconds, compile_seconds, accuracy, their_accuracy)
    ]
