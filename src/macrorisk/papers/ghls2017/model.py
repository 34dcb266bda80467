"""The medium-scale model of Gust, Herbst, López-Salido and Smith (2017), with a bound on the policy rate.

It has internal habit, capital with adjustment and utilization costs, and Rotemberg prices and wages with
indexation. Trending variables are divided by technology, whose gross growth is ``z``, and rates are gross and
quarterly. ``price_gap`` and ``wage_gap`` are inflation over the rate that can be had without cost. The rule
smooths the notional rate. Parameters are in the units of their priors, and the defaults are the posterior
means that the authors distribute with their programs.
"""

import math

from macrorisk.estimation.priors import Beta, Gamma, InverseGammaVariance, Normal
from macrorisk.model.declaration import Model

# Their inverse gamma has the scale 0.33 and two degrees of freedom, and so this mean and no variance.
_SHOCK_SIZE = InverseGammaVariance(0.33 * math.sqrt(math.pi), math.inf)
_ESTIMATED = {
    # Percent a quarter: 100 (1/beta - 1), 100 (pi_bar - 1) and 100 log z_bar.
    "discount_rate": (0.13623, Gamma(0.25, 0.1)),
    "inflation_target": (0.61479, Normal(0.5, 0.1)),
    "trend_growth": (0.50331, Normal(0.5, 0.03)),
    "alpha": (0.18836, Normal(0.3, 0.05)),
    # The rule: smoothing, and the responses to inflation, output growth and the output gap.
    "rho_i": (0.70074, Beta(0.5, 0.1)),
    "phi_pi": (1.66706, Normal(1.7, 0.3, lower=0)),
    "phi_growth": (0.73263, Normal(0.4, 0.3, lower=0)),
    "phi_gap": (0.14141, Normal(0.4, 0.3)),
    # Habit, the inverse Frisch elasticity, and the curvature of the utilization and investment costs.
    "h": (0.70221, Beta(0.6, 0.1)),
    "eta": (2.00282, Gamma(2.0, 0.75)),
    "sigma_u": (5.31813, Gamma(5.0, 1.0)),
    "varphi_x": (3.69853, Gamma(4.0, 1.0)),
    # The costs of changing prices and wages, and their indexation to last quarter's inflation.
    "varphi_p": (100.414, Normal(100.0, 25.0, lower=0)),
    "iota_p": (0.55697, Beta(0.5, 0.15)),
    "varphi_w": (4420.49, Normal(3000.0, 5000.0, lower=0)),
    "iota_w": (0.51339, Beta(0.5, 0.15)),
    # The shocks, with standard deviations in percent.
    "rho_g": (0.67043, Beta(0.6, 0.2)),
    "sigma_g": (0.15054, _SHOCK_SIZE),
    "rho_mu": (0.80207, Beta(0.6, 0.2)),
    "sigma_mu": (2.38626, _SHOCK_SIZE),
    "sigma_s": (0.43955, _SHOCK_SIZE),
    "sigma_z": (0.56243, _SHOCK_SIZE),
    "sigma_i": (0.18431, _SHOCK_SIZE),
}
_CALIBRATED = {
    "theta_p": 6.0,
    "theta_w": 6.0,
    "delta": 0.025,
    "g_share": 0.2,
    "rho_s": 0.85,
    "lower_bound": 1.0,
}
_DISCOUNT = "beta*lam(+1)/lam"

