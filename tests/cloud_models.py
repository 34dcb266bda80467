"""Small models with bounds. Their grids are for the tensor solver, which checks the cloud solver."""

from macrorisk import Grid, Model, Rouwenhorst, Uniform

#: Investment cannot fall below a share of its steady state (Guerrieri and Iacoviello, 2015).
IRREVERSIBLE = Model(
    name="irreversible",
    variables="c k x multiplier a",
    shocks={"technology": "e"},
    parameters={
        "beta": 0.96,
        "delta": 0.1,
        "alpha": 0.33,
        "gamma": 2.0,
        "floor": 0.975,
        "rho": 0.9,
        "sigma": 0.013,
    },
    equations={
        "euler": """c^-gamma - multiplier
            = beta*E[c(+1)^-gamma*(1 - delta + alpha*exp(a(+1))*k^(alpha - 1))
                - (1 - delta)*multiplier(+1)]""",
        "resources": "c + x = exp(a)*k(-1)^alpha",
        "capital": "k = (1 - delta)*k(-1) + x",
        "slackness": "0 = min(x - floor*x_bar, multiplier)",
        "technology": "a = rho*a(-1) + sigma*e",
    },
    steady_state={
        "k": "(alpha/(1/beta - 1 + delta))^(1/(1 - alpha))",
        "x_bar": "delta*k",
        "x": "x_bar",
        "c": "k^alpha - x",
        "multiplier": 0,
        "a": 0,
    },
    grid=Grid(
        {"a": Uniform(81, 0.14, nodes=41), "k": Uniform(81, "0.25*k", "0.06*k")}, "x multiplier", degree=2
    ),
)

#: Floors under the policy rate and under wage growth. The price level has a unit root.
TWO_FLOORS = Model(
    name="two-floors",
    variables="c n w pi i i_n s a price",
    shocks={"risk-premium": "e_s", "technology": "e_a"},
    parameters={
        "beta": 0.995,
        "pi_bar": 1.005,
        "theta": 6.0,
        "varphi": 100.0,
        "rho_i": 0.8,
        "phi": 2.0,
        "cut": 0.015,
    }
    | {"rho_s": 0.8, "sigma_s": 0.004, "rho_a": 0.9, "sigma_a": 0.005},
    equations={
        "bonds": "1 = beta*exp(s)*i*E[c/(c(+1)*pi(+1))]",
        "prices": """varphi*(pi/pi_bar - 1)*pi/pi_bar = 1 - theta + theta*w/exp(a)
            + beta*varphi*E[c/c(+1)*(pi(+1)/pi_bar - 1)*pi(+1)/pi_bar*exp(a(+1) - a)*n(+1)/n]""",
        "resources": "c = (1 - varphi/2*(pi/pi_bar - 1)^2)*exp(a)*n",
        "wage floor": "w = max((1 - cut)*w(-1)/pi, (1 - 1/theta)*n*c)",
        "rule": "i_n = i_n(-1)^rho_i*(pi_bar/beta*(pi/pi_bar)^phi)^(1 - rho_i)",
        "rate floor": "i = max(1, i_n)",
        "risk premium": "s = rho_s*s(-1) + sigma_s*e_s",
        "technology": "a = rho_a*a(-1) + sigma_a*e_a",
        "price level": "price = price(-1)*pi/pi_bar",
    },
    steady_state={
        "c": 1,
        "n": 1,
        "w": "1 - 1/theta",
        "pi": "pi_bar",
        "i_n": "pi_bar/beta",
        "s": 0,
        "a": 0,
        "price": 1,
    },
    grid=Grid(
        {
            "s": Uniform(21, 0.026, nodes=21),
            "a": Uniform(7, 0.045, nodes=5),
            "w": Uniform(21, "0.13*w", "0.11*w"),
            "i_n": Uniform(15, "0.016*i_n"),
        },
        "c pi",
        degree=2,
    ),
)

#: Welfare is huge beside its moves, and converges slowly. W = -sum beta^t exp(-rho^t x + variance_t / 2).
WELFARE = Model(
    name="welfare",
    variables="x W",
    shocks={"income": "e"},
    parameters={"beta": 0.995, "sigma": 0.007, "rho": 0.9},
    equations={"income": "x = rho*x(-1) + sigma*e", "welfare": "W = -exp(-x) + beta*E[W(+1)]"},
    steady_state={"x": 0, "W": "-1/(1 - beta)"},
    grid=Grid({"x": Rouwenhorst(15)}),
)

#: A borrowing limit that binds in the steady state. ``unit`` is that of income, and changes nothing else.
BORROWING = Model(
    name="borrowing",
    variables="c b multiplier y",
    shocks={"income": "e"},
    parameters={"beta": 0.945, "R": 1.05, "gamma": 3.0, "unit": 1.0},
    equations={
        "budget": "c = y + b - R*b(-1)",
        "euler": "c^-gamma = beta*R*E[c(+1)^-gamma] + multiplier",
        "limit": "min(multiplier, unit - b) = 0",
        "income": "y = unit + 0.9*(y(-1) - unit) + 0.01*unit*e",
    },
    steady_state={"y": "unit", "b": "unit", "c": "(2 - R)*unit", "multiplier": "(1 - beta*R)*c^-gamma"},
    grid=Grid({"y": Uniform(41, "0.1*unit"), "b": Uniform(81, "0.002*unit", "0.08*unit")}),
)
