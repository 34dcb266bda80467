"""Small models with bounds of each kind, for the tests of OccBin, the inversion filter and the export."""

from macrorisk import Model

TAX = Model(
    name="tax",
    variables="profit tau tax",
    shocks={"profit": "e", "rate": "u"},
    parameters={"mean": 1.0},
    equations={
        "profit": "profit = mean + 0.8*(profit(-1) - mean) + 0.5*e",
        "rate": "tau = 0.3 + 0.9*(tau(-1) - 0.3) + 0.05*u",
        "tax": "tax = tau*max(0, profit)",
    },
    steady_state={"profit": "mean", "tau": 0.3},
    observables="profit tax",
)

# A floor under the rate and a cap on spending. Their product makes the regimes interact.
TWO_BOUNDS = Model(
    name="two-bounds",
    variables="gap notional wanted demand rate spending",
    shocks={"demand": "e", "monetary": "u", "fiscal": "v"},
    parameters={"floor": 0.5, "cap": 1.4, "cost": 0.1},
    equations={
        "gap": """gap = 0.5*E[gap(+1)] + 0.2*gap(-1) - 0.3*(rate - 1) + 0.2*(spending - 1) + demand
            - cost*(max(notional, floor)*min(cap, wanted) - 1)""",
        "rule": "notional = 1 + 0.5*(notional(-1) - 1) + 0.5*gap + 0.2*u",
        "budget": "wanted = 1 + 0.6*(wanted(-1) - 1) - 0.2*gap + 0.2*v",
        "demand": "demand = 0.7*demand(-1) + 0.25*e",
        "floor": "rate = max(floor, notional)",
        "cap": "spending = min(wanted, cap)",
    },
    steady_state={"gap": 0, "notional": 1, "wanted": 1, "demand": 0},
    observables="gap rate spending",
    priors={"cost": None},
)

# Guerrieri and Iacoviello's (2015) borrower, whose limit binds in the steady state.
BORROWER = Model(
    name="borrower",
    variables="c b multiplier y",
    shocks={"income": "e"},
    parameters={"beta": 0.945, "R": 1.05},
    equations={
        "budget": "c = y + b - R*b(-1)",
        "euler": "1/c - multiplier = beta*R*E[1/c(+1)]",
        "limit": "min(multiplier, y - b) = 0",
        "income": "log(y) = 0.9*log(y(-1)) + 0.0131*e",
    },
    steady_state={"y": 1, "b": 1, "c": "2 - R", "multiplier": "(1 - beta*R)/c"},
    logs="y",
)

CORRIDOR = Model(
    name="corridor",
    variables="gap notional rate",
    shocks={"demand": "e", "monetary": "u"},
    parameters={},
    equations={
        "gap": "gap = 0.3*E[gap(+1)] + 0.5*gap(-1) - 0.2*(rate - 1) + 0.4*e",
        "rule": "notional = 1 + gap + 0.1*u",
        "corridor": "rate = min(1.5, max(0.5, notional))",
    },
    steady_state={"gap": 0},
    observables="gap rate",
)
