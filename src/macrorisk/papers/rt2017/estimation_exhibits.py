"""Table 2 and Figures 8 and 9: the posterior of the baseline model. And what its bound adds to the fit."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from macrorisk.estimation.joint_prior import JointPrior
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.prior_comparison import described_priors
from macrorisk.papers.rt2017.model import BASELINE
from macrorisk.plots.densities import prior_and_posterior
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score, Table

_LABELS = {
    "gamma": "Risk aversion",
    "varphi": "Price adjustment cost",
    "phi_pi": "Inflation response",
    "phi_y": "Output response",
    "g_bar": "Average growth",
    "pi_bar": "Average inflation",
    "rho_i": "Rate persistence",
    "rho_g": "Growth persistence",
    "rho_s": "Risk persistence",
    "rho_vol_g": "Growth SV persistence",
    "rho_vol_s": "Risk SV persistence",
    "sigma_i": "Rate shock s.d.",
    "sigma_g": "Growth shock s.d.",
    "sigma_s": "Risk shock s.d.",
    "sigma_vol_g": "Growth SV shock s.d.",
    "sigma_vol_s": "Risk SV shock s.d.",
}
_GROSS_RATES = ("g_bar", "pi_bar")
_STATISTICS = {"mean": "Mean", "sd": "S.d.", "q05": "5%", "q95": "95%"}
_PLOTTED_DRAWS = 1000
_ABBREVIATION = "SV is stochastic volatility."


def table2(posterior: Posterior, data: pd.DataFrame) -> Table:
    """Priors and posterior, with diagnostics. ``data`` are the observables."""
    summary = posterior.summary()
    priors = [BASELINE.priors[name] for name in posterior.names]
    tidy = summary.assign(
        converged=posterior.converged,
        prior=[prior.family for prior in priors],
        prior_mean=[prior.mean for prior in priors],
        prior_sd=[prior.sd for prior in priors],
    )
    display = pd.DataFrame(
        {
            ("Prior", "Family"): tidy["prior"].str.capitalize(),
            ("Prior", "Mean"): tidy["prior_mean"].map("{:.4f}".format),
            ("Prior", "S.d."): tidy["prior_sd"].map("{:.4f}".format),
            **{("Posterior", heading): tidy[column] for column, heading in _STATISTICS.items()},
            ("Diagnostics", "ESS"): tidy["ess"].map("{:.0f}".format),
            ("Diagnostics", "R-hat"): tidy["rhat"].map("{:.3f}".format),
        }
    ).set_axis([_LABELS[name] for name in posterior.names])
    sample = data.index[0], data.index[-1]
    scores = [*_table_scores(posterior, summary), *_text_scores(posterior, data)]
    if not posterior.converged:
        scores = [replace(score, uninformative=posterior.verdict()) for score in scores]
    notes = (
        f"{posterior.verdict()} {posterior.effort()} Data from {sample[0]} to {sample[1]}. {_ABBREVIATION}"
    )
    return Table(tidy, display, digits=5, notes=notes, scores=scores)


def figure8(posterior: Posterior) -> Figure:
    """Traces, with the chains end to end."""
    thinned = pd.DataFrame(posterior.thinned(min(_PLOTTED_DRAWS, len(posterior.pooled))))
    thinned.index = pd.RangeIndex(1, len(thinned) + 1, name="draw")
    figure, panels = style.panels(4, 4, height=6.4, sharex=True)
    chains = len(posterior.draws)
    for axes, name in zip(panels.flat, posterior.names, strict=True):
        axes.plot(thinned.index, thinned[name], linewidth=0.35)
        axes.set(title=_LABELS[name], xlim=(0, len(thinned)))
        axes.locator_params(nbins=3)
    figure.supxlabel("Draw", fontsize="medium")
    notes = f"{len(thinned):,} evenly spaced draws; {chains} sequences lie end to end. {posterior.verdict()}"
    if "SMC" in posterior.details["method"]:
        notes += " Each is an independent run, in which many short Markov chains follow one another."
    elif "importance" in posterior.details["method"]:
        notes += " Importance draws have no order, so their traces cannot show slow mixing."
    return Figure(figure, thinned, notes=f"{notes} {_ABBREVIATION}")


def figure9(posterior: Posterior) -> Figure:
    """Prior densities and kernel estimates of the posterior's."""
    if "priors" not in posterior.details:  # Files of version 0.1 lack them.
        priors = described_priors(JointPrior(BASELINE.priors))
        posterior = replace(posterior, details={**posterior.details, "priors": priors})
    notes = " ".join([posterior.verdict(), *posterior.cautions(), _ABBREVIATION])
    return Figure(prior_and_posterior(posterior, _LABELS), posterior.densities(), notes=notes)


