"""Our posteriors beside the authors', and the marginal likelihoods of the three solutions."""

from collections.abc import Mapping

import pandas as pd

from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.ghls2017.data import FIRST, LAST
from macrorisk.papers.ghls2017.model import GHLS
from macrorisk.reporting.exhibits import Score, Table

_TITLES = {"linear": "Linear", "occbin": "OccBin", "cloud": "Global"}
_LABELS = {
    "discount_rate": "Discount rate, %",
    "inflation_target": "Inflation target, %",
    "trend_growth": "Trend growth, %",
    "alpha": "Capital share",
    "rho_i": "Rate smoothing",
    "phi_pi": "Response to inflation",
    "phi_growth": "Response to growth",
    "phi_gap": "Response to the gap",
    "h": "Habit",
    "eta": "Inverse Frisch elasticity",
    "sigma_u": "Utilization cost",
    "varphi_x": "Investment cost",
    "varphi_p": "Price cost",
    "iota_p": "Price indexation",
    "varphi_w": "Wage cost",
    "iota_w": "Wage indexation",
    "rho_g": "Spending persistence",
    "sigma_g": "Spending s.d., %",
    "rho_mu": "Investment persistence",
    "sigma_mu": "Investment s.d., %",
    "sigma_s": "Risk premium s.d., %",
    "sigma_z": "Technology s.d., %",
    "sigma_i": "Monetary s.d., %",
}


def posteriors(found: Mapping[str, Posterior]) -> Table:
    """``found`` has the posterior under each solver. The authors' means are the model's default values."""
    summaries = {
        solver: each.summary().set_index("parameter").assign(se=each.mc_se) for solver, each in found.items()
    }
    ours, best = summaries["cloud"], found["cloud"]
    theirs = pd.Series({name: GHLS.parameters[name] for name in best.names})
    display = pd.DataFrame(
        {
            ("Prior", "Mean"): pd.Series({name: GHLS.priors[name].mean for name in best.names}),
            ("Gust et al.", "Mean"): theirs,
            **{
                ("Global", title): ours[name]
                for name, title in (("mean", "Mean"), ("q05", "5%"), ("q95", "95%"))
            },
            **{(_TITLES[solver], "Mean"): summaries[solver]["mean"] for solver in ("occbin", "linear")},
        }
    )
    display = display.map(lambda value: f"{value:.0f}" if abs(value) >= 1000 else f"{value:.2f}")
    inside = int(theirs.between(ours["q05"], ours["q95"]).sum())
    notes = (
        f"Our 90% intervals hold {inside} of the authors' {len(theirs)} means. Data from {FIRST} to {LAST}, "
        f"in a later vintage than theirs. Rates are quarterly. Global solution: {best.verdict()} "
        f"{best.effort()}"
    )
    doubt = best.doubt()
    scores = [
        Score(f"{name} mean", row["mean"], row["se"], uninformative=doubt) for name, row in ours.iterrows()
    ]
    tidy = pd.concat(summaries, names=["solver", "parameter"]).reset_index()
    return Table(tidy, display.rename(index=_LABELS), notes=notes, scores=scores)


def evidence(found: Mapping[str, Posterior]) -> Table:
    columns = ("log_marginal_likelihood", "log_marginal_likelihood_se", "converged")
    tidy = pd.DataFrame(
        [
            {"solver": solver} | {name: getattr(each, name) for name in columns}
            for solver, each in found.items()
        ]
    )
    values = tidy["log_marginal_likelihood"].astype(float)
    display = pd.DataFrame(
        {
            "Log marginal likelihood": values,
            "Standard error": tidy["log_marginal_likelihood_se"].astype(float),
            "Less the linear": values - values.iloc[0],
            "Converged": tidy["converged"].map({True: "yes", False: "no"}),
        }
    ).set_axis([_TITLES[solver] for solver in found])
    notes = (
        "All three have the same priors, data and measurement errors. The linear solution ignores the bound. "
        "Parameters without an equilibrium have a likelihood of zero."
    )
    return Table(tidy, display, 2, notes)
