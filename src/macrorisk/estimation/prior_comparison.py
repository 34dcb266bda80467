"""Prior against posterior: what a posterior stores of its priors, the curves to plot, and the warnings."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.priors import log_density_terms

if TYPE_CHECKING:
    import pandas as pd

Described = Mapping[str, Mapping[str, Any]]

_PROBABILITIES = np.array([0.01, 0.05, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 0.95])
#: The largest gap between the two distribution functions of a parameter that counts as unmoved. For a normal
#: prior, that is a shift of under 0.15 s.d. or a narrowing by under 22%.
_UNMOVED = 0.06
#: A posterior sits on a bound if its 5% quantile is nearer to it than this share of the median's distance.
#: For a truncated normal, the density at the bound is then over half of its peak.
_ON_BOUND = 0.14
_CURVE_POINTS, _BINS = 240, 1000


def described_priors(prior: JointPrior) -> dict[str, dict[str, Any]]:
    """Each parameter's support, its log density's coefficients, and its quantiles given any orderings."""
    quantiles = np.quantile(prior.typical_draws(), _PROBABILITIES, axis=0).T
    return {
        name: {
            "family": marginal.family,
            "support": [float(end) for end in marginal.support],
            "coefficients": [float(each) for each in marginal.coefficients],
            "probabilities": _PROBABILITIES.tolist(),
            "quantiles": own.tolist(),
        }
        for name, marginal, own in zip(prior.names, prior.marginals, quantiles, strict=True)
    }


def cautions(names: Sequence[str], draws: np.ndarray, priors: Described) -> list[str]:
    """Sentences on the parameters, with ``draws`` (n, d), that are unmoved or that sit on a bound."""
    found = []
    for name, values in zip(names, draws.T, strict=True):
        if name not in priors:
            continue
        prior = priors[name]
        below = (values[:, None] <= prior["quantiles"]).mean(axis=0)
        if np.abs(below - prior["probabilities"]).max() < _UNMOVED:
            found.append(f"The data hardly move {name}: its posterior is all but its prior.")
            continue
        low, median, high = np.quantile(values, [0.05, 0.5, 0.95])
        for side, bound, edge in zip(("lower", "upper"), prior["support"], (low, high), strict=True):
            if abs(edge - bound) < _ON_BOUND * abs(median - bound):
                found.append(f"The posterior of {name} sits on its prior's {side} bound, {bound:g}.")
    return found


def densities(
    names: Sequence[str], draws: np.ndarray, effective: np.ndarray, priors: Described
) -> "pd.DataFrame":
    """Each prior's density and a kernel estimate of the posterior's, from ``effective`` (d,) of the draws."""
    import pandas as pd

    curves = []
    for name, values, count in zip(names, draws.T, effective, strict=True):
        prior = priors.get(name)
        support = prior["support"] if prior else (-np.inf, np.inf)
        low, first, third, high = np.quantile(values, [0.001, 0.25, 0.75, 0.999])
        # Silverman's rule, on the effective number of draws since many are repeats.
        spread = min(values.std(), (third - first) / 1.34) or 1e-3 * abs(low) or 1e-3
        bandwidth = 1.06 * spread * count**-0.2
        ends = np.clip([low - 3 * bandwidth, high + 3 * bandwidth], *support)
        grid = np.linspace(ends[0], ends[1], _CURVE_POINTS)
        if prior:  # Its 1% to 90% quantiles: an inverse gamma's tail would squeeze all else to one side.
            reach = prior["quantiles"][0], prior["quantiles"][-2]
            grid = np.union1d(
                grid, np.linspace(min(reach[0], ends[0]), max(reach[1], ends[1]), _CURVE_POINTS)
            )
        grid = grid[(grid > support[0]) & (grid < support[1])]
        before = np.exp(log_density_terms(grid, np.array(prior["coefficients"]))) if prior else np.nan
        after = _kernel_density(values, ends, bandwidth, support, grid)
        curves.append(pd.DataFrame({"parameter": name, "value": grid, "prior": before, "posterior": after}))
    return pd.concat(curves, ignore_index=True)


def _kernel_density(
    values: np.ndarray, ends: np.ndarray, bandwidth: float, support: Sequence[float], grid: np.ndarray
) -> np.ndarray:
    """Draws are mirrored in each bound, or the estimate would fall to half there."""
    counts, edges = np.histogram(values, _BINS, (ends[0], ends[1]))
    centres = (edges[:-1] + edges[1:]) / 2
    images = [centres, *(2 * bound - centres for bound in support if np.isfinite(bound))]
    kernels = sum(np.exp(-0.5 * ((grid[:, None] - image) / bandwidth) ** 2) for image in images)
    return np.asarray(kernels @ counts / (len(values) * bandwidth * np.sqrt(2 * np.pi)))
