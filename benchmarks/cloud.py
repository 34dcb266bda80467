"""The cloud solver on Atkinson et al.'s medium-scale model, against a tensor solution that is no better."""

import time
from dataclasses import replace

import numpy as np

from benchmarks.harness import Row, timed
from macrorisk import Model, Solution, load_model, simulate, solve
from macrorisk.filters.measurement import Measurement
from macrorisk.filters.particle import ParticleFilter
from macrorisk.papers.art2019.model import recession_shocks
from macrorisk.solvers.global_solver.cloud import accuracy
from macrorisk.solvers.global_solver.cloud.linear import Linear

FINE = {"s": 19, "z": 3, "e_i": 3, "c": 7, "i_n": 17, "k": 5, "x": 5, "w": 5}  # 2,543,625 nodes
#: How far the axes reach below the steady state. The deepest sample leaves the paper's own grid.
DEPTHS = {"c": "0.11*c", "k": "0.13*k", "x": "0.21*x", "w": "0.06*w"}
SEEDS, QUARTERS, SAMPLES = 10, 120, 50
PARTICLES = 8192  # The filter's own noise must be small beside the gaps.


def _with_deep_grid(model: Model) -> Model:
    assert model.grid is not None
    deeper = {name: replace(model.grid.axes[name], below=depth) for name, depth in DEPTHS.items()}
    return replace(model, grid=replace(model.grid, axes={**model.grid.axes, **deeper}))


def _data_sets(solution: Solution) -> list[Measurement]:
    """Of 50 simulated samples, those with the fewest, the median, many and the most quarters at the bound."""
    model = solution.model
    paths = simulate(solution, QUARTERS * SAMPLES, seed=3, variables=[*model.observables, "at_bound"])
    samples = sorted(
        (paths.iloc[first : first + QUARTERS] for first in range(0, len(paths), QUARTERS)),
        key=lambda sample: sample["at_bound"].sum(),
    )
    return [Measurement(model, samples[rank].reset_index(drop=True), 0.05) for rank in (0, 25, 42, -1)]


def run() -> list[Row]:
    model, rng = _with_deep_grid(load_model("art2019-medium")), np.random.default_rng(0)
    timing = timed(lambda: solve(model, "cloud"))
    tiny = dict.fromkeys(FINE, 3) | {"s": 5, "k": 5}
    solve(model, "tensor", degree=2, points=tiny, tolerance=1e-2)  # Compiles.
    started = time.process_time()
    tensor = solve(model, "tensor", degree=2, points=FINE)
    seconds = time.process_time() - started

    clouds = [solve(model, "cloud", seed=seed) for seed in range(SEEDS)]
    linear, data_sets = Linear(clouds[0].policy.equations), _data_sets(tensor)
    states = accuracy.simulate(tensor, linear, np.zeros((len(linear.transition), 400)), 100, 1, rng)
    shocks = rng.standard_normal((300, len(model.shocks), 512))

    def errors(solution: Solution) -> list[float]:
        means = np.abs(accuracy.residuals(solution, linear, states.lags, states.shocks)).mean(axis=1)
        return [np.log10(means[linear.equations.labels.index(label)]) for label in ("bonds", "prices")]

    def results(solution: Solution) -> np.ndarray:
        """The percent of quarters at the bound, the recession's three troughs, and four log likelihoods."""
        rest, variables = solution.steady_state, ["output_growth", "inflation", "notional_rate"]
        share = 100 * solution.paths(rest, shocks, ["at_bound"])[0][50:].mean()
        troughs = solution.paths(rest, recession_shocks(solution, 12), variables)[0].min(axis=0)[:, 0]
        filters = (ParticleFilter(solution, data) for data in data_sets)
        return np.array([share, *troughs, *(each.log_likelihood("guided", PARTICLES) for each in filters)])

    expected = results(tensor)
    gaps = np.array([results(cloud) for cloud in clouds]) - expected
    gaps[:, 1:4] *= 100 / expected[1:4]
    note = (
        "less the tensor solution, in points at the bound, percent of three troughs, and four log "
        f"likelihoods: seed 0 {gaps[0].round(2).tolist()}, largest of {SEEDS} seeds "
        f"{np.abs(gaps).max(axis=0).round(2).tolist()}"
    )
    own, theirs = (
        "log10 mean errors: bonds {:.2f}, prices {:.2f}".format(*errors(each)) for each in (clouds[0], tensor)
    )
    baseline = "our tensor solver, degree 2 on 2,543,625 nodes"
    return [Row("cloud", timing.seconds, baseline, seconds, timing.compile_seconds, own, theirs, note)]
