"""The tensor solver against dolo's best method, improved time iteration with GMRES.

Both sides have the same equations, Markov chains, nodes and tolerance, interpolate cubically, and start from
the linear solution.
"""

import functools
import itertools
import tempfile
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, timed
from benchmarks.peers import PeerUnavailableError, run_peer
from macrorisk import Grid, Model, Rouwenhorst, Solution, Uniform, load_model, solve
from macrorisk.solvers.global_solver.quadrature import rouwenhorst

BASELINE, REQUIREMENT, TOLERANCE = "dolo 0.4.9, improved time iteration", "dolo==0.4.9.20", 1e-6

RBC = Model(
    name="rbc",
    variables="z k c n y",
    shocks={"technology": "e"},
    parameters={"beta": 0.99, "sigma": 5, "eta": 1, "alpha": 0.33, "delta": 0.025, "rho": 0.8, "sd": 0.016},
    equations={
        "technology": "z = rho*z(-1) + sd*e",
        "output": "y = exp(z)*k(-1)^alpha*n^(1 - alpha)",
        "capital": "k = (1 - delta)*k(-1) + y - c",
        "labour": "chi*n^eta*c^sigma = (1 - alpha)*y/n",
        "saving": "1 = beta*E[(c/c(+1))^sigma*(1 - delta + alpha*y(+1)/k)]",
    },
    steady_state={
        "z": 0,
        "n": 0.33,
        "k": "n*(alpha/(1/beta - 1 + delta))^(1/(1 - alpha))",
        "y": "k^alpha*n^(1 - alpha)",
        "c": "y - delta*k",
        "chi": "(1 - alpha)*y/(n^(1 + eta)*c^sigma)",
    },
    grid=Grid({"z": Rouwenhorst(7), "k": Uniform(50, "0.5*k")}, unknowns="c n", degree=3),
)
RBC_IN_DOLO = """
symbols: {exogenous: [z], states: [k], controls: [c, n], parameters: [beta, sigma, eta, alpha, delta, chi]}
definitions: |
    y[t] = exp(z[t])*k[t]^alpha*n[t]^(1 - alpha)
equations:
    arbitrage: |
        1 - beta*(c[t]/c[t+1])^sigma*(1 - delta + alpha*y[t+1]/k[t+1]) ⟂ -inf <= c[t] <= inf
        chi*n[t]^eta*c[t]^sigma - (1 - alpha)*y[t]/n[t] ⟂ -inf <= n[t] <= inf
    transition: |
        k[t] = (1 - delta)*k[t-1] + y[t-1] - c[t-1]
"""
ZLB_IN_DOLO = """
symbols:
    exogenous: [s, z, e_i]
    states: [c_past, i_n_past]
    controls: [c, pi]
    parameters: [beta, eta, theta_p, zbar, pibar, ibar, chi, varphi_p, h, rho_i, sigma_i, phi_pi, phi_y]
definitions: |
    y[t] = c[t]/(1 - varphi_p/2*(pi[t]/pibar - 1)^2)
    lam[t] = c[t] - h*c_past[t]/z[t]
    target[t] = ibar*(pi[t]/pibar)^phi_pi*(z[t]*c[t]/(zbar*c_past[t]))^phi_y
    i_n[t] = i_n_past[t]^rho_i*target[t]^(1 - rho_i)*exp(sigma_i*e_i[t])
    i[t] = (1 + i_n[t] + ((i_n[t] - 1)^2)^0.5)/2
    cost[t] = varphi_p*(pi[t]/pibar - 1)*pi[t]/pibar
    slack[t] = cost[t] - 1 + theta_p - theta_p*chi*y[t]^eta*lam[t]
equations:
    arbitrage: |
        1 - beta*lam[t]/lam[t+1]*s[t]*i[t]/(z[t+1]*pi[t+1]) ⟂ -inf <= c[t] <= inf
        slack[t] - beta*lam[t]/lam[t+1]*cost[t+1]*y[t+1]/y[t] ⟂ -inf <= pi[t] <= inf
    transition: |
        c_past[t] = c[t-1]
        i_n_past[t] = i_n[t-1]
"""


