"""Prior distributions, each given by its mean and standard deviation, or if flat by its bounds.

A model names a prior for each parameter to be estimated::

    priors = {
        "phi_pi": Normal(2.0, 0.25, lower=1.0),
        "sigma_low": InverseGammaVariance(0.01, 0.01),
        "sigma_high": InverseGammaVariance(0.01, 0.01, above="sigma_low"),
        "mean_inflation": MomentPrior(Normal(2.0, 0.5), mean_inflation),
    }

Every model file imports this module, so SciPy is loaded only when a truncated prior must be normalized.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from macrorisk.errors import InputError

_SMALLEST_MASS = 1e-4  # draws are made by rejection, so bounds must leave at least this probability


class Coefficients(NamedTuple):
    """Every family's log density has one form, so a joint prior is evaluated without a loop over parameters:

    ``constant + on_log * log(x) + on_log_complement * log(1 - x) - rate * (x - centre)^power``,

    with x measured from ``origin`` in units of ``width``.
    """

    constant: float
    on_log: float = 0.0
    on_log_complement: float = 0.0
    rate: float = 0.0
    centre: float = 0.0
    power: float = 0.0
    origin: float = 0.0
    width: float = 1.0


def log_density_terms(x: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """Log densities at ``x`` inside the support, for :class:`Coefficients` stacked along the first axis."""
    constant, on_log, on_log_complement, rate, centre, power, origin, width = coefficients
    x = (x - origin) / width
    with np.errstate(over="ignore"):
        return np.asarray(
            constant
            + on_log * np.log(np.where(on_log != 0, x, 1.0))
            + on_log_complement * np.log1p(np.where(on_log_complement != 0, -x, 0.0))
            - rate * np.abs(x - centre) ** power
        )


@dataclass(frozen=True)
class Prior(ABC):
    """A distribution with this ``mean`` and ``sd`` before truncation to (``lower``, ``upper``).

    ``above`` names another estimated parameter that this one must exceed, which keeps regimes in order.
    """

    mean: float
    sd: float
    _: KW_ONLY
    lower: float = -math.inf
    upper: float = math.inf
    above: str | None = None

    family: ClassVar[str]
    _domain: ClassVar[tuple[float, float]] = (0.0, math.inf)
    _may_lack_variance: ClassVar[bool] = False

    def __post_init__(self) -> None:
        low, high = self._domain
        if not low < self.mean < high:
            raise InputError(f"the mean of a {self.family} prior must lie in ({low}, {high}): {self.mean}.")
        if not (0 < self.sd < math.inf or (self.sd == math.inf and self._may_lack_variance)):
            needs = "positive" if self._may_lack_variance else "positive and finite"
            raise InputError(f"the s.d. of a {self.family} prior must be {needs}: {self.sd}.")
        if not (self.lower < self.upper and self.support[0] < self.support[1]):
            raise InputError(f"the bounds ({self.lower}, {self.upper}) leave a {self.family} prior empty.")

    @property
    def domain(self) -> tuple[float, float]:
        """The support before truncation."""
        return self._domain

    @property
    def support(self) -> tuple[float, float]:
        """The open interval on which the density is positive."""
        return max(self.lower, self._domain[0]), min(self.upper, self._domain[1])

    def log_density(self, value: ArrayLike) -> np.ndarray:
        """Normalized log density, elementwise; minus infinity outside the support."""
        x = np.asarray(value, dtype=float)
        low, high = self.support
        inside = (x > low) & (x < high)
        density = log_density_terms(np.where(inside, x, self.mean), np.array(self.coefficients))
        return np.where(inside, density, -np.inf)

    @cached_property
    def coefficients(self) -> Coefficients:
        """The log density, normalized for the bounds."""
        whole = self._untruncated()
        return whole._replace(constant=whole.constant - math.log(self._mass))

    def draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """``count`` independent draws."""
        low, high = self.support
        kept = np.empty(0)
        while len(kept) < count:
            x = self._draw(rng, math.ceil((count - len(kept)) / self._mass))
            kept = np.concatenate([kept, x[(x > low) & (x < high)]])
        return kept[:count]

    @cached_property
    def _mass(self) -> float:
        low, high = self.support
        below_high = self._cdf(high) if high < self._domain[1] else 1.0
        mass = below_high - (self._cdf(low) if low > self._domain[0] else 0.0)
        if mass < _SMALLEST_MASS:
            raise InputError(
                f"the bounds ({low}, {high}) leave probability {mass:.1e} to the {self.family} prior with "
                f"mean {self.mean} and s.d. {self.sd}. Move the mean or widen the bounds."
            )
        return mass

    @abstractmethod
    def _untruncated(self) -> Coefficients: ...

    @abstractmethod
    def _cdf(self, x: float) -> float: ...

    @abstractmethod
    def _draw(self, rng: np.random.Generator, count: int) -> np.ndarray: ...


@dataclass(frozen=True)
class Flat(Prior):
    """The uniform distribution on (``lower``, ``upper``), both finite. This is Dynare's ``uniform_pdf``."""

    mean: float = field(init=False, repr=False)
    sd: float = field(init=False, repr=False)
    lower: float = field()
    upper: float = field()

    family = "flat"
    _domain = (-math.inf, math.inf)

    def __post_init__(self) -> None:
        if not -math.inf < self.lower < self.upper < math.inf:
            raise InputError(
                f"a flat prior needs finite bounds, the lower first: ({self.lower}, {self.upper})."
            )
        object.__setattr__(self, "mean", (self.lower + self.upper) / 2)
        object.__setattr__(self, "sd", (self.upper - self.lower) / math.sqrt(12))

    def _untruncated(self) -> Coefficients:
        return Coefficients(-math.log(self.upper - self.lower))

    def _cdf(self, x: float) -> float:
        return (x - self.lower) / (self.upper - self.lower)

    def _draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return rng.uniform(self.lower, self.upper, count)


