"""The models of Atkinson, Richter and Throckmorton (2020), assembled from one set of equations.

Trending variables are divided by productivity, whose gross growth is ``z``. Rates are gross and quarterly.
``y`` is gross output, ``gdp`` is output net of adjustment and utilization costs, ``lam`` is the inverse of
marginal utility and ``v`` is utilization. The data generator has sticky wages and capital; the estimated
models drop one or both.
"""

from typing import TYPE_CHECKING

import numpy as np

from macrorisk.estimation.priors import Beta, InverseGammaVariance, Normal, Prior
from macrorisk.model.declaration import Model
from macrorisk.model.grid import Axis, Grid, Rouwenhorst, Uniform

if TYPE_CHECKING:
    from macrorisk.solvers.solution import Solution

RECESSION_SHOCK, RECESSION_QUARTERS = 1.5, 4

_PARAMETERS = {
    "beta": 0.9949,
    "eta": 1 / 3,
    "theta_p": 6.0,
    "nbar": 1 / 3,
    "sbar": 1.0058,
    "zbar": 1.0034,
    "pibar": 1.0053,
    "varphi_p": 100.0,
    "h": 0.8,
    "rho_s": 0.8,
    "rho_i": 0.8,
    "sigma_z": 0.005,
    "sigma_s": 0.005,
    "sigma_i": 0.002,
    "phi_pi": 2.0,
    "phi_y": 0.5,
    "lower_bound": 1.0,
}
_WAGE_PARAMETERS = {"theta_w": 6.0, "varphi_w": 100.0}
_CAPITAL_PARAMETERS = {"alpha": 0.35, "delta": 0.025, "nu": 4.0, "sigma_v": 5.0}
CALMER_SHOCKS = {"sigma_z": 0.004, "sigma_s": 0.004}  # Appendix E.7, with and without government spending.
_SPENDING_PARAMETERS = {"gbar": 0.2129, "rho_g": 0.8, "sigma_g": 0.004, **CALMER_SHOCKS}

_PRIORS: dict[str, Prior] = {
    "varphi_p": Normal(100, 25, lower=0),
    "h": Beta(0.8, 0.1),
    "rho_s": Beta(0.8, 0.1),
    "rho_i": Beta(0.8, 0.1),
    "sigma_z": InverseGammaVariance(0.005, 0.005),
    "sigma_s": InverseGammaVariance(0.005, 0.005),
    "sigma_i": InverseGammaVariance(0.002, 0.002),
    "phi_pi": Normal(2, 0.25),
    "phi_y": Normal(0.5, 0.25, lower=0),
}

_DISCOUNT = "beta*lam/lam(+1)"
_CORE = {
    "productivity": "z = zbar + sigma_z*e_z",
    "risk premium": "s = (1 - rho_s)*sbar + rho_s*s(-1) + sigma_s*e_s",
    "notional rate": "i_n = i_n(-1)^rho_i*(ibar*(pi/pibar)^phi_pi*yg^phi_y)^(1 - rho_i)*exp(sigma_i*e_i)",
    "lower bound": "i = max(lower_bound, i_n)",
    "marginal utility": "lam = c - h*c(-1)/z",
    "flexible wage": "w_f = chi * n^eta * lam",
    "bonds": f"1 = E[{_DISCOUNT} * s*i/(z(+1)*pi(+1))]",
    "prices": f"""varphi_p*(pi/pibar - 1)*pi/pibar = 1 - theta_p + theta_p*mc
        + varphi_p*E[{_DISCOUNT} * (pi(+1)/pibar - 1)*pi(+1)/pibar * y(+1)/y]""",
}
_STICKY_WAGES = {
    "wage growth": "wg = pi/pibar * z*w/(zbar*w(-1))",
    "wages": f"""varphi_w*(wg - 1)*wg = ((1 - theta_w)*w + theta_w*w_f)*n/y
        + varphi_w*E[{_DISCOUNT} * (wg(+1) - 1)*wg(+1) * y(+1)/y]""",
}
_CAPITAL = {
    "production": "y = (v*k(-1)/z)^alpha * n^(1 - alpha)",
    "labor demand": "w = (1 - alpha)*mc*y/n",
    "capital demand": "rk = alpha*mc*z*y/(v*k(-1))",
    "utilization": "rk = rkbar*exp(sigma_v*(v - 1))",
    "utilization cost": "u = (rk - rkbar)/sigma_v",
    "investment growth": "xg = z*x/(zbar*x(-1))",
    "accumulation": "k = (1 - delta)*k(-1)/z + x*(1 - nu/2*(xg - 1)^2)",
    "capital": f"q = E[{_DISCOUNT} * (rk(+1)*v(+1) - u(+1) + (1 - delta)*q(+1))/z(+1)]",
    "investment": f"""1 = q*(1 - nu/2*(xg - 1)^2 - nu*(xg - 1)*xg)
        + nu*zbar*E[{_DISCOUNT} * q(+1)*xg(+1)^2*(xg(+1) - 1)/z(+1)]""",
}
# The investment condition folds back at xg = 2/3, and then has no root in far corners of the grid. A penalty
# on cutting investment by more than a fifth in one quarter keeps it monotone.
_UNFOLDED = {"investment": _CAPITAL["investment"] + " + 100*(max(0.8, xg) - xg)^2"}
_NO_CAPITAL = {"production": "y = n", "labor demand": "w = mc*y/n"}
_REPORTS = {
    "output_growth": "400*(yg - 1)",
    "inflation": "400*(pi - 1)",
    "interest_rate": "400*(i - 1)",
    "notional_rate": "400*(i_n - 1)",
}