def _row(
    name: str, model: Model, text: str, laws: dict[str, tuple[float, float, str]], states: dict[str, str]
) -> Row:
    """``laws`` has each exogenous axis's persistence, shock s.d. and shock. ``states`` has dolo's names."""
    timing, axes = timed(lambda: solve(model, "global", tolerance=TOLERANCE)), model.grid.axes
    steady = dict(
        zip(model.point_names, model.local.steady_point(model.parameter_vector()).tolist(), strict=True)
    )
    # Each exogenous node, as the shock that reaches it from the steady state.
    reach = [
        np.linspace(-1, 1, axes[a].points) * np.sqrt((axes[a].points - 1) / (1 - rho**2))
        for a, (rho, *_) in laws.items()
    ]
    shocks = np.array(list(itertools.product(*reach)))
    widths = {a: float(axes[a].half_width.partition("*")[0]) * steady[a] for a in states}
    lines = [steady[a] + np.linspace(-1, 1, axes[a].points) * widths[a] for a in states]
    nodes = np.array(list(itertools.product(*lines)))

    def policies(solution: Solution) -> np.ndarray:
        start = np.column_stack([solution.state(dict(zip(states, node, strict=True))) for node in nodes])
        draws = np.zeros((1, len(solution.shock_names), len(shocks) * len(nodes)))
        for column, (*_, shock) in enumerate(laws.values()):
            draws[0, solution.shock_row(shock)] = np.repeat(shocks[:, column], len(nodes))
        values = solution.paths(np.tile(start, len(shocks)), draws, model.grid.unknowns)[0][0]
        return values.T.reshape(len(shocks), len(nodes), -1)

    known = {
        **steady,
        **{own: steady[a] for a, own in states.items()},
        **dict.fromkeys(laws.keys() - steady.keys(), 0.0),
    }
    text += "calibration:\n" + "".join(
        f"    {key}: {value:.17f}\n" for key, value in known.items() if key in text
    )
    text += "domain:\n" + "".join(
        f"    {own}: [{line[0]:.17f}, {line[-1]:.17f}]\n"
        for own, line in zip(states.values(), lines, strict=True)
    )
    text += f"options:\n    grid: !Cartesian\n        orders: {[len(line) for line in lines]}\n"
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "model.yaml").write_text(text, encoding="utf-8")
        np.savez(
            Path(scratch, "problem.npz"),
            transition=functools.reduce(
                np.kron, [rouwenhorst(axes[a].points, rho) for a, (rho, *_) in laws.items()]
            ),
            values=[known[a] for a in laws] + shocks * [sd for _, sd, _ in laws.values()],
            start=policies(solve(model, "linear")),
            tolerance=TOLERANCE,
        )
        try:
            seconds, theirs = run_peer(REQUIREMENT, "dolo_peer_script.py", scratch)
        except PeerUnavailableError as error:
            return Row(name, timing.seconds, BASELINE, None, note=str(error))
    gap = np.abs(policies(solve(model, "global", tolerance=TOLERANCE)) / theirs - 1).max()
    accuracy, note = f"policies within {gap:.0e} of dolo's", f"{len(shocks) * len(nodes):,} nodes"
    return Row(
        name,
        timing.seconds,
        BASELINE,
        seconds,
        compile_seconds=timing.compile_seconds,
        accuracy=accuracy,
        note=note,
    )


def run() -> list[Row]:
    warnings.filterwarnings("ignore", "the linear solver ignores|.*outside the grid")
    small = load_model("art2019-small")
    grid, values = small.grid.resized({"s": 7, "z": 2, "e_i": 2, "c": 7, "i_n": 13}), small.parameters
    laws = {
        "s": (values["rho_s"], values["sigma_s"], "risk-premium"),
        "z": (0.0, values["sigma_z"], "technology"),
        "e_i": (0.0, 1.0, "monetary"),
    }
    zlb, technology = (
        replace(small, grid=replace(grid, degree=3)),
        (RBC.parameters["rho"], RBC.parameters["sd"], "technology"),
    )
    return [
        _row("global-dolo-rbc", RBC, RBC_IN_DOLO, {"z": technology}, {"k": "k"}),
        _row("global-dolo-zlb", zlb, ZLB_IN_DOLO, laws, {"c": "c_past", "i_n": "i_n_past"}),
    ]
