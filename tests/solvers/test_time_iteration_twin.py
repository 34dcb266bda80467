import numpy as np

from macrorisk import Grid, Model, Rouwenhorst, Uniform, solve
from macrorisk.solvers.global_solver.reference import time_iteration

BETA, KAPPA, RHO, PHI = 0.995, 0.05, 0.6, 2.0
MODEL = Model(
    name="toy-bound",
    variables="c pi n i z",
    shocks={"demand": "e"},
    parameters={"beta": BETA, "kappa": KAPPA, "rho": RHO, "phi": PHI},
    equations={
        "demand": "z = 0.7*z(-1) + 0.003*e",
        "euler": "1 = beta*exp(z)*i*c*E[1/(c(+1)*pi(+1))]",
        "prices": "log(pi) = kappa*log(c) + beta*E[log(pi(+1))]",
        "rule": "n = n(-1)^rho*(pi^phi*c^0.5/beta)^(1 - rho)",
        "bound": "i = max(1, n)",
    },
    steady_state={"c": 1, "pi": 1, "n": "1/beta", "i": "1/beta", "z": 0},
    grid=Grid({"z": Rouwenhorst(5), "n": Uniform(9, 0.02)}, unknowns=("c", "pi"), degree=1),
)


def notional(z, lagged, unknowns):
    c, pi = unknowns
    return lagged**RHO * (pi**PHI * c**0.5 / BETA) ** (1 - RHO)


def integrands(z, lagged, unknowns):
    c, pi = unknowns
    return np.array([1 / (c * pi), np.log(pi)])


def residuals(z, lagged, unknowns, expected):
    (c, pi), rate = unknowns, np.maximum(1, notional(z, lagged, unknowns))
    return np.array(
        [1 - BETA * np.exp(z) * rate * c * expected[0], np.log(pi) - KAPPA * np.log(c) - BETA * expected[1]]
    )


def test_the_solver_agrees_with_its_plain_twin_where_a_bound_binds():
    solution = solve(MODEL, "global", tolerance=1e-11)
    values, transition = solution.space.values, solution.space.chains["z"]
    plain = time_iteration(
        residuals, integrands, notional, values["z"], transition, values["n"], np.ones(2), 1e-12
    )
    assert 0.1 < (notional(None, values["n"], plain) < 1).mean() < 0.9
    np.testing.assert_allclose(solution.policies, np.moveaxis(plain, 0, -1), rtol=0, atol=1e-9)
