"""Our bootstrap filter against that of the package ``particles``, which is installed in its own environment.

The model is the linear solution of Richter and Throckmorton's, so the peer's transition is two matrix
products and costs it no interpolation. Both sides resample systematically every quarter.
"""

import dataclasses
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, timed
from benchmarks.peers import PeerUnavailableError, run_peer
from macrorisk import load_model, solve
from macrorisk.analysis.simulation import simulate
from macrorisk.filters.measurement import Measurement
from macrorisk.filters.particle import ParticleFilter

BASELINE, REQUIREMENT = "particles 0.4, bootstrap filter", "particles==0.4"
PARTICLES, QUARTERS = 10_240, 120
OBSERVED = ["dlog_gdp", "log_inflation", "log_rate"]


def run():
    full = load_model("rt2017")
    errors = {name: full.measurement_error[name] for name in OBSERVED}
    model = dataclasses.replace(full, observables=OBSERVED, standardized=(), measurement_error=errors)
    solution, sd = solve(model, "linear"), np.array(list(errors.values()))
    data = simulate(solution, QUARTERS, variables=OBSERVED)
    data += sd * np.random.default_rng(1).standard_normal(data.shape)
    prepared, values = ParticleFilter(solution, Measurement(model, data), burn_in=0), []
    ours = timed(lambda: values.append(prepared.log_likelihood("bootstrap", PARTICLES, len(values))))
    rows = np.concatenate([model.local.lagged, solution.variable_rows(OBSERVED)])
    with tempfile.TemporaryDirectory() as scratch:
        problem = Path(scratch, "problem.npz")
        np.savez(
            problem,
            transition=solution.transition[np.ix_(rows, model.local.lagged)],
            impact=solution.impact[rows],
            data=data.to_numpy() - solution.levels[rows[-len(sd) :]],
            sd=sd,
        )
        try:
            seconds, theirs = run_peer(REQUIREMENT, "particle_peer_script.py", problem, PARTICLES)
        except PeerUnavailableError as error:
            return [Row("particle-peer", ours.seconds, BASELINE, None, note=str(error))]
    accuracies = (f"log-likelihood {np.mean(v):.2f}, s.d. {np.std(v, ddof=1):.2f}" for v in (values, theirs))
    return [Row("particle-peer", ours.seconds, BASELINE, seconds, ours.compile_seconds, *accuracies)]
