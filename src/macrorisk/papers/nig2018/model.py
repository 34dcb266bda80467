"""The New Keynesian model of Ngo, Isakin and Gourio (2018), eqs. (24) to (37), at the values of Table 1.

``a`` and ``b`` are the logs of productivity and of the discount factor over their steady states, and ``pi``
and ``i`` are gross quarterly rates. Government spending is a fixed share of GDP.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from macrorisk.errors import NoEquilibriumError
from macrorisk.model.declaration import Model
from macrorisk.model.grid import Grid, Uniform

if TYPE_CHECKING:
    from macrorisk.solvers.solution import Solution

GREAT_RECESSION_GDP = -6.5  # Percent from the steady state, section 3.5.


def state_with(solution: "Solution", targets: Mapping[str, float]) -> np.ndarray:
    """The state of a quarter whose variables meet ``targets``.

    One target moves the preference shock alone; two move technology as well.
    """
    from scipy.optimize import root

    moved = [solution.shock_row(shock) for shock in ("preference", "technology")[: len(targets)]]
    rows = solution.variable_rows(list(targets))

    def after(sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        shocks = np.zeros((len(solution.shock_names), 1))
        shocks[moved, 0] = sizes
        state, variables = solution.step(solution.steady_state, shocks)
        return state[:, 0], variables[rows, 0] - list(targets.values())

    state, misses = after(root(lambda sizes: after(sizes)[1], [8.0, 0.0][: len(targets)]).x)
    if np.abs(misses).max() > 1e-6:
        raise NoEquilibriumError(f"no state of model {solution.model.name!r} has {dict(targets)}.")
    return state


NIG = Model(
    name="nig2018",
    description="New Keynesian model with a ZLB (Ngo, Isakin and Gourio, 2018)",
    variables="c n y real_gdp w pi i a b gdp inflation interest_rate gdp_growth consumption_growth",
    shocks={"technology": "e_a", "preference": "e_beta"},
    parameters={
        "beta": 0.995,
        "gamma": 1.0,
        "eta": 1.0,
        "epsilon": 7.66,
        "varphi": 495.8,
        "phi_pi": 1.75,
        "phi_y": 0.125,
        "rho_beta": 0.85,
        "sigma_beta": 0.0013,
        "rho_a": 0.9,
        "sigma_a": 0.0025,
        "pi_bar": 1.0,
        "g_share": 0.2,
        "n_bar": 1 / 3,
        "lower_bound": 1.0,
    },
    equations={
        "preference": "b = rho_beta*b(-1) + sigma_beta*e_beta",
        "technology": "a = rho_a*a(-1) + sigma_a*e_a",
        "labor supply": "w = chi * n^eta * c^gamma",
        "euler": "1 = E[beta*exp(b) * (c/c(+1))^gamma * i/pi(+1)]",
        "phillips": """varphi*(pi - 1)*pi = 1 - epsilon + epsilon*w/exp(a)
            + varphi*E[beta*exp(b) * (c/c(+1))^gamma * (pi(+1) - 1)*pi(+1) * y(+1)/y]""",
        "policy": "i = max(lower_bound, i_bar * (real_gdp/gdp_bar)^phi_y * (pi/pi_bar)^phi_pi)",
        "production": "y = exp(a)*n",
        "spending": "real_gdp = c/(1 - g_share)",
        "resources": "real_gdp = (1 - varphi/2*(pi - 1)^2)*y",
        "gdp, percent from steady state": "gdp = 100*(real_gdp/gdp_bar - 1)",
        "inflation, percent a year": "inflation = 400*(pi - 1)",
        "interest rate, percent a year": "interest_rate = 400*(i - 1)",
        "gdp growth, percent a quarter": "gdp_growth = 100*log(real_gdp/real_gdp(-1))",
        "consumption growth, percent a quarter": "consumption_growth = 100*log(c/c(-1))",
    },
    steady_state={
        "pi": "pi_bar",
        "i_bar": "pi_bar/beta",
        "n": "n_bar",
        "y": "n",
        "gdp_bar": "(1 - varphi/2*(pi - 1)^2)*y",
        "c": "(1 - g_share)*gdp_bar",
        "w": "(epsilon - 1 + varphi*(1 - beta)*(pi - 1)*pi)/epsilon",
        "chi": "w/(n^eta * c^gamma)",
    },
    reported="gdp inflation interest_rate gdp_growth consumption_growth",
    states={"great-recession": lambda solution: state_with(solution, {"gdp": GREAT_RECESSION_GDP})},
    solver="global",
    grid=Grid(
        axes={
            "a": Uniform(41, "6*sigma_a/sqrt(1 - rho_a^2)", nodes=21),
            "b": Uniform(
                121, "7*sigma_beta/sqrt(1 - rho_beta^2)", below="5*sigma_beta/sqrt(1 - rho_beta^2)", nodes=41
            ),
        },
        unknowns=("c", "pi"),
    ),
)

MODELS = {NIG.name: NIG}