class Normal(Prior):
    """The normal distribution with this ``mean`` and ``sd``. :class:`Prior` has the other arguments."""

    family = "normal"
    _domain = (-math.inf, math.inf)

    def _untruncated(self) -> Coefficients:
        constant = -math.log(self.sd * math.sqrt(2 * math.pi))
        return Coefficients(constant, rate=0.5 / self.sd**2, centre=self.mean, power=2)

    def _cdf(self, x: float) -> float:
        return 0.5 * math.erfc((self.mean - x) / (self.sd * math.sqrt(2)))

    def _draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return rng.normal(self.mean, self.sd, count)


class Beta(Prior):
    """Density proportional to ``x^(a-1) (1-x)^(b-1)`` on (0, 1), with this ``mean`` and ``sd``."""

    family = "beta"
    _domain = (0.0, 1.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        limit = math.sqrt(self.mean * (1 - self.mean))
        if self.sd >= limit:
            raise InputError(
                f"a beta prior with mean {self.mean} needs an s.d. below {limit:.4g}: {self.sd}."
            )

    @cached_property
    def shapes(self) -> tuple[float, float]:
        """The exponents (a, b)."""
        total = self.mean * (1 - self.mean) / self.sd**2 - 1
        return self.mean * total, (1 - self.mean) * total

    def _untruncated(self) -> Coefficients:
        a, b = self.shapes
        constant = math.lgamma(a + b) - math.lgamma(a) - math.lgamma(b)
        return Coefficients(constant, on_log=a - 1, on_log_complement=b - 1)

    def _cdf(self, x: float) -> float:
        from scipy.special import betainc

        return float(betainc(*self.shapes, x))

    def _draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return rng.beta(*self.shapes, count)


class _PowerOfGamma(Prior):
    """``x^power`` has a gamma distribution with density proportional to ``y^(shape-1) exp(-rate y)``."""

    _power: ClassVar[int]

    @property
    @abstractmethod
    def _shape_and_rate(self) -> tuple[float, float]: ...

    def _untruncated(self) -> Coefficients:
        shape, rate = self._shape_and_rate
        constant = shape * math.log(rate) - math.lgamma(shape) + math.log(abs(self._power))
        return Coefficients(constant, on_log=self._power * shape - 1, rate=rate, power=self._power)

    def _cdf(self, x: float) -> float:
        from scipy.special import gammainc, gammaincc

        shape, rate = self._shape_and_rate
        return float((gammainc if self._power > 0 else gammaincc)(shape, rate * x**self._power))

    def _draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        shape, rate = self._shape_and_rate
        return rng.gamma(shape, 1 / rate, count) ** (1 / self._power)


class Gamma(_PowerOfGamma):
    """The gamma distribution on the positive numbers, with this ``mean`` and ``sd``."""

    family = "gamma"
    _power = 1

    @cached_property
    def _shape_and_rate(self) -> tuple[float, float]:
        return (self.mean / self.sd) ** 2, self.mean / self.sd**2


class InverseGamma(_PowerOfGamma):
    """The parameter itself is inverse gamma: density proportional to ``x^-(a+1) exp(-b/x)``.

    This is Dynare's ``inv_gamma2_pdf``. With ``sd=math.inf``, a is 2: the largest without a variance.
    """

    family = "inverse gamma"
    _power = -1
    _may_lack_variance = True

    @cached_property
    def _shape_and_rate(self) -> tuple[float, float]:
        shape = 2 + (self.mean / self.sd) ** 2
        return shape, self.mean * (shape - 1)


class InverseGammaVariance(_PowerOfGamma):
    """The parameter is an s.d. whose square is inverse gamma: ``x^-(d+1) exp(-S/(2 x^2))``.

    ``mean`` and ``sd`` describe the parameter, not its square. This is Dynare's ``inv_gamma_pdf``.
    With ``sd=math.inf``, d is 2: the largest without a variance.
    """

    family = "inverse gamma (variance)"
    _power = -2
    _may_lack_variance = True

    @cached_property
    def _shape_and_rate(self) -> tuple[float, float]:
        if self.sd == math.inf:
            return 1.0, self.mean**2 / math.pi
        # With a = d/2, mean^2 / E[x^2] = (a - 1) (Gamma(a - 1/2) / Gamma(a))^2 rises from 0 to 1 in a > 1.
        # Bisection in log(a - 1), where 70 halvings of the bracket reach the precision of a double.
        second_moment = self.mean**2 + self.sd**2
        target = math.log(self.mean**2 / second_moment)
        low, high = -60.0, math.log(1 + (self.mean / self.sd) ** 2)
        for _ in range(70):
            middle = (low + high) / 2
            excess = math.exp(middle)
            ratio = middle + 2 * (math.lgamma(excess + 0.5) - math.lgamma(excess + 1))
            low, high = (middle, high) if ratio < target else (low, middle)
        return 1 + excess, second_moment * excess


@dataclass(frozen=True)
class MomentPrior:
    """A prior on ``moment(solution)``, a number that the solved model implies, such as an unconditional mean.

    The density of ``distribution`` at that number multiplies the priors of the parameters.
    """

    distribution: Prior
    moment: Callable[[Any], float]

    def log_density(self, solution: Any) -> float:
        """Log density of the moment that ``solution`` implies."""
        return float(self.distribution.log_density(self.moment(solution)))
