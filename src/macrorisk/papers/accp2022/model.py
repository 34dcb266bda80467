"""The New Keynesian model with recursive preferences and a shock to the volatility of demand.

It is the model of Basu and Bundick (2017, 2018) with external habits, a constant ``u_0`` in utility and a
markup shock. Utility is negative, so ``Q`` is minus the value function and ``CE`` its certainty equivalent.
Every Euler equation is written without units. That matters: see docs/methods/perturbation.md.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from macrorisk.model.declaration import Model

_M = "beta*lam(+1)/lam*(Q(+1)/CE)^(-alpha)"  # the stochastic discount factor
_RETURN = "(DE(+1) + PE(+1))/PE"
_PRICE_COST = "phi_P/2*(Pi/Pi_ss - 1)^2*Y"
_REPORTED = ("output", "consumption", "investment", "hours", "inflation", "interest_rate", "markup")
_STATE_QUARTERS, _STATE_BURN_IN, _STATE_SEED = 200_000, 500, 0


def _undepreciated(utilization: str, rate: str) -> str:
    depreciation = f"delta + delta_1*({utilization} - 1) + delta_2/2*({utilization} - 1)^2"
    return f"1 - ({depreciation}) - phi_K/2*({rate} - delta)^2"


def price_cost(xi: float, theta_ss: float, beta: float) -> float:
    """The Rotemberg cost that gives the Phillips curve the slope that it has with Calvo parameter ``xi``."""
    return (theta_ss - 1) * xi / ((1 - xi) * (1 - beta * xi))


def calvo(phi_P: float, theta_ss: float, beta: float) -> float:
    """The inverse of :func:`price_cost`."""
    middle = 1 + beta + (theta_ss - 1) / phi_P
    return float((middle - np.sqrt(middle**2 - 4 * beta)) / (2 * beta))


def _states_with_output(solution: Any, lower: float, upper: float) -> np.ndarray:
    """The states, one a column, at the end of simulated quarters with output between two percentiles."""
    chains = 512
    shape = (_STATE_BURN_IN + _STATE_QUARTERS // chains, len(solution.shock_names), chains)
    shocks = np.random.default_rng(_STATE_SEED).standard_normal(shape)
    state = solution.paths(solution.steady_state, shocks[:_STATE_BURN_IN], ())[1]
    states, outputs = [], []
    for drawn in shocks[_STATE_BURN_IN:]:
        output, state = solution.paths(state, drawn[None], ["output"])
        states.append(state)
        outputs.append(output[0, 0])
    output = np.concatenate(outputs)
    low, high = np.percentile(output, [lower, upper])
    return np.hstack(states)[:, (low <= output) & (output <= high)]


BENCHMARK = Model(
    name="accp2022",
    description="Andreasen, Caggiano, Castelnuovo and Pellegrino (2022): recursive preferences",
    variables="""G Q CE lam W R RR Y C I N K U q rk mc Pi DE PE a s Z theta mean_return square_return
        output consumption investment hours inflation interest_rate markup return_variance""",
    shocks={"uncertainty": "e_s", "preference": "e_a", "technology": "e_Z", "markup": "e_th"},
    parameters={
        "beta": 0.994,
        "b": 0.26,
        "sigma": 39.06,
        "alpha": -137.75,
        "phi_K": 5.50,
        "phi_P": 163.0,
        "theta_ss": 6.45,
        "zeta_Pi": 1.04,
        "zeta_dY": 0.39,
        "Pi_ss": 1.015,
        "rho_s": 0.69,
        "sigma_s": 1.04,
        "rho_a": 0.96,
        "sigma_a": 0.0002,
        "rho_Z": 0.63,
        "sigma_Z": 0.005,
        "rho_th": 0.68,
        "sigma_th": 0.20,
        "nu": 0.9,
        "alpha_p": 1 / 3,
        "delta": 0.025,
        "delta_2": 0.0003,
        "frisch": 2.0,
        "RRA": 10.0,
    },
    equations={
        # Households
        "felicity": "G = ((C - b*C(-1))^eta*(1 - N)^(1 - eta))^(1 - sigma)",
        "value": "Q = -(1 - beta)*a^(1 - sigma)*(G/(1 - sigma) + u_0) + beta*CE",
        "certainty_equivalent": "1 = E[(Q(+1)/CE)^(1 - alpha)]",
        "marginal_utility": "lam = a^(1 - sigma)*eta*G/(C - b*C(-1))",
        "labor_supply": "W = (1 - eta)/eta*(C - b*C(-1))/(1 - N)",
        "consumption_euler": f"1 = RR*E[{_M}]",
        "fisher": f"RR*E[{_M}] = R*E[{_M}/Pi(+1)]",
        # Firms
        "production": "Y + Phi = A*(U*K(-1))^alpha_p*(Z*N)^(1 - alpha_p)",
        "labor_demand": "W*N = (1 - alpha_p)*mc*(Y + Phi)",
        "capital_demand": "rk*U*K(-1) = alpha_p*mc*(Y + Phi)",
        "utilization": "rk = q*(delta_1 + delta_2*(U - 1))",
        "accumulation": f"K = ({_undepreciated('U', 'I/K(-1)')})*K(-1) + I",
        "tobins_q": "1/q = 1 - phi_K*(I/K(-1) - delta)",
        "capital_euler": f"""1 = E[{_M}*(U(+1)*rk(+1)
            + q(+1)*({_undepreciated("U(+1)", "I(+1)/K")} + phi_K*(I(+1)/K - delta)*I(+1)/K))/q]""",
        "phillips": f"""phi_P*(Pi/Pi_ss - 1)*Pi/Pi_ss
            = 1 - theta + theta*mc + phi_P*E[{_M}*Y(+1)/Y*(Pi(+1)/Pi_ss - 1)*Pi(+1)/Pi_ss]""",
        # Market clearing and policy
        "resources": f"Y = C + I + {_PRICE_COST}",
        "taylor_rule": "log(R*beta/Pi_ss) = zeta_Pi*log(Pi/Pi_ss) + zeta_dY*log(Y/Y(-1))",
        # Equity, which does not feed back
        "dividends": f"DE = Y - W*N - I - {_PRICE_COST} - nu*(K(-1) - K/RR)",
        "equity_euler": f"1 = E[{_M}*{_RETURN}]",
        "mean_return": f"mean_return = E[{_RETURN}]",
        "square_return": f"square_return = E[({_RETURN})^2]",
        # Shocks; s multiplies the standard deviation of next quarter's preference shock
        "preference": "log(a) = rho_a*log(a(-1)) + sigma_a*s(-1)*e_a",
        "uncertainty": "s = 1 - rho_s + rho_s*s(-1) + sigma_s*e_s",
        "technology": "log(Z) = rho_Z*log(Z(-1)) + sigma_Z*e_Z",
        "elasticity": "log(theta/theta_ss) = rho_th*log(theta(-1)/theta_ss) + sigma_th*e_th",
        # Reported series, as decimals: logs, relative to the deterministic steady state, and annual rates
        "output": "output = log(Y)",
        "consumption": "consumption = log(C/C_ss)",
        "investment": "investment = log(I/(1 - C_ss))",
        "hours": "hours = log(N/N_ss)",
        "inflation": "inflation = 4*log(Pi)",
        "interest_rate": "interest_rate = 4*log(R)",
        "markup": "markup = -log(mc*theta_ss/(theta_ss - 1))",
        "return_variance": "return_variance = square_return - mean_return^2",
    },
    steady_state={
        "delta_1": "1/beta - 1 + delta",
        "Phi": "1/(theta_ss - 1)",
        "K": "alpha_p/delta_1",
        "C_ss": "1 - delta*K",
        # Labor supply and the Frisch elasticity give a quadratic in the ratio of leisure to hours.
        "wage_share": "(1 - alpha_p)/((1 - b)*C_ss)",
        "half_slope": "sigma*(frisch*wage_share - 1)/(2*wage_share)",
        "leisure_ratio": "half_slope + sqrt(half_slope^2 + frisch*sigma/wage_share)",
        "N_ss": "1/(1 + leisure_ratio)",
        "eta": "1/(1 + wage_share*leisure_ratio)",
        "A": "(1 + Phi)/(K^alpha_p*N_ss^(1 - alpha_p))",
        "G": "(((1 - b)*C_ss)^eta*(1 - N_ss)^(1 - eta))^(1 - sigma)",
        "u_0": "G/(1 - sigma)*(alpha*(1 - sigma)/(RRA*(1 - b)/eta - sigma) - 1)",
        "Q": "-(G/(1 - sigma) + u_0)",
        "CE": "Q",
        **dict.fromkeys(["Y", "U", "q", "a", "s", "Z"], 1),
        "C": "C_ss",
        "I": "delta*K",
        "N": "N_ss",
        "W": "(1 - alpha_p)/N",
        "theta": "theta_ss",
        "mc": "1 - 1/theta_ss",
        "rk": "delta_1",
        "Pi": "Pi_ss",
        "R": "Pi_ss/beta",
        "RR": "1/beta",
        "DE": "C - W*N - nu*(1 - beta)*K",
        "PE": "beta*DE/(1 - beta)",
    },
    logs="G Q CE lam W R RR Y C I N K U q rk mc Pi PE a Z theta",
    reported=_REPORTED,
    response_scale=dict.fromkeys(_REPORTED, 100.0),
    states={
        "recession": lambda solution: _states_with_output(solution, 0, 10),
        "expansion": lambda solution: _states_with_output(solution, 90, 100),
    },
    solver="risky",
)

#: The second column of Table 3: standard recursive preferences, under which risk aversion is not free.
STANDARD = replace(
    BENCHMARK,
    name="accp2022-standard",
    description="The same with standard recursive preferences (u_0 = 0)",
    parameters={name: value for name, value in BENCHMARK.parameters.items() if name != "RRA"}
    | {"b": 0.27, "sigma": 38.93, "alpha": -144.37, "phi_K": 5.46, "theta_ss": 6.27, "sigma_s": 1.05}
    | {"sigma_a": 0.00022, "rho_Z": 0.62, "sigma_Z": 0.006, "rho_th": 0.66}
    | {"phi_P": price_cost(0.84, 6.27, 0.994)},
    steady_state={**BENCHMARK.steady_state, "u_0": 0, "RRA": "eta/(1 - b)*(sigma + alpha*(1 - sigma))"},
)

#: The benchmark with the discount factor as a variable in levels. The solution is the same, but a linearized
#: Euler equation then keeps the discount factor's exact mean and loses only its products with the returns.
CHANNELS = replace(
    BENCHMARK,
    name="accp2022-channels",
    variables=[*BENCHMARK.variables, "M"],
    equations={label: equation.replace(_M, "M(+1)") for label, equation in BENCHMARK.equations.items()}
    | {"discount_factor": "M = beta*lam/lam(-1)*(Q/CE(-1))^(-alpha)"},
)

_PAYOFF = "phi_P*((Pi(+1)/Pi_ss)^2 - Pi(+1)/Pi_ss)"
_SQUARE = "phi_P*(Pi(+1)/Pi_ss)^2"
_PRICING_TERMS = {
    "pricing_bias": f"E[{_M}*{_PAYOFF}]",
    "mean_payoff": f"E[{_PAYOFF}]",
    "risk_neutral_price": "mean_payoff/RR",
    "risk_premium": "pricing_bias - risk_neutral_price",
    "mean_inflation": "E[Pi(+1)]",
    "square_inflation": "E[Pi(+1)^2]",
    "inflation_variance": "square_inflation - mean_inflation^2",
    "volatility_premium": f"E[{_M}*{_SQUARE}] - phi_P*square_inflation/(Pi_ss^2*RR)",
}

#: The benchmark with the terms of the paper's equation (19), none of which feeds back.
PRICING = replace(
    BENCHMARK,
    name="accp2022-pricing",
    variables=[*BENCHMARK.variables, *_PRICING_TERMS],
    equations={**BENCHMARK.equations, **{name: f"{name} = {term}" for name, term in _PRICING_TERMS.items()}},
)

SPECIFICATIONS = {"benchmark": BENCHMARK, "standard": STANDARD}
MODELS = {model.name: model for model in SPECIFICATIONS.values()}
