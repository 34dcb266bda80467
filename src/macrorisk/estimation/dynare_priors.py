"""The priors of a ``.mod`` file, and the two kinds that only such files ask for."""

import math
import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from macrorisk.errors import InputError
from macrorisk.estimation.priors import (
    Beta,
    Coefficients,
    Flat,
    Gamma,
    InverseGamma,
    InverseGammaVariance,
    Normal,
    Prior,
)
from macrorisk.model.declaration import Model
from macrorisk.model.dynare.files import DynareWarning
from macrorisk.model.source import Estimated


class Weibull(Prior):
    """Density proportional to ``x^(k-1) exp(-(x/scale)^k)``, with this ``mean`` and ``sd``."""

    family = "Weibull"

    @cached_property
    def _shape_and_scale(self) -> tuple[float, float]:
        # E[x^2] / mean^2 = Gamma(1 + 2/k) / Gamma(1 + 1/k)^2 falls in k. Bisection in log k.
        target, low, high = math.log1p((self.sd / self.mean) ** 2), -4.0, 12.0
        for _ in range(60):
            shape = math.exp((low + high) / 2)
            too_wide = math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) > target
            low, high = (math.log(shape), high) if too_wide else (low, math.log(shape))
        return shape, self.mean / math.gamma(1 + 1 / shape)

    def _untruncated(self) -> Coefficients:
        shape, scale = self._shape_and_scale
        return Coefficients(math.log(shape / scale), on_log=shape - 1, rate=1.0, power=shape, width=scale)

    def _cdf(self, x: float) -> float:
        shape, scale = self._shape_and_scale
        return -math.expm1(-math.exp(min(shape * math.log(x / scale), 50.0)))

    def _draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        shape, scale = self._shape_and_scale
        return scale * rng.weibull(shape, count)


@dataclass(frozen=True)
class Shifted(Prior):
    """The distribution of ``origin + width * y``, where y has the untruncated prior ``base``.

    ``Shifted(Beta(0.5, 0.15), -1, 2)`` is Dynare's generalized beta on (-1, 1), with mean 0 and s.d. 0.3.
    """

    mean: float = field(init=False, repr=False)
    sd: float = field(init=False, repr=False)
    base: Prior
    origin: float
    width: float = 1.0

    family = "shifted"
    _may_lack_variance = True

    def __post_init__(self) -> None:
        if (
            not (math.isfinite(self.origin) and 0 < self.width < math.inf)
            or self.base.support != self.base.domain
        ):
            raise InputError(
                "a shifted prior needs a finite origin, a positive width and an untruncated base."
            )
        object.__setattr__(self, "mean", self.origin + self.width * self.base.mean)
        object.__setattr__(self, "sd", self.width * self.base.sd)
        object.__setattr__(self, "_domain", tuple(self.origin + self.width * end for end in self.base.domain))
        super().__post_init__()

    def _untruncated(self) -> Coefficients:
        own = self.base.coefficients
        return own._replace(
            constant=own.constant - math.log(self.width),
            origin=self.origin + self.width * own.origin,
            width=self.width * own.width,
        )

    def _cdf(self, x: float) -> float:
        return self.base._cdf((x - self.origin) / self.width)

    def _draw(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return self.origin + self.width * self.base._draw(rng, count)


_POSITIVE: dict[str, type[Prior]] = {
    "gamma_pdf": Gamma,
    "inv_gamma_pdf": InverseGammaVariance,
    "inv_gamma1_pdf": InverseGammaVariance,
    "inv_gamma2_pdf": InverseGamma,
    "weibull_pdf": Weibull,
}


def with_priors(model: Model) -> Model:
    """A model from a ``.mod`` file with the priors of its ``estimated_params``; or without, and a warning."""
    lines = model.source.estimation.parameters if model.source and model.source.estimation else ()
    priors = {}
    for line in lines:
        try:
            priors[line.name] = _prior(line)
        except (InputError, ArithmeticError, ValueError) as error:
            warnings.warn(
                f"{line.place}: {line.name}: {error} The model has no priors.", DynareWarning, stacklevel=3
            )
            return model
    if flat := [line for line in lines if line.shape is None]:
        warnings.warn(
            f"{flat[0].place}: the file asks for maximum likelihood. An estimation here samples the "
            "posterior, with flat priors between the bounds.",
            DynareWarning,
            stacklevel=3,
        )
    return replace(model, priors=priors) if priors else model


def _prior(line: Estimated) -> Prior:
    lower, upper = _or(line.lower, -math.inf), _or(line.upper, math.inf)
    if line.shape is None:
        if math.isinf(lower) or math.isinf(upper):
            raise InputError(
                "it has neither a prior nor two finite bounds, and an estimation here needs one of those."
            )
        return Flat(lower, upper)
    if line.shape == "uniform_pdf" and line.third is not None and line.fourth is not None:
        return Flat(max(lower, line.third), min(upper, line.fourth))
    if line.mean is None or line.sd is None:
        raise InputError(f"{line.shape} needs a mean and a standard deviation.")
    mean, sd, origin = line.mean, line.sd, _or(line.third, 0.0)
    if line.shape == "uniform_pdf":
        return Flat(max(lower, mean - math.sqrt(3) * sd), min(upper, mean + math.sqrt(3) * sd))
    if line.shape == "normal_pdf":
        return Normal(
            mean, sd, lower=max(lower, _or(line.third, lower)), upper=min(upper, _or(line.fourth, upper))
        )
    family: type[Prior]
    if line.shape == "beta_pdf":
        family, width = Beta, _or(line.fourth, 1.0) - origin
    elif line.shape in _POSITIVE:
        family, width, upper = _POSITIVE[line.shape], 1.0, min(upper, _or(line.fourth, upper))
    else:
        raise InputError(f"there is no prior {line.shape}.")
    if (origin, width) == (0, 1):
        return family(mean, sd, lower=lower, upper=upper)
    return Shifted(family((mean - origin) / width, sd / width), origin, width, lower=lower, upper=upper)


def _or(value: float | None, default: float) -> float:
    return default if value is None else value
