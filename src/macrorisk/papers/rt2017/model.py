"""The two models of Richter and Throckmorton (2017), at the posterior means of Table 2.

Trending variables are divided by technology, and rates are gross and quarterly. ``vol_g`` and ``vol_s`` are
the logs of the two volatilities over their steady states, and ``mp`` is the one state through which the
lagged notional rate and lagged GDP enter the policy rule (appendix C). Setting ``lower_bound`` to zero gives
the twin without a ZLB.
"""

from dataclasses import replace

from macrorisk.estimation.priors import Beta, Gamma, InverseGamma, Normal
from macrorisk.model.declaration import Model
from macrorisk.model.grid import Grid, Rouwenhorst, Uniform

_ESTIMATED = {
    "gamma": (3.00551, Gamma(2.0, 0.5)),
    "varphi": (141.00914, Normal(100.0, 20.0)),
    "phi_pi": (2.54332, Normal(2.0, 0.25)),
    "phi_y": (1.04678, Normal(0.5, 0.2)),
    "g_bar": (1.00439, Normal(1.004, 0.001)),
    "pi_bar": (1.00649, Normal(1.0055, 0.001)),
    "rho_i": (0.84086, Beta(0.6, 0.2)),
    "rho_g": (0.51433, Beta(0.4, 0.2)),
    "rho_s": (0.91050, Beta(0.6, 0.2)),
    "rho_vol_g": (0.95721, Beta(0.6, 0.2)),
    "rho_vol_s": (0.93308, Beta(0.6, 0.2)),
    "sigma_i": (0.00127, InverseGamma(0.0025, 0.0025)),
    "sigma_g": (0.00371, InverseGamma(0.0075, 0.0075)),
    "sigma_s": (0.00139, InverseGamma(0.0025, 0.0025)),
    "sigma_vol_g": (0.11216, InverseGamma(0.1, 0.025)),
    "sigma_vol_s": (0.11855, InverseGamma(0.1, 0.025)),
}
_CALIBRATED = {"beta": 0.9987, "eta": 1 / 3, "theta": 6.0, "n_bar": 1 / 3, "lower_bound": 1.0}

_SHARED_VARIABLES = """
    c y gdp n w mc pi i i_n mp g s vol_g vol_s
    dlog_gdp log_inflation log_rate financial_uncertainty
    c_hat pi_hat g_hat rate_hat gdp_growth consumption_growth inflation interest_rate notional_rate"""
_SHARED_EQUATIONS = {
    "growth": "g = (1 - rho_g)*g_bar + rho_g*g(-1) + sigma_g*exp(vol_g)*e_g",
    "growth volatility": "vol_g = rho_vol_g*vol_g(-1) + sigma_vol_g*e_vol_g",
    "risk premium": "s = 1 - rho_s + rho_s*s(-1) + sigma_s*exp(vol_s)*e_s",
    "risk premium volatility": "vol_s = rho_vol_s*vol_s(-1) + sigma_vol_s*e_vol_s",
    "labor supply": "w = chi * n^eta * c^gamma",
    "euler": "1 = beta*E[(c/c(+1))^gamma * s*i/(pi(+1)*g(+1))]",
    "phillips": """varphi*(pi/pi_bar - 1)*pi/pi_bar = 1 - theta + theta*mc
        + beta*varphi*E[(c/c(+1))^gamma * (pi(+1)/pi_bar - 1)*pi(+1)/pi_bar * y(+1)/y]""",
    "lower bound": "i = max(lower_bound, i_n)",
    "policy rule": """i_n = mp(-1)
        * exp((1 - rho_i)*(log(i_bar) + phi_pi*pi_hat + phi_y*(g_hat + log(gdp))) + sigma_i*e_i)""",
    "policy state": "mp = i_n^rho_i * gdp^(phi_y*(rho_i - 1))",
    "gdp": "gdp = (1 - varphi/2*(pi/pi_bar - 1)^2)*y",
    # The observables of section 4.2.
    "observed growth": "dlog_gdp = log(g*gdp/gdp(-1))",
    "observed inflation": "log_inflation = log(pi)",
    "observed rate": "log_rate = log(i)",
    "risk premium uncertainty": "financial_uncertainty = sigma_s*exp(rho_vol_s*vol_s + sigma_vol_s^2)",
    # Log deviations, for the Euler decomposition.
    "consumption gap": "c_hat = log(c) - log(c_bar)",
    "inflation gap": "pi_hat = log(pi) - log(pi_bar)",
    "growth gap": "g_hat = log(g) - log(g_bar)",
    "bond return gap": "rate_hat = log(s*i/i_bar)",
    # Compounded percent a year, as in Table 3.
    "annual gdp growth": "gdp_growth = 100*((g*gdp/gdp(-1))^4 - 1)",
    "annual consumption growth": "consumption_growth = 100*((g*c/c(-1))^4 - 1)",
    "annual inflation": "inflation = 100*(pi^4 - 1)",
    "annual rate": "interest_rate = 100*(i^4 - 1)",
    "annual notional rate": "notional_rate = 100*(i_n^4 - 1)",
}
_SHARED_STEADY_STATE = {
    "g": "g_bar",
    "pi": "pi_bar",
    "i_bar": "g_bar*pi_bar/beta",
    "i_n": "i_bar",
    "n": "n_bar",
    "mc": "(theta - 1)/theta",
}
_HOUSEHOLD_STEADY_STATE = {"c_bar": "c", "chi": "w/(n^eta * c^gamma)"}


