"""Table 1: priors and posterior, and the local modes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.bkt2023.estimation import MOMENT_PRIORS, PARAMETER_PRIORS
from macrorisk.papers.bkt2023.statistics import solved
from macrorisk.reporting.exhibits import Score, Table

_STATISTICS = {"mean": "Mean", "q05": "5%", "q95": "95%"}
_MISSED_PEAK = 10  # Log points. A narrow peak can be a few higher than a wide one and still hold little mass.
_PANELS = {
    "sigma_": "S.d. of shocks",
    "stay_": "Regime persistence",
    "error_": "S.d. of measurement errors, percent a quarter",
    "mean_": "Unconditional means, percent a year",
    "": "Model parameters",
}


def posterior_means(posterior: Posterior) -> pd.DataFrame:
    """What the exhibits use under `parameters: estimated`."""
    return pd.DataFrame({"parameter": posterior.names, "mean": posterior.mean})


def table1(sampled: Posterior, local_modes: Sequence[Mapping[str, Any]]) -> Table:
    posterior = _in_published_units(sampled)
    priors = {**PARAMETER_PRIORS, **{name: prior.distribution for name, prior in MOMENT_PRIORS.items()}}
    own = next(each for each in local_modes if each["start"] == "posterior")
    mode = {**own["parameters"], **dict(zip(MOMENT_PRIORS, _moments(own["parameters"]), strict=True))}
    scales = np.array([_scale(name) for name in priors])
    tidy = posterior.summary().assign(
        mode=scales * [mode[name] for name in priors],
        converged=posterior.converged,
        prior=[prior.family for prior in priors.values()],
        prior_mean=scales * [prior.mean for prior in priors.values()],
        # A measurement error's prior stands in for one with no variance.
        prior_sd=scales
        * [np.inf if name.startswith("error_") else prior.sd for name, prior in priors.items()],
    )
    panels = [next(title for prefix, title in _PANELS.items() if name.startswith(prefix)) for name in priors]
    display = pd.DataFrame(
        {
            ("Posterior", "Mode"): tidy["mode"],
            **{("Posterior", heading): tidy[column] for column, heading in _STATISTICS.items()},
            ("Prior", "Family"): tidy["prior"].str.removesuffix(" (variance)").str.capitalize(),
            ("Prior", "Mean"): tidy["prior_mean"],
            ("Prior", "S.d."): tidy["prior_sd"].map("{:.4f}".format).replace("inf", "∞"),
            ("Diagnostics", "ESS"): tidy["ess"].map("{:.0f}".format),
            ("Diagnostics", "R-hat"): tidy["rhat"].map("{:.3f}".format),
        }
    ).set_axis(pd.MultiIndex.from_arrays([panels, tidy["parameter"]], names=["panel", None]))

    values, errors = tidy.set_index("parameter"), posterior.standard_errors().set_index("parameter")
    scores = [
        Score(f"{name} {column}", values.loc[name, column], errors.loc[name, column])
        for name in posterior.names
        for column in _STATISTICS
    ]
    means = values["mean"]
    scores += [
        Score(
            "the policy rate responds more than one for one to inflation", bool(values["q05"]["rho_pi"] > 1)
        ),
        Score(
            "high demand uncertainty is less persistent than low demand uncertainty",
            bool(means["stay_demand_high"] < means["stay_demand_low"]),
        ),
        Score(
            "high supply uncertainty is more persistent than low supply uncertainty",
            bool(means["stay_supply_high"] > means["stay_supply_low"]),
        ),
    ]
    missed = max(each["log_posterior"] for each in local_modes) - own["log_posterior"]
    warning = f"The sampler missed a peak that is {missed:.0f} log points higher." * (missed > _MISSED_PEAK)
    scores = [replace(score, uninformative=f"{posterior.doubt()} {warning}".strip()) for score in scores]
    notes = (
        f"{posterior.verdict()} {sampled.effort()} The sampler starts from the priors. The mode ends a "
        f"climb from the posterior means. {warning}"
    )
    return Table(tidy, display, digits=4, notes=notes.strip(), scores=scores)


def modes(local_modes: Sequence[Mapping[str, Any]]) -> Table:
    shown = ["gamma", "h", "rho_beta", "rho_x", "phi_I", "rho_pi", "rho_Upsilon"]
    tidy = pd.DataFrame([{**mode, **mode["parameters"]} for mode in local_modes]).drop(columns="parameters")
    display = tidy.set_index("start")[["log_posterior", "converged", "evaluations", *shown]]
    display = display.assign(converged=display["converged"].map({True: "yes", False: "no"}))
    notes = (
        "Not in the article. Where BFGS ends from the posterior means, from those with hardly any error in "
        "the price of investment, from the published means, and from draws from the prior."
    )
    return Table(tidy, display.rename(columns={"log_posterior": "log posterior"}), digits=2, notes=notes)


def _scale(name: str) -> float:
    if name.startswith("error_"):
        return 0.25
    return 100.0 if name.startswith("sigma_") or name in ("zeta_B", "mu_star", "kappa_R") else 1.0


def _moments(parameters: dict[str, float]) -> list[float]:
    equilibrium = solved(parameters)
    return [prior.moment(equilibrium) for prior in MOMENT_PRIORS.values()]


def _in_published_units(posterior: Posterior) -> Posterior:
    """The draws as Table 1 scales them, followed by the unconditional means that each implies."""
    moments = np.array([_moments(dict(zip(posterior.names, draw, strict=True))) for draw in posterior.pooled])
    scaled = posterior.draws * [_scale(name) for name in posterior.names]
    names = [f"100 {name}" if _scale(name) == 100 else name for name in posterior.names]
    draws = np.concatenate([scaled, moments.reshape(*scaled.shape[:2], -1)], axis=2)
    return Posterior((*names, *MOMENT_PRIORS), draws, posterior.details)
