"""The model of Bianchi, Kung and Tirskikh (2023), at the posterior means of their Table 1.

The article prints the primitives but not the equilibrium conditions; docs/replication/bkt2023.md derives
them. Real quantities are divided by the stochastic trend Z, investment and capital also by Upsilon^t, and
`q` and `rk` are multiplied by Upsilon^t. `s` is consumption net of habit, `v` lifetime utility and `ce` its
certainty equivalent.

Every asset is priced relative to the real bond, `Rf*E[M(+1)]`, which equals one. That changes no solution,
but leaves each equation with exactly one of the five risk wedges of the paper's section 4.3.
"""

from operator import methodcaller

from macrorisk.model.declaration import Model
from macrorisk.model.switching import Chain, Switching
from macrorisk.papers.bkt2023.priors import PRIORS

LONGEST_BOND = 20
YEARS = range(1, 6)

POSTERIOR_MEANS = {
    "beta": 0.9870,
    "rho_beta": 0.9823,
    "h": 0.9031,
    "gamma": 16.3603,
    "tau": 8.9612,
    "zeta_B": 0.001476,
    "rho_zetaB": 0.8436,
    "mu_star": 0.001699,
    "rho_x": 0.7252,
    "alpha": 0.0592,
    "delta_0": 0.0148,
    "delta_2": 8.0457,
    "phi_I": 7.3164,
    "rho_Upsilon": 0.9573,
    "kappa_R": 0.000773,
    "rho_chi": 0.0403,
    "kappa_pi": 0.9438,
    "rho_r": 0.8205,
    "rho_pi": 1.5820,
    "rho_y": 0.2049,
    "pi_ss": 0.0089,
    "pistar": 0.0208,
    "eta_g": 0.1321,
    "sigma_beta_low": 0.019925,
    "sigma_beta_high": 0.037479,
    "sigma_x_low": 0.003124,
    "sigma_x_high": 0.007594,
    "sigma_R": 0.001219,
    "sigma_chi": 0.005038,
    "sigma_Upsilon": 0.004283,
    "sigma_g": 0.027697,
    "sigma_zetaB": 0.000842,
    "stay_demand_low": 0.9850,
    "stay_demand_high": 0.9796,
    "stay_supply_low": 0.9312,
    "stay_supply_high": 0.9225,
    # Table 1 gives measurement errors no unit. They are read as percent a quarter, and annualized here.
    "error_gdp_growth": 4 * 0.1755,
    "error_inflation": 4 * 0.0485,
    "error_investment_growth": 4 * 0.7311,
    "error_consumption_growth": 4 * 0.2115,
    "error_investment_price_growth": 4 * 0.4000,
    "error_yield_1y": 4 * 0.0102,
    "error_yield_2y": 4 * 0.0078,
    "error_yield_3y": 4 * 0.0068,
    "error_yield_4y": 4 * 0.0081,
    "error_yield_5y": 4 * 0.0152,
}

# What the article leaves open. The first five were chosen because they reproduce its tables.
OPEN_CHOICES = {
    "markup_as_printed": 0.0,  # 1: sigma_chi moves log lambda_p; 0: it moves the Phillips curve one for one
    "liquidity_as_printed": 0.0,  # 1: sigma_zetaB moves log zeta_B; 0: it moves the bond's return one for one
    "rate_follows_target": 1.0,  # log(R*/R_ss) is this multiple of pistar
    "labor_ss": 1.0,
    "rho_g": 0.98,
    "Upsilon": 1.0052,  # the mean quarterly fall in the relative price of investment, 1984Q2 to 2019Q4
}

OBSERVABLES = (
    "gdp_growth",
    "inflation",
    "funds_rate",
    "consumption_growth",
    "investment_growth",
    "investment_price_growth",
    *(f"yield_{years}y" for years in YEARS),
)