def recession_shocks(solution: "Solution", quarters: int, size: float = RECESSION_SHOCK) -> np.ndarray:
    """Four risk-premium shocks of ``size`` and then none, (quarters, shocks, 1)."""
    shocks = np.zeros((quarters, len(solution.shock_names), 1))
    shocks[:RECESSION_QUARTERS, solution.shock_row("risk-premium")] = size
    return shocks


def recession_state(solution: "Solution", size: float = RECESSION_SHOCK) -> np.ndarray:
    """The state after those four shocks, from the deterministic steady state."""
    return solution.paths(solution.steady_state, recession_shocks(solution, RECESSION_QUARTERS, size))[1][
        :, 0
    ]


def _equations(wages: bool, capital: bool, spending: bool) -> dict[str, str]:
    costs = "varphi_p/2*(pi/pibar - 1)^2" + (" - varphi_w/2*(wg - 1)^2" if wages else "")
    # Last quarter's GDP is spelled in the states that the model has anyway, which saves the grid an axis.
    demand = "c + x" if capital else "c"
    past_gdp = "(c(-1) + x(-1))" if capital else "c(-1)"
    equations = {
        **_CORE,
        **(_STICKY_WAGES if wages else {"labor supply": "w = w_f"}),
        **(_CAPITAL if capital else _NO_CAPITAL),
        "gdp": f"gdp = (1 - {costs})*y" + (" - u*k(-1)/z" if capital else ""),
        "resources": f"{demand} = gdp",
        "gdp growth": f"yg = z*gdp/(zbar*{past_gdp})",
    }
    if spending:
        equations |= {
            "spending": "g = (1 - rho_g)*gbar + rho_g*g(-1) + sigma_g*e_g",
            "private share": "private = 1 - g",
            "resources": f"{demand} = private*gdp",
            "gdp growth": f"yg = z*gdp*private(-1)/(zbar*{past_gdp})",
            "consumption growth": "cg = z*c/(zbar*c(-1))",
        }
    return equations | {name.replace("_", " ") + ", %": f"{name} = {text}" for name, text in _REPORTS.items()}


