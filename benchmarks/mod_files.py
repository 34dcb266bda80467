"""Medium and large models from a ``.mod`` file, against Dynare and statsmodels."""

import os
import resource
import statistics
import subprocess
import sys
import tempfile
import uuid
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from benchmarks import dynare
from benchmarks.dynare_likelihoods import dynare_likelihoods
from benchmarks.harness import Row, timed
from macrorisk import Beta, likelihood, load_model, simulate, solve
from macrorisk.solvers.first_order import linear_state_space

FILE = Path(__file__).with_name("sectors.mod")
QUARTERS, MANY_SECTORS = 200, 52
_SOLVE = """
options_.order = 1; options_.qz_criterium = 1 + 1e-6; oo_.dr = set_state_space(oo_.dr, M_, options_);
for k = 1:3
  started = cputime; dr = resol(0, M_, options_, oo_); result.seconds(k) = cputime - started;
end
result.impact = dr.ghu(dr.inv_order_var, :)*sqrt(M_.Sigma_e);
"""


def run() -> list[Row]:
    return [*_likelihoods(), _large(), _first_answer()]


def _likelihoods() -> list[Row]:
    observables = ["r", *(f"growth{j}" for j in range(1, 7))]
    model = replace(load_model(FILE), observables=observables, priors={"habit": Beta(0.6, 0.1)})
    solution, parameters = solve(model), model.parameter_vector()
    data = simulate(solution, QUARTERS, variables=observables)
    function = likelihood(model, data)
    ours, value = timed(lambda: function(parameters, 0)), function(parameters, 0)

    # Its state is ours with the observables, which is the least that it can take.
    rows = np.union1d(solution.state_space.states, solution.variable_rows(observables))
    peer = KalmanFilter(len(observables), len(rows), len(model.shocks))
    peer.bind(data.to_numpy().copy())
    peer["design"] = (solution.variable_rows(observables)[:, None] == rows).astype(float)
    peer["transition"], peer["selection"] = solution.transition[np.ix_(rows, rows)], solution.impact[rows]
    peer["state_cov"] = np.eye(len(model.shocks))
    peer.initialize_stationary()
    sizes = f"{len(model.variables)} variables, {len(observables)} observables, {QUARTERS} quarters"
    alone = Row("kalman-statsmodels", ours.seconds, "statsmodels' filter alone", timed(peer.loglike).seconds)
    medium = Row("kalman-medium", ours.seconds, "Dynare", None, ours.compile_seconds, note=dynare.ABSENT)
    if dynare.available():
        values, seconds = dynare_likelihoods(model, data, [{}], 0.0, repeats=20)
        medium = replace(
            medium, baseline_seconds=seconds[0], note=f"{sizes}; {abs(values[0] - value):.0e} apart."
        )
    return [medium, replace(alone, note=f"{sizes}; {abs(peer.loglike() - value):.0e} apart.")]


def _large() -> Row:
    model = load_model(FILE, define={"sectors": MANY_SECTORS})
    parameters = model.parameter_vector()
    ours = timed(lambda: linear_state_space(model, parameters))
    row = Row("first-order-large", ours.seconds, "Dynare", None, ours.compile_seconds, note=dynare.ABSENT)
    if not dynare.available():
        return row
    theirs = dynare.run_dynare(f"@#define sectors = {MANY_SECTORS}\n{FILE.read_text()}", _SOLVE)
    gap = np.abs(theirs["impact"] - solve(model).impact).max()
    note = f"{len(model.variables)} equations; impacts {gap:.0e} apart."
    return replace(row, baseline_seconds=float(np.median(theirs["seconds"])), note=note)


def _first_answer() -> Row:
    """Whole processes. The library's own kernels are compiled by then, and nothing of the model is cached."""
    text = (
        FILE.read_text()
        + "stoch_simul(order=1, irf=20, irf_shocks=(e_m), nomoments, nofunctions, nograph);\n"
    )

    installed = {**os.environ, "PYTHONDONTWRITEBYTECODE": ""}  # An installed package has its bytecode.

    def answer() -> None:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, f"new_{uuid.uuid4().hex}.mod")
            path.write_text(text)
            command = [sys.executable, "-m", "macrorisk", "irf", str(path), "--shock", "e_m"]
            subprocess.run(command, check=True, capture_output=True, env=installed)

    ours = _children_seconds(answer)
    if not dynare.available():
        return Row("first-answer", ours, "Dynare's whole process", None, note=dynare.ABSENT)
    theirs = _children_seconds(lambda: dynare.run_dynare(text))
    return Row(
        "first-answer", ours, "Dynare's whole process", theirs, note="From a new file of 40 equations."
    )


def _children_seconds(work: Callable[[], object]) -> float:
    """The median CPU time of the processes that ``work`` starts, so that a slow first run does not count."""
    clocks = [sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])]
    for _ in range(3):
        work()
        clocks.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]))
    return float(statistics.median(np.diff(clocks)))