_ECONOMY = {
    "habit": "s = c - h*c(-1)/z",
    "discount_factor": "discount = 1/(1 + (1/beta - 1)*exp(b))",
    "utility": "log(v) = (1 - discount)*(log(s) - tau_0*L**(1 + tau)/(1 + tau)) + discount*log(ce)",
    "certainty_equivalent": "1 = E[(v(+1)*z(+1)/ce)**(1 - gamma)]",
    "pricing_kernel": "M = discount(-1)*(1 - discount)/(1 - discount(-1))"
    "*(v*z/ce(-1))**(1 - gamma)*s(-1)/(s*z)",
    "labor_supply": "w = tau_0*L**tau*s",
    "real_bond": "1 = Rf*E[M(+1)]",
    "nominal_bond": "R*E[M(+1)/Pi(+1)] = (1 - zeta_B*s*exp(liquidity_scale*liq))*Rf*E[M(+1)]",
    "capital_payoff": "payoff = (rk*U + q*(1 - depreciation))/Upsilon",
    "capital_demand": "E[M(+1)*payoff(+1)/q] = Rf*E[M(+1)]",
    "investment_ratio": "gi = z*Upsilon*i/i(-1)",
    "investment_demand": "exp(-zU) = q*(1 - phi_I/2*(gi - gI)**2 - phi_I*(gi - gI)*gi)"
    " + E[M(+1)*q(+1)/Upsilon*phi_I*(gi(+1) - gI)*gi(+1)**2]",
    "wear": "depreciation = delta_0 + delta_1*(U - 1) + delta_2/2*(U - 1)**2",
    "accumulation": "k = (1 - depreciation)*k(-1)/(z*Upsilon) + (1 - phi_I/2*(gi - gI)**2)*i",
    "utilization": "rk = q*(delta_1 + delta_2*(U - 1))",
    "production": "y = (U*k(-1)/(z*Upsilon))**alpha*L**(1 - alpha)",
    "labor_demand": "w*L = (1 - alpha)*mc*y",
    "capital_rental": "rk*U*k(-1)/(z*Upsilon) = alpha*mc*y",
    "indexation": "p = Pi/(exp(kappa_pi*pi_ss)*Pi(-1)**(1 - kappa_pi))",
    "price_setting": "phi_R*(p - 1)*p = mc + (mc - 1)*(nu - 1)*exp(-markup_scale*mk)"
    " + phi_R*E[M(+1)*z(+1)*y(+1)/y*(p(+1) - 1)*p(+1)]",
    "resources": "y = c + exp(-zU)*i + eta_g*y_ss*exp(G) + phi_R/2*(p - 1)**2*y",
    "policy": "log(R/R_ss) = rho_r*log(R(-1)/R_ss)"
    " + (1 - rho_r)*(rho_pi*(log(Pi) - pi_ss) + rho_y*log(y/y_ss)) + sigma_R*e_R",
    "trend_growth": "z = exp(mu_star + x)",
    "preference": "b = rho_beta*b(-1) + sigma_beta*e_beta",
    "technology": "x = rho_x*x(-1) + sigma_x*e_x",
    "markup": "mk = rho_chi*mk(-1) + sigma_chi*e_chi",
    "investment_price": "zU = rho_Upsilon*zU(-1) + sigma_Upsilon*e_Upsilon",
    "government": "G = rho_g*G(-1) + sigma_g*e_g",
    "liquidity": "liq = rho_zetaB*liq(-1) + sigma_zetaB*e_zetaB",
}

_STEADY_STATE = {
    "g": "exp(mu_star)",
    "gI": "g*Upsilon",
    "phi_R": "(nu - 1)/kappa_R",
    "delta_1": "gI/beta - 1 + delta_0",
    **dict.fromkeys(("b", "x", "mk", "zU", "G", "liq"), "0"),
    **dict.fromkeys(("U", "q", "p"), "1"),
    "L": "labor_ss",
    "z": "g",
    "gi": "gI",
    "discount": "beta",
    "depreciation": "delta_0",
    "M": "beta/g",
    "Rf": "g/beta",
    "payoff": "g/beta",
    "rk": "delta_1",
    "mc": "(nu - 1)/nu",
    "k": "gI*L*(alpha*mc/rk)**(1/(1 - alpha))",
    "y_ss": "(k/gI)**alpha*L**(1 - alpha)",
    "y": "y_ss",
    "i": "(1 - (1 - delta_0)/gI)*k",
    "c": "(1 - eta_g)*y - i",
    "s": "(1 - h/g)*c",
    "w": "(1 - alpha)*mc*y/L",
    "tau_0": "w/(s*L**tau)",
    "v": "s*exp(beta*mu_star/(1 - beta) - tau_0*L**(1 + tau)/(1 + tau))",
    "ce": "g*v",
    "Pi": "exp(pi_ss)",
    "R_ss": "(1 - zeta_B*s)*Pi*Rf",
    "R": "R_ss",
    "markup_scale": "markup_as_printed + (1 - markup_as_printed)*nu/kappa_R",
    "liquidity_scale": "liquidity_as_printed + (1 - liquidity_as_printed)*(1/(zeta_B*s) - 1)",
    # Long-run root mean squares, for solvers that ignore the regimes.
    "demand_high": "(1 - stay_demand_low)/(2 - stay_demand_low - stay_demand_high)",
    "supply_high": "(1 - stay_supply_low)/(2 - stay_supply_low - stay_supply_high)",
    "sigma_beta": "sqrt((1 - demand_high)*sigma_beta_low**2 + demand_high*sigma_beta_high**2)",
    "sigma_x": "sqrt((1 - supply_high)*sigma_x_low**2 + supply_high*sigma_x_high**2)",
    "c_ss": "c",
    "i_ss": "i",
}
_LEVELS = "b x mk zU G liq discount depreciation"
_LOGS = "c s v ce M L w y i gi k U q rk payoff Rf R Pi p mc z"