def _steady_state(wages: bool, capital: bool, spending: bool) -> dict[str, str | float]:
    """Hours stay at ``nbar`` for all parameter values, so ``chi`` is derived."""
    levels: dict[str, str | float] = {"z": "zbar", "s": "sbar", "pi": "pibar", "yg": 1, "n": "nbar"}
    levels |= {"ibar": "zbar*pibar/(beta*sbar)", "i_n": "ibar", "i": "ibar", "mc": "(theta_p - 1)/theta_p"}
    if capital:
        levels |= {"v": 1, "q": 1, "xg": 1, "u": 0, "rkbar": "zbar/beta - 1 + delta", "rk": "rkbar"}
        levels |= {"k": "zbar*n*(alpha*mc/rk)^(1/(1 - alpha))", "x": "(1 - (1 - delta)/zbar)*k"}
        levels |= {"y": "(k/zbar)^alpha * n^(1 - alpha)", "w": "(1 - alpha)*mc*y/n"}
    else:
        levels |= {"y": "n", "w": "mc"}
    if spending:
        levels |= {"g": "gbar", "private": "1 - g", "cg": 1}
    levels |= {"gdp": "y", "c": ("private*y" if spending else "y") + (" - x" if capital else "")}
    levels |= {"wg": 1, "w_f": "w*(theta_w - 1)/theta_w"} if wages else {"w_f": "w"}
    return levels | {"lam": "(1 - h/zbar)*c", "chi": "w_f/(n^eta*lam)"}


def _grid(wages: bool, capital: bool, spending: bool) -> Grid:
    """Appendix B's grid, with the widths of ``c`` and ``i_n`` exchanged: as printed it misses most of c."""
    axes: dict[str, Axis] = {"c": Uniform(7, "0.06*c"), "i_n": Uniform(7, "0.025*i_n")}
    unknowns = ["c", "pi"]
    if capital:
        axes |= {"k": Uniform(11, "0.08*k"), "x": Uniform(7, "0.15*x")}
        unknowns += ["xg", "v", "q"]
    if wages:
        axes["w"] = Uniform(7, "0.04*w")
        unknowns += ["wg"]
    if spending:
        axes |= {"private": Uniform(3, "2*sigma_g/sqrt(1 - rho_g^2)"), "g": Rouwenhorst(7)}
    axes |= {"s": Rouwenhorst(13), "z": Rouwenhorst(7), "e_i": Rouwenhorst(7)}
    return Grid(axes, unknowns, overrides=_UNFOLDED if capital else {})


def _model(name: str, description: str, *, wages: bool, capital: bool, spending: bool = False) -> Model:
    parameters = dict(_PARAMETERS)
    for included, extra in (
        (wages, _WAGE_PARAMETERS),
        (capital, _CAPITAL_PARAMETERS),
        (spending, _SPENDING_PARAMETERS),
    ):
        parameters |= extra if included else {}
    levels = _steady_state(wages, capital, spending)
    shocks = {"technology": "e_z", "risk-premium": "e_s", "monetary": "e_i"}
    priors = dict(_PRIORS)
    if spending:
        shocks["spending"] = "e_g"
        priors = {
            **centred_priors(parameters),
            "rho_g": Beta(0.8, 0.1),
            "sigma_g": InverseGammaVariance(0.004, 0.004),
        }
    return Model(
        name=f"art2019-{name}",
        description=f"{description} (Atkinson, Richter and Throckmorton, 2020)",
        variables=[*(name for name in levels if name not in ("ibar", "rkbar", "chi")), *_REPORTS],
        shocks=shocks,
        parameters=parameters,
        equations=_equations(wages, capital, spending),
        steady_state=levels,
        reported=tuple(_REPORTS),
        observables=("yg", "pi", "i", "cg") if spending else ("yg", "pi", "i"),
        priors=priors,
        states={"recession": recession_state},
        solver="global",
        grid=_grid(wages, capital, spending),
    )


def centred_priors(truth: dict[str, float]) -> dict[str, Prior]:
    """The paper's priors, with those of the shocks' sizes moved to ``truth``: mean and s.d. both equal it."""
    sizes = [name for name in _PRIORS if name.startswith("sigma")]
    return _PRIORS | {name: InverseGammaVariance(truth[name], truth[name]) for name in sizes}


SMALL = _model("small", "Small New Keynesian model with a ZLB", wages=False, capital=False)
WAGES = _model("wages", "The small model with sticky wages", wages=True, capital=False)
MEDIUM = _model("medium", "Medium-scale model with sticky wages and capital", wages=True, capital=True)
SMALL_SPENDING = _model(
    "small-spending", "The small model with government", wages=False, capital=False, spending=True
)
MEDIUM_SPENDING = _model(
    "medium-spending", "The medium model with government", wages=True, capital=True, spending=True
)

MODELS = {model.name: model for model in (SMALL, WAGES, MEDIUM, SMALL_SPENDING, MEDIUM_SPENDING)}