def _level_shock(half_width: str) -> Uniform:
    return Uniform(7, half_width, nodes=7, rule="rouwenhorst")


_BASELINE_GRID = Grid(
    axes={
        "e_i": Rouwenhorst(4),
        "vol_g": Rouwenhorst(9),
        "vol_s": Rouwenhorst(7),
        "g": _level_shock("0.03*g"),
        "s": _level_shock("0.02*s"),
        "mp": Uniform(7, "0.02*mp"),
    },
    unknowns=("c", "pi"),
    degree=3,
)

BASELINE = Model(
    name="rt2017",
    description="New Keynesian model with a ZLB and stochastic volatility (Richter and Throckmorton, 2017)",
    variables=_SHARED_VARIABLES,
    shocks={
        "monetary": "e_i",
        "growth": "e_g",
        "risk-premium": "e_s",
        "growth-volatility": "e_vol_g",
        "risk-premium-volatility": "e_vol_s",
    },
    parameters={name: mean for name, (mean, _) in _ESTIMATED.items()} | _CALIBRATED,
    equations=_SHARED_EQUATIONS | {"production": "y = n", "marginal cost": "mc = w", "resources": "gdp = c"},
    steady_state=_SHARED_STEADY_STATE | {"c": "n", "w": "mc"} | _HOUSEHOLD_STEADY_STATE,
    reported="gdp_growth inflation interest_rate macro_uncertainty",
    observables="dlog_gdp log_inflation log_rate macro_uncertainty financial_uncertainty",
    standardized="macro_uncertainty financial_uncertainty",
    measurement_error={
        "dlog_gdp": 0.00268,
        "log_inflation": 0.00109,
        "log_rate": 0.00094,
        "macro_uncertainty": 0.44721,
        "financial_uncertainty": 0.44721,
    },
    priors={name: prior for name, (_, prior) in _ESTIMATED.items()},
    solver="global",
    grid=_BASELINE_GRID,
    conditional_sd={"macro_uncertainty": "g(+1)*c(+1)/c"},
)

# Eq. (20) has the 1/2 on its squared term that eq. (21) implies and the paper omits. Given eq. (16),
# eqs. (17) and (18) are the two factor demands below. The paper gives no measurement error for investment.
CAPITAL = replace(
    BASELINE,
    name="rt2017-capital",
    description="The same with capital and investment adjustment costs (section 6)",
    variables=_SHARED_VARIABLES + " x k q rk xg dlog_investment",
    parameters={**BASELINE.parameters, "alpha": 0.19, "delta": 0.025, "varphi_x": 4.06},
    equations=_SHARED_EQUATIONS
    | {
        "production": "y = (k(-1)/g)^alpha * n^(1 - alpha)",
        "labor demand": "mc = w*n/((1 - alpha)*y)",
        "capital demand": "rk = alpha*mc*y*g/k(-1)",
        "capital euler": "q = beta*E[(c/c(+1))^gamma * (rk(+1) + (1 - delta)*q(+1))/g(+1)]",
        "investment": """1 = q*(1 - varphi_x/2*(xg - 1)^2 - varphi_x*xg*(xg - 1))
            + beta*varphi_x*g_bar*E[q(+1) * (c/c(+1))^gamma * xg(+1)^2*(xg(+1) - 1)/g(+1)]""",
        "investment growth": "xg = g*x/(g_bar*x(-1))",
        "capital": "k = (1 - delta)*k(-1)/g + x*(1 - varphi_x/2*(xg - 1)^2)",
        "resources": "gdp = c + x",
        "observed investment growth": "dlog_investment = log(g_bar*xg)",
    },
    steady_state=_SHARED_STEADY_STATE
    | {
        "q": "1",
        "rk": "g_bar/beta - 1 + delta",
        "k": "g_bar*n*(alpha*mc/rk)^(1/(1 - alpha))",
        "y": "(k/g_bar)^alpha * n^(1 - alpha)",
        "x": "(1 - (1 - delta)/g_bar)*k",
        "c": "y - x",
        "w": "(1 - alpha)*mc*y/n",
    }
    | _HOUSEHOLD_STEADY_STATE,
    observables=(*BASELINE.observables, "dlog_investment"),
    # The paper calibrates these two at the estimates of Gust et al. (2017), whose priors they have here.
    priors={**BASELINE.priors, "alpha": Normal(0.3, 0.05), "varphi_x": Gamma(4.0, 1.0)},
    grid=Grid(
        axes={
            **_BASELINE_GRID.axes,
            "vol_g": Rouwenhorst(7),
            "s": _level_shock("0.015*s"),
            "x": Uniform(7, "0.10*x"),
            "k": Uniform(11, "0.07*k"),
        },
        unknowns=("c", "pi", "x", "q"),
        degree=2,
    ),
)

MODELS = {model.name: model for model in (BASELINE, CAPITAL)}