def _term_structure(prefix: str, rate: str, deflator: str) -> tuple[dict[str, str], dict[str, str]]:
    """Equations and steady states of bond prices P_n and of sums of the next n expected short rates."""
    price, rates = f"{prefix}_price", f"{prefix}_rates"
    equations = {f"{price}_1": f"{price}_1 = 1/{rate}", f"{rates}_1": f"{rates}_1 = log({rate})"}
    steady = {f"{price}_1": f"1/{rate}", f"{rates}_1": f"log({rate})"}
    for n in range(2, LONGEST_BOND + 1):
        payoff = f"E[M(+1)*{price}_{n - 1}(+1)/{deflator.format(lead='(+1)')}]"
        equations[f"{price}_{n}"] = f"{price}_{n} = {payoff}/(Rf*E[M(+1)])"
        equations[f"{rates}_{n}"] = f"{rates}_{n} = log({rate}) + E[{rates}_{n - 1}(+1)]"
        steady[f"{price}_{n}"] = f"M*{price}_{n - 1}/{deflator.format(lead='')}"
        steady[f"{rates}_{n}"] = f"{n}*log({rate})"
    return equations, steady


_NOMINAL, _NOMINAL_STEADY = _term_structure("nominal", "R", "Pi{lead}")
_REAL, _REAL_STEADY = _term_structure("real", "Rf", "1")

# Percent a year, except the three detrended levels, which are in percent.
_SERIES = {
    "gdp_growth": "400*log(z*y/y(-1))",
    "inflation": "400*log(Pi)",
    "funds_rate": "400*log(R)",
    "consumption_growth": "400*log(z*c/c(-1))",
    "investment_growth": "400*log(gi)",
    "investment_price_growth": "-400*(log(Upsilon) + zU - zU(-1))",
    **{f"yield_{n}y": f"-100*log(nominal_price_{4 * n})/{n}" for n in YEARS},
    "real_rate": "400*log(Rf)",
    **{f"real_yield_{n}y": f"-100*log(real_price_{4 * n})/{n}" for n in YEARS},
    "slope": "yield_5y - yield_1y",
    "real_slope": "real_yield_5y - real_yield_1y",
    "term_premium": "yield_5y - 20*nominal_rates_20",
    "real_term_premium": "real_yield_5y - 20*real_rates_20",
    "inflation_risk_premium": "term_premium - real_term_premium",
    "investment_return": "400*log(payoff/q(-1))",
    "gdp": "100*log(y/y_ss)",
    "consumption": "100*log(c/c_ss)",
    "investment": "100*log(i/i_ss)",
}

_BONDS = [*_NOMINAL, *_REAL]

MODEL = Model(
    name="bkt2023",
    description="Bianchi, Kung and Tirskikh (2023): switching uncertainty and the yield curve",
    variables=" ".join([_LEVELS, _LOGS, *_BONDS, *_SERIES]),
    shocks={
        "preference": "e_beta",
        "technology": "e_x",
        "monetary": "e_R",
        "markup": "e_chi",
        "investment-price": "e_Upsilon",
        "government": "e_g",
        "liquidity": "e_zetaB",
    },
    parameters={**POSTERIOR_MEANS, "nu": 6.0, **OPEN_CHOICES},
    equations={
        **_ECONOMY,
        **_NOMINAL,
        **_REAL,
        **{name: f"{name} = {text}" for name, text in _SERIES.items()},
    },
    steady_state={**_STEADY_STATE, **_NOMINAL_STEADY, **_REAL_STEADY},
    logs=(*_LOGS.split(), *(name for name in _BONDS if "price" in name)),
    reported=(
        "gdp",
        "consumption",
        "investment",
        *OBSERVABLES,
        "slope",
        "real_slope",
        "term_premium",
        "real_term_premium",
    ),
    observables=OBSERVABLES,
    measurement_error={name: f"error_{name}" for name in OBSERVABLES if name != "funds_rate"},
    priors=PRIORS,
    states={
        name: methodcaller("resting_state", name) for name in ("low-low", "low-high", "high-low", "high-high")
    },
    solver="risk-adjusted",
    switching=Switching(
        chains={
            "demand-uncertainty": Chain.two_state(
                "stay_demand_low", "stay_demand_high", sigma_beta=("sigma_beta_low", "sigma_beta_high")
            ),
            "supply-uncertainty": Chain.two_state(
                "stay_supply_low", "stay_supply_high", sigma_x=("sigma_x_low", "sigma_x_high")
            ),
        },
        wedges={
            "precautionary savings": ("certainty_equivalent", "real_bond"),
            "inflation risk premium": ("nominal_bond",),
            "investment risk premium": ("capital_demand",),
            "investment adjustment": ("investment_demand",),
            "nominal pricing bias": ("price_setting",),
            "term premia": tuple(name for name in _BONDS if "price" in name and not name.endswith("_1")),
        },
        intercepts={"policy": "(1 - rho_r)*(rate_follows_target - rho_pi)*pistar"},
    ),
)

MODELS = {"bkt2023": MODEL}