GHLS = Model(
    name="ghls2017",
    description="Medium-scale model with a ZLB (Gust, Herbst, López-Salido and Smith, 2017)",
    variables="""c x k gdp n w rk mc q u u_cost muc lam pi price_gap wage_gap xg i i_n z s mu g
        dlog_gdp dlog_consumption dlog_investment log_inflation log_rate
        output_gap detrended_gdp gdp_growth inflation interest_rate notional_rate""",
    shocks={
        "risk-premium": "e_s",
        "investment": "e_mu",
        "technology": "e_z",
        "monetary": "e_i",
        "spending": "e_g",
    },
    parameters={name: mean for name, (mean, _) in _ESTIMATED.items()} | _CALIBRATED,
    equations={
        # Households
        "marginal utility": "muc = 1/(c - h*c(-1)/z)",
        "habit": "lam = muc - beta*h*E[muc(+1)/z(+1)]",
        "bonds": f"1 = exp(s)*i*E[{_DISCOUNT}/(z(+1)*pi(+1))]",
        "capital": f"q = E[{_DISCOUNT} * (rk(+1)*u(+1) - u_cost(+1) + (1 - delta)*q(+1))/z(+1)]",
        "investment": f"""1 = q*exp(mu)*(1 - varphi_x/2*(xg - 1)^2 - varphi_x*(xg - 1)*xg)
            + varphi_x*E[{_DISCOUNT} * q(+1)*exp(mu(+1))*(xg(+1) - 1)*xg(+1)^2]""",
        "investment growth": "xg = z*x/(z_bar*x(-1))",
        "accumulation": "k = (1 - delta)*k(-1)/z + exp(mu)*x*(1 - varphi_x/2*(xg - 1)^2)",
        "utilization": "rk = rk_bar*exp(sigma_u*(u - 1))",
        "utilization cost": "u_cost = (rk - rk_bar)/sigma_u",
        "wages": """(wage_gap - 1)*wage_gap = beta*E[(wage_gap(+1) - 1)*wage_gap(+1)]
            + n*(theta_w*n^eta - (theta_w - 1)*lam*w)/varphi_w""",
        "wage indexation": "wage_gap = pi*w/w(-1) * (z/(z_bar*pi_bar))^(1 - iota_w) / pi(-1)^iota_w",
        # Firms
        "production": "gdp = (u*k(-1)/z)^alpha * n^(1 - alpha)",
        "labor demand": "w = (1 - alpha)*mc*gdp/n",
        "capital demand": "rk = alpha*mc*z*gdp/(u*k(-1))",
        "prices": f"""varphi_p*(price_gap - 1)*price_gap = 1 - theta_p + theta_p*mc
            + varphi_p*E[{_DISCOUNT} * (price_gap(+1) - 1)*price_gap(+1) * gdp(+1)/gdp]""",
        "price indexation": "price_gap = pi/(pi_bar^(1 - iota_p)*pi(-1)^iota_p)",
        # Market clearing and policy
        "resources": "c + x + u_cost*k(-1)/z = ((1 - g_share)*exp(-g) - varphi_p/2*(price_gap - 1)^2)*gdp",
        "output gap": "output_gap = 100*(alpha*log(u) + (1 - alpha)*log(n/n_bar))",
        "notional rate": """log(i_n/i_bar) = rho_i*log(i_n(-1)/i_bar) + sigma_i/100*e_i + (1 - rho_i)
            * (phi_pi*log(pi/pi_bar) + phi_growth*log(z*gdp/(z_bar*gdp(-1))) + phi_gap*output_gap/100)""",
        "lower bound": "i = max(lower_bound, i_n)",
        # Shocks
        "technology": "z = z_bar*exp(sigma_z/100*e_z)",
        "risk premium": "s = rho_s*s(-1) + sigma_s/100*e_s",
        "investment efficiency": "mu = rho_mu*mu(-1) + sigma_mu/100*e_mu",
        "spending": "g = rho_g*g(-1) + sigma_g/100*e_g",
        # The observables
        "observed growth": "dlog_gdp = log(z*gdp/gdp(-1))",
        "observed consumption growth": "dlog_consumption = log(z*c/c(-1))",
        "observed investment growth": "dlog_investment = log(z*x/x(-1))",
        "observed inflation": "log_inflation = log(pi)",
        "observed rate": "log_rate = log(i)",
        # In percent, and a year for rates
        "detrended GDP": "detrended_gdp = 100*log(gdp/gdp_bar)",
        "annual growth": "gdp_growth = 400*dlog_gdp",
        "annual inflation": "inflation = 400*log_inflation",
        "annual rate": "interest_rate = 400*log_rate",
        "annual notional rate": "notional_rate = 400*log(i_n)",
    },
    steady_state={
        "beta": "1/(1 + discount_rate/100)",
        "pi_bar": "1 + inflation_target/100",
        "z_bar": "exp(trend_growth/100)",
        "i_bar": "z_bar*pi_bar/beta",
        "rk_bar": "z_bar/beta - 1 + delta",
        **dict.fromkeys(["q", "u", "xg", "price_gap", "wage_gap"], 1),
        **dict.fromkeys(["u_cost", "s", "mu", "g"], 0),
        "z": "z_bar",
        "pi": "pi_bar",
        "i_n": "i_bar",
        "rk": "rk_bar",
        "mc": "1 - 1/theta_p",
        "k_ratio": "alpha*mc*z/rk",
        "x_share": "(1 - (1 - delta)/z)*k_ratio",
        "c_share": "1 - g_share - x_share",
        "n_bar": "((1 - 1/theta_w)*(1 - alpha)*mc*(z - beta*h)/((z - h)*c_share))^(1/(1 + eta))",
        "n": "n_bar",
        "gdp_bar": "n*(k_ratio/z)^(alpha/(1 - alpha))",
        "gdp": "gdp_bar",
        "k": "k_ratio*gdp",
        "x": "x_share*gdp",
        "c": "c_share*gdp",
        "lam": "(z - beta*h)/((z - h)*c)",
    },
    reported="gdp_growth inflation interest_rate notional_rate output_gap",
    observables="dlog_gdp dlog_consumption dlog_investment log_inflation log_rate",
    # The authors' own: a quarter of each series' variance in their sample.
    measurement_error={
        "dlog_gdp": 0.0032206,
        "dlog_consumption": 0.0025578,
        "dlog_investment": 0.012137,
        "log_inflation": 0.0012193,
        "log_rate": 0.0035712,
    },
    priors={name: prior for name, (_, prior) in _ESTIMATED.items()},
    solver="global",
)

MODELS = {GHLS.name: GHLS}
