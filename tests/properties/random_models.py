"""Families of small models. Coefficients and units are parameters, so each family is compiled once."""

import re

import numpy as np
import pandas as pd
from scipy.linalg import solve_discrete_lyapunov
from scipy.stats import multivariate_normal

from macrorisk import Grid, Model, Uniform

NAMES = ("a", "b", "k", "p", "q")
_COEFFICIENTS = [f"c{number}" for number in range(9)]
_EQUATIONS = {
    "supply": ("a", "rho_a*a(-1) + e"),
    "demand": ("b", "rho_b*b(-1) + c0*a(-1) + u"),
    "capital": ("k", "rho_k*k(-1) + c1*a + c2*b + c3*p"),
    "price": ("p", "c4*E[p(+1)] + c5*k + c6*b + a"),
    "claim": ("q", "c7*E[q(+1)] + c8*p + k"),
}


def _in_units(equations):
    """Each equation times a factor ``m_label``, and each variable as a multiple of its ``unit_name``."""

    def scaled(text):
        return re.sub(rf"\b({'|'.join(NAMES)})\b(\([+-]1\))?", r"(\1\2/unit_\1)", text)

    return {
        label: " = ".join(f"m_{label}*({scaled(side)})" for side in sides)
        for label, sides in equations.items()
    }


def _family(name, equations, steady_state, **hints):
    factors = [*(f"unit_{name}" for name in NAMES), *(f"m_{label}" for label in equations)]
    return Model(
        name=name,
        variables=NAMES,
        shocks={"supply": "e", "demand": "u"},
        parameters=dict.fromkeys(["rho_a", "rho_b", "rho_k", *_COEFFICIENTS], 0.1)
        | dict.fromkeys(factors, 1.0),
        equations=_in_units(equations),
        steady_state=steady_state,
        observables="k q",
        **hints,
    )


LINEAR = _family("random-linear", _EQUATIONS, dict.fromkeys(NAMES, 0))
# Curved, with levels of one. Its first order is the linear family's, with shocks of 0.05.
CURVED = _family(
    "random-curved",
    {
        "supply": ("log(a)", "rho_a*log(a(-1)) + 0.05*e"),
        "demand": ("log(b)", "rho_b*log(b(-1)) + c0*log(a(-1)) + 0.05*u"),
        "capital": ("k", "k(-1)^rho_k*a^c1*b^c2*p^c3"),
        "price": ("p", "E[p(+1)^c4]*k^c5*b^c6*a"),
        "claim": ("q", "E[q(+1)^c7]*p^c8*k"),
    },
    {name: f"unit_{name}" for name in NAMES},
)
# The global solver wants laws that are written plainly, and each in one variable.
ON_A_GRID = Model(
    name="random-on-a-grid",
    variables=NAMES,
    shocks=LINEAR.shocks,
    parameters=LINEAR.parameters,
    equations={label: " = ".join(sides) for label, sides in _EQUATIONS.items()}
    | {"demand": "b = rho_b*b(-1) + u"},
    steady_state=LINEAR.steady_state,
    grid=Grid(axes={name: Uniform(3, 5.0, nodes=3) for name in "kab"}),
)


def coefficients(rng):
    """Values at which the model has one stable solution."""
    roots = {name: rng.uniform(-0.5, 0.8) for name in ("rho_a", "rho_b", "rho_k")}
    values = dict(zip(_COEFFICIENTS, rng.uniform(0.1, 0.5, 9) * rng.choice([-1, 1], 9), strict=True))
    return roots | values | {"c3": values["c3"] / 4}


def rescaling(rng, decades=14):
    """Random units for the variables, (5,), and the parameters that set them and the equations' factors."""
    units, factors = 10 ** rng.uniform(-decades, decades, (2, 5))
    names = [*(f"unit_{name}" for name in NAMES), *(f"m_{label}" for label in _EQUATIONS)]
    return units, dict(zip(names, [*units, *factors], strict=True))


def path(solution, shocks, names=NAMES):
    """The variables (T, n) along shocks (T, 2) from the steady state."""
    return solution.paths(solution.steady_state, shocks[:, :, None], names)[0][:, :, 0]


def sample(solution, rng, quarters=8):
    return pd.DataFrame(path(solution, rng.normal(size=(quarters, 2)), ["k", "q"]), columns=["k", "q"])


def joint_normal_density(solution, data, error_sd):
    """The log density of all the data at once, from the autocovariances of a stationary linear solution."""
    transition, rows = solution.transition, solution.variable_rows(list(data))
    variance = solve_discrete_lyapunov(transition, solution.impact @ solution.impact.T)
    lags = [(np.linalg.matrix_power(transition, h) @ variance)[np.ix_(rows, rows)] for h in range(len(data))]
    quarters = range(len(data))
    covariance = np.block([[lags[s - t] if s >= t else lags[t - s].T for t in quarters] for s in quarters])
    covariance += error_sd**2 * np.eye(len(covariance))
    values = data.to_numpy().ravel()
    seen = np.isfinite(values)
    return multivariate_normal(cov=covariance[np.ix_(seen, seen)]).logpdf(values[seen])
