"""The global solver on Richter and Throckmorton's grid, against our compiled version of their recipe."""

import itertools

import numpy as np

from benchmarks.harness import Row, timed
from macrorisk import load_model, solve
from macrorisk.solvers.global_solver.direct import DirectQuadrature, euler_errors

# The posterior s.d. of their Table 2. A tuned random walk moves each parameter by 2.38 / sqrt(16) of it.
POSTERIOR_SD = {
    "gamma": 0.448, "varphi": 19.96, "phi_pi": 0.199, "phi_y": 0.152, "g_bar": 0.00058, "pi_bar": 0.00041,
    "rho_i": 0.019, "rho_g": 0.124, "rho_s": 0.0108, "rho_vol_g": 0.0189, "rho_vol_s": 0.0162,
    "sigma_i": 0.00017, "sigma_g": 0.00054, "sigma_s": 0.00022, "sigma_vol_g": 0.0235,
    "sigma_vol_s": 0.0222,
}  # fmt: skip
SAMPLED_NODES = 1000
# The recipe's own accuracy is measured where it can be run to the end: with these few points on the chains.
THIN = {"e_i": 2, "vol_g": 2, "vol_s": 2}


def _accuracy(solution):
    errors = np.log10(euler_errors(solution).abs() + 1e-16).mean()
    return ", ".join(f"{name} {value:.2f}" for name, value in errors.items())


def run():
    model, rng = load_model("rt2017"), np.random.default_rng(0)
    cold = timed(lambda: solve(model))
    solution = solve(model)
    steps = [
        {
            name: model.parameters[name] + 2.38 / 4 * sd * rng.standard_normal()
            for name, sd in POSTERIOR_SD.items()
        }
        for _ in range(15)
    ]
    proposals = itertools.cycle(steps)
    warm = timed(lambda: solve(model, parameters=next(proposals), start=solution), least=2 * len(steps))

    direct, space = DirectQuadrature(solution.space), solution.space
    nodes = rng.choice(space.nodes, SAMPLED_NODES, replace=False)
    unknowns = np.ascontiguousarray(solution.policies.reshape(space.nodes, -1)[nodes, :2])
    levels = np.array([space.steady[name] for name in space.facts.UNKNOWNS])
    points = direct.node_coordinates(nodes)
    per_node = (
        timed(lambda: direct.evaluate(solution, points, unknowns.copy(), levels)).seconds / SAMPLED_NODES
    )
    # The recipe interpolates linearly, so its sweeps are counted with linear interpolation too.
    sweeps = solve(model, degree=1, memory=0).diagnostics["sweeps"]
    recipe = per_node * space.nodes * sweeps

    thin, thin_recipe = (_accuracy(solve(model, points=THIN, algorithm=a)) for a in ("factored", "direct"))
    shared = {
        "baseline": "the paper's recipe, our compiled SIMD version, extrapolated",
        "baseline_seconds": recipe,
        "accuracy": f"mean log10 errors: {_accuracy(solution)}; with two-point chains: {thin}",
        "baseline_accuracy": f"with two-point chains: {thin_recipe}",
        "note": f"recipe: {per_node * 1e3:.3f} ms a node x {space.nodes} nodes x {sweeps} plain sweeps",
    }
    return [
        Row("global-cold", cold.seconds, compile_seconds=cold.compile_seconds, **shared),
        Row("global-warm", warm.seconds, **shared),
    ]
