"""One solution and Kim likelihood of the BKT model, against 16 passes of statsmodels' Kalman filter."""

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from benchmarks.harness import Row, timed
from macrorisk import load_model, solve
from macrorisk.filters.kim import KimFilter

QUARTERS = 143


def run() -> list[Row]:
    model = load_model("bkt2023")
    solution, parameters = solve(model), model.parameter_vector()
    shocks = np.random.default_rng(0).standard_normal((QUARTERS, len(solution.shock_names), 1))
    values = solution.paths(solution.stochastic_steady_state(), shocks, model.observables)[0][:, :, 0]
    kim = KimFilter(model, pd.DataFrame(values, columns=list(model.observables)))
    ours = timed(lambda: kim(parameters))

    # The same sizes and dynamics in one regime. statsmodels keeps its shortcut for converged covariances.
    system = kim.state_space(solution.equilibrium)  # type: ignore[attr-defined]
    observed, (states, pairs) = len(system.error_sd), (system.loading.shape[1], system.transition.size)
    kalman = KalmanFilter(observed, states, len(model.shocks))
    kalman.bind(values.copy())
    kalman["design"], kalman["transition"] = np.split(system.loading, [observed])
    kalman["obs_cov"], kalman["obs_intercept"] = (
        system.noise[0, :observed, :observed],
        system.constants[0, :observed],
    )
    kalman["selection"], kalman["state_cov"] = system.impacts[0, observed:], np.eye(len(model.shocks))
    kalman.initialize_known(system.start_means[0], system.start_covariances[0])
    baseline = timed(lambda: [kalman.loglike() for _ in range(pairs)])
    return [
        Row(
            "kim",
            ours.seconds,
            f"{pairs} passes of statsmodels' Kalman filter",
            baseline.seconds,
            compile_seconds=ours.compile_seconds,
            note=f"{states} states, {observed} observables, {QUARTERS} quarters; only ours solves a model.",
        )
    ]
