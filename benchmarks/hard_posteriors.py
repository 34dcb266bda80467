"""Posteriors that mislead samplers, each with a truth that is known without them."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

import macrorisk as mr
from macrorisk.errors import FilterError, NoEquilibriumError
from macrorisk.estimation.priors import Prior

TUTORIAL_MODEL = Path(__file__).parents[1] / "examples/three_equations.py"
TOLERANCES = {"sd": 0.12, "log_z": 0.3, "mass": 0.05}
_PRIOR_SD = 4.0
_NOISE_SD = 0.7
_LOG_Z = -10.0  # Of the invented posteriors. Any number but zero, which a fault might give.
_REFERENCE_DRAWS = 400_000


@dataclass(frozen=True)
class Case:
    """A likelihood and priors, with the true s.d. and log marginal likelihood, and perhaps mass at x0 > 0."""

    log_likelihood: Callable[[np.ndarray, int], float]
    priors: Mapping[str, Prior]
    sd: np.ndarray
    log_z: float
    mass: float | None = None

    def noisy(self, theta: np.ndarray, seed: int) -> float:
        """The log of an unbiased estimate of the likelihood, like a particle filter's."""
        noise = _NOISE_SD * np.random.default_rng(seed).standard_normal() - _NOISE_SD**2 / 2
        return float(self.log_likelihood(theta, seed) + noise)

    def distorted(self, theta: np.ndarray, seed: int) -> float:
        """A surrogate: a flatter log likelihood, tilted to move each parameter by about half its s.d."""
        return 0.8 * self.log_likelihood(theta, seed) + 0.4 * float((theta / self.sd).sum())

    def errors(self, posterior: mr.Posterior) -> dict[str, float]:
        """The worst relative error of an s.d., and the errors of the log marginal likelihood and the mass."""
        log_z = posterior.log_marginal_likelihood
        return {
            "sd": float(np.abs(posterior.sd / self.sd - 1).max()),
            "log_z": math.nan if log_z is None else log_z - self.log_z,
            "mass": 0.0 if self.mass is None else float((posterior.pooled[:, 0] > 0).mean()) - self.mass,
        }

    def is_met_by(self, posterior: mr.Posterior) -> bool:
        """Whether every error is within its tolerance."""
        return all(abs(error) <= TOLERANCES[name] for name, error in self.errors(posterior).items())


def _invented(
    log_density: Callable[[list[float]], float], sd: list[float], mass: float | None = None
) -> Case:
    """The case whose posterior has this normalized density, under wide normal priors."""

    def log_likelihood(theta: np.ndarray, seed: int) -> float:
        x = theta.tolist()
        return _LOG_Z + log_density(x) - _log_normal(x, 0.0, _PRIOR_SD)

    priors = {f"x{index}": mr.Normal(0.0, _PRIOR_SD) for index in range(len(sd))}
    return Case(log_likelihood, priors, np.array(sd), _LOG_Z, mass)


def _log_normal(values: list[float], mean: float, sd: float) -> float:
    squares = sum([(value - mean) ** 2 for value in values])
    return -0.5 * squares / sd**2 - len(values) * math.log(sd * math.sqrt(2 * math.pi))


def two_modes() -> Case:
    """In 6 dimensions, 0.8 of the mass at 2 with s.d. 0.2, and 0.2 at -2 in a mode of 64 times the volume."""

    def log_density(x: list[float]) -> float:
        major, minor = math.log(0.8) + _log_normal(x, 2, 0.2), math.log(0.2) + _log_normal(x, -2, 0.4)
        return max(major, minor) + math.log1p(math.exp(-abs(major - minor)))

    return _invented(log_density, [math.sqrt(0.8 * 0.2**2 + 0.2 * 0.4**2 + 0.8 * 0.2 * 4**2)] * 6, mass=0.8)


def banana() -> Case:
    """In 6 dimensions: b given a is N(a^2 - 1, 0.3), and a and the rest are standard normal."""

    def log_density(x: list[float]) -> float:
        return _log_normal(x[:1], x[1] ** 2 - 1, 0.3) + _log_normal(x[1:], 0, 1)

    return _invented(log_density, [math.sqrt(2 + 0.3**2), *[1.0] * 5])


def funnel() -> Case:
    """In 9 dimensions: the first is standard normal, and is the log variance of the others."""

    def log_density(x: list[float]) -> float:
        return _log_normal(x[:1], 0, 1) + _log_normal(x[1:], 0, math.exp(min(max(x[0], -300), 300) / 2))

    return _invented(log_density, [1.0, *[math.exp(1 / 4)] * 8])


def tutorial_data() -> pd.DataFrame:
    """The US series as the tutorial makes them."""
    us = mr.us_data()
    series = {
        "gap": 100 * np.log(us.gdp / us.potential_gdp),
        "inflation": 400 * np.log(us.deflator).diff(),
        "rate": us.funds_rate.clip(lower=0.25),
    }
    return pd.DataFrame(series)["1984Q1":]


def tutorial(filter: str = "kalman", draws: int = _REFERENCE_DRAWS) -> Case:
    """The tutorial's estimation. Its truth comes from plain importance sampling, without our samplers."""
    model = mr.load_model(str(TUTORIAL_MODEL))
    priors = {name: prior for name, prior in model.priors.items() if isinstance(prior, Prior)}
    of_all, values = mr.likelihood(model, tutorial_data(), filter), model.parameter_vector()
    places = [list(model.parameters).index(name) for name in priors]

    def log_likelihood(theta: np.ndarray, seed: int) -> float:
        parameters = values.copy()
        parameters[places] = theta
        return of_all(parameters, seed)

    return Case(log_likelihood, priors, *_by_importance(log_likelihood, priors, draws))


def _by_importance(
    log_likelihood: Callable[[np.ndarray, int], float], priors: Mapping[str, Prior], draws: int
) -> tuple[np.ndarray, float]:
    """The s.d. and log marginal likelihood, from a wide Student t that pilot samples have centred."""

    def log_kernel(points: np.ndarray) -> np.ndarray:
        kernel = np.sum([prior.log_density(x) for prior, x in zip(priors.values(), points.T, strict=True)], 0)
        for row in np.flatnonzero(np.isfinite(kernel)):
            try:
                kernel[row] += log_likelihood(points[row], 0)
            except (NoEquilibriumError, FilterError):
                kernel[row] = -np.inf
        return np.asarray(kernel)

    rng = np.random.default_rng(0)
    mean = np.array([prior.mean for prior in priors.values()])
    mean = optimize.minimize(lambda x: -log_kernel(x[None])[0], mean, method="Nelder-Mead").x
    covariance = np.diag([(0.3 * prior.sd) ** 2 for prior in priors.values()])
    for count in (*[2000] * 10, draws):
        proposal = stats.multivariate_t(mean, 1.1 * covariance, df=5)
        points = proposal.rvs(count, random_state=rng)
        log_weights = log_kernel(points) - proposal.logpdf(points)
        weights = special.softmax(log_weights)
        while count < draws and (weights**2).sum() > 1 / 100:  # A pilot must not collapse on a few draws.
            weights = weights**0.8 / (weights**0.8).sum()
        mean, covariance = weights @ points, np.cov(points.T, aweights=weights)
    return np.sqrt(np.diag(covariance)), float(special.logsumexp(log_weights) - math.log(draws))
