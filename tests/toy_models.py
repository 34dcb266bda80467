"""Small models whose solutions are known in closed form."""

import numpy as np

from macrorisk import Grid, Model, Rouwenhorst, Uniform

# k is a backward-looking endogenous state, and q prices it.
LINEAR = Model(
    name="toy-linear",
    variables="k q a b",
    shocks={"supply": "e_a", "demand": "e_b", "noise": "e_m"},
    parameters={"rho_a": 0.8, "rho_b": 0.3, "rho_k": 0.6, "beta": 0.9},
    equations={
        "supply": "a = rho_a*a(-1) + 0.5*e_a",
        "demand": "b = rho_b*b(-1) + e_b",
        "capital": "k = rho_k*k(-1) + 0.5*a + 0.2*b + 0.3*e_m",
        "price": "q = 1 + k + beta*E[q(+1)]",
    },
    observables="k q",
    measurement_error={"k": 0.3, "q": 1.5},
)


def linear_matrices():
    """F, G, Z and the mean in (k, q, a, b) = mean + Z x, where x = (k, a, b) = F x(-1) + G e."""
    transition = np.array([[0.6, 0.5 * 0.8, 0.2 * 0.3], [0, 0.8, 0], [0, 0, 0.3]])
    impact = np.array([[0.25, 0.2, 0.3], [0.5, 0, 0], [0, 1, 0]])
    price = np.linalg.inv(np.eye(3) - 0.9 * transition)[0]
    return transition, impact, np.array([[1, 0, 0], price, [0, 1, 0], [0, 0, 1]]), np.array([0, 10, 0, 0])


# Brock and Mirman (1972): c = (1 - alpha beta) y, whatever the volatility does.
GROWTH = Model(
    name="toy-growth",
    variables="c k y z v",
    shocks={"technology": "e_z", "volatility": "e_v"},
    parameters={"alpha": 0.36, "beta": 0.95, "rho": 0.8, "sigma": 0.02, "rho_v": 0.7, "sigma_v": 0.2},
    equations={
        "volatility": "v = rho_v*v(-1) + sigma_v*e_v",
        "technology": "z = rho*z(-1) + sigma*exp(v)*e_z",
        "production": "y = exp(z)*k(-1)^alpha",
        "resources": "c + k = y",
        "euler": "1/c = beta*alpha*y(+1)/(k*c(+1))",
    },
    steady_state={"k": "(alpha*beta)^(1/(1 - alpha))", "y": "k^alpha", "c": "y - k"},
    solver="global",
    grid=Grid(
        axes={"k": Uniform(15, "0.3*k"), "z": Uniform(15, 0.2), "v": Rouwenhorst(5)},
        degree=3,
        conditional_sd={"z_sd": "2*z(+1)", "c_sd": "c(+1)/c"},
    ),
)
