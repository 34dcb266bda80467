"""A user's model file: an AR(1) around a mean, whose likelihood has a closed form."""

from macrorisk.estimation.priors import Beta, Normal
from macrorisk.model.declaration import Model

model = Model(
    name="autoregression",
    variables="x",
    shocks={"news": "e"},
    parameters={"mu": 0.0, "rho": 0.5, "sigma": 1.0},
    equations={"law": "x = (1 - rho)*mu + rho*x(-1) + sigma*e"},
    steady_state={"x": "mu"},
    observables="x",
    measurement_error={"x": 0.5},
    priors={"rho": Beta(0.5, 0.2), "mu": Normal(0.0, 1.0)},
)
