"""The priors of Table 1.

An inverse-gamma prior is printed as (S, d) of a density proportional to sigma^-(d+1) exp(-S/(2 sigma^2)).
(0.0016, 3.2652) is mean 0.03 and s.d. 0.02, and d = 2.5891 is any prior whose mean equals its s.d. Where S
is printed as zero, which would make the prior improper, the mean is this project's choice.
"""

from typing import Any

from macrorisk.estimation.priors import Beta, Gamma, InverseGammaVariance, MomentPrior, Normal, Prior

_SMALL_SHOCK = InverseGammaVariance(0.002, 0.002)
_STAYING = Beta(0.8889, 0.0721)
# Percent a year. d = 2 means an infinite variance, which an s.d. of a thousand means stands in for.
_MACRO_ERROR = InverseGammaVariance(0.2, 200.0)
_YIELD_ERROR = InverseGammaVariance(0.05, 50.0)


def _mean_of(series: str, less: str | None = None) -> Any:
    def moment(solution: Any) -> float:
        return solution.mean(series) - (solution.mean(less) if less else 0.0)

    return moment


PRIORS: dict[str, Prior | MomentPrior] = {
    "beta": Beta(0.98, 0.01),
    "rho_beta": Beta(0.5, 0.2),
    "h": Beta(0.5, 0.2),
    "gamma": Gamma(10, 5),
    "tau": Gamma(5, 4),
    "zeta_B": Gamma(0.0015, 0.0005),
    "rho_zetaB": Beta(0.5, 0.2),
    "mu_star": Normal(0.004, 0.00125),
    "rho_x": Beta(0.15, 0.1),
    "alpha": Beta(0.35, 0.1),
    "delta_0": Beta(0.035, 0.005),
    "delta_2": Gamma(10, 5),
    "phi_I": Gamma(5, 3),
    "rho_Upsilon": Beta(0.5, 0.2),
    "kappa_R": Gamma(0.05, 0.04),
    "rho_chi": Beta(0.25, 0.1),
    "kappa_pi": Beta(0.5, 0.2),
    "rho_r": Beta(0.5, 0.2),
    "rho_pi": Normal(2, 0.5),
    "rho_y": Gamma(0.5, 0.2),
    "pi_ss": Normal(0.007, 0.0013),
    "pistar": Normal(0.005, 0.005),
    "eta_g": Beta(0.15, 0.05),
    "sigma_beta_low": InverseGammaVariance(0.03, 0.02),
    "sigma_beta_high": InverseGammaVariance(0.03, 0.02, above="sigma_beta_low"),
    "sigma_x_low": InverseGammaVariance(0.01, 0.01),
    "sigma_x_high": InverseGammaVariance(0.01, 0.01, above="sigma_x_low"),
    "sigma_R": _SMALL_SHOCK,
    "sigma_chi": InverseGammaVariance(0.03, 0.02),
    "sigma_Upsilon": _SMALL_SHOCK,
    "sigma_g": InverseGammaVariance(0.03, 0.02),
    "sigma_zetaB": _SMALL_SHOCK,
    "stay_demand_low": _STAYING,
    "stay_demand_high": _STAYING,
    "stay_supply_low": _STAYING,
    "stay_supply_high": _STAYING,
    "error_gdp_growth": _MACRO_ERROR,
    "error_inflation": _MACRO_ERROR,
    "error_investment_growth": _MACRO_ERROR,
    "error_consumption_growth": _MACRO_ERROR,
    "error_investment_price_growth": _MACRO_ERROR,
    **{f"error_yield_{years}y": _YIELD_ERROR for years in range(1, 6)},
    "mean_inflation": MomentPrior(Normal(2, 0.5), _mean_of("inflation")),
    "mean_investment_premium": MomentPrior(Normal(1, 0.1), _mean_of("investment_return", less="real_rate")),
    "mean_real_rate": MomentPrior(Normal(2, 0.5), _mean_of("funds_rate", less="inflation")),
    "mean_slope": MomentPrior(Normal(0.9, 0.05), _mean_of("slope")),
}
