"""A three-equation New Keynesian model whose policy rate cannot go below a floor.

Rates are in percent a year and the output gap in percent, as in the data.
"""

from macrorisk import Beta, Gamma, Grid, InverseGamma, Model, Normal, Rouwenhorst, Uniform

model = Model(
    name="three-equations",
    variables="gap inflation rate notional demand cost",
    shocks={"demand": "e_d", "cost-push": "e_u", "monetary": "e_i"},
    parameters={
        "beta": 0.99, "sigma": 2.0, "kappa": 0.1, "r_star": 1.0, "pi_star": 2.0, "floor": 0.25,
        "phi_pi": 1.8, "phi_y": 0.5, "rho_i": 0.7, "rho_d": 0.85, "rho_u": 0.3,
        "sigma_d": 1.2, "sigma_u": 0.7, "sigma_i": 0.5,
    },
    equations={
        "is curve": "gap = E[gap(+1)] - (rate - E[inflation(+1)] - r_star - demand)/(4*sigma)",
        "phillips curve": "inflation - pi_star = beta*E[inflation(+1) - pi_star] + kappa*gap + cost",
        "taylor rule": """notional = rho_i*notional(-1) + sigma_i*e_i
            + (1 - rho_i)*(r_star + pi_star + phi_pi*(inflation - pi_star) + phi_y*gap)""",
        "floor": "rate = max(floor, notional)",
        "demand": "demand = rho_d*demand(-1) + sigma_d*e_d",
        "cost": "cost = rho_u*cost(-1) + sigma_u*e_u",
    },
    steady_state={"gap": 0, "inflation": "pi_star"},
    reported="gap inflation rate",
    states={"slump": lambda solution: solution.state({"demand": -7.0, "notional": -1.0})},
    grid=Grid(
        axes={
            "demand": Uniform(31, half_width="5*sigma_d/sqrt(1 - rho_d^2)"),
            "cost": Uniform(9, half_width="4*sigma_u/sqrt(1 - rho_u^2)"),
            "e_i": Rouwenhorst(5),
            "notional": Uniform(25, half_width=10),
        },
    ),
    observables="gap inflation rate",
    priors={
        "kappa": Gamma(0.1, 0.05),
        "r_star": Normal(2.0, 0.5),
        "pi_star": Normal(2.5, 0.5),
        "phi_pi": Normal(1.8, 0.25, lower=1),
        "phi_y": Gamma(0.5, 0.2),
        **{name: Beta(0.6, 0.2) for name in ("rho_i", "rho_d", "rho_u")},
        **{name: InverseGamma(1.0, 1.0) for name in ("sigma_d", "sigma_u", "sigma_i")},
    },
)  # fmt: skip