def marginal_likelihoods(bounded: Posterior, unbounded: Posterior) -> Table:
    """The log density of the data with the ZLB and without it."""
    models = {"With the bound": bounded, "Without the bound": unbounded}
    tidy = pd.DataFrame(
        {
            "model": list(models),
            "log_marginal_likelihood": [each.log_marginal_likelihood for each in models.values()],
            "se": [each.log_marginal_likelihood_se for each in models.values()],
            "converged": [each.converged for each in models.values()],
        }
    ).astype({"log_marginal_likelihood": float, "se": float})
    display = tidy.assign(converged=tidy["converged"].map({True: "yes", False: "no"})).set_index("model")
    headings = ["Log marginal likelihood", "Standard error", "Converged"]
    notes = (
        "Not in the paper. Both models have the priors of Table 2, and a likelihood of zero where they have "
    )
    notes += "no equilibrium. " + " ".join(f"{name}: {each.verdict()}" for name, each in models.items())
    return Table(tidy, display.set_axis(headings, axis=1).rename_axis(None), digits=2, notes=notes)


def _table_scores(posterior: Posterior, summary: pd.DataFrame) -> Iterator[Score]:
    errors = posterior.standard_errors()
    for row, name in enumerate(posterior.names):
        yield Score(f"{name} prior mean", BASELINE.priors[name].mean)
        yield Score(f"{name} prior sd", BASELINE.priors[name].sd)
        for statistic in _STATISTICS:
            net = name in _GROSS_RATES and statistic.startswith("q")
            yield Score(f"{name} {statistic}", summary[statistic][row] - net, errors[statistic][row])


def _text_scores(posterior: Posterior, data: pd.DataFrame) -> Iterator[Score]:
    mean = posterior.parameters()
    error = dict(zip(posterior.names, posterior.mc_se, strict=True))
    implied = {
        "percent rise in growth volatility after a 2 s.d. shock": (
            "sigma_vol_g",
            lambda x: 100 * math.expm1(2 * x),
        ),
        "half-life of growth volatility in quarters": ("rho_vol_g", lambda x: math.log(0.5) / math.log(x)),
        "annual growth in percent": ("g_bar", lambda x: 100 * (x**4 - 1)),
        "annual inflation in percent": ("pi_bar", lambda x: 100 * (x**4 - 1)),
    }
    for item, (name, formula) in implied.items():
        value = formula(mean[name])
        yield Score(item, value, abs(formula(mean[name] - error[name]) - value))
    yield Score(
        "Both volatility processes are highly persistent, with posterior mean autocorrelations above 0.9",
        min(mean["rho_vol_g"], mean["rho_vol_s"]) > 0.9,
    )
    yield Score(
        "The data raise the policy rule's smoothing and its responses"
        " to growth and inflation above their prior means",
        all(mean[name] > BASELINE.priors[name].mean for name in ("rho_i", "phi_pi", "phi_y")),
    )
    yield Score(
        "Estimated steady-state growth and inflation exceed the sample means of the data",
        bool((np.log([mean["g_bar"], mean["pi_bar"]]) > data[["dlog_gdp", "log_inflation"]].mean()).all()),
    )
