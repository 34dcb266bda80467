"""The estimates of the model with capital, and the Euler decomposition that they give."""

import pandas as pd

from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.rt2017.model import CAPITAL
from macrorisk.papers.rt2017.terms import Terms
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Table

_TERMS = ("consumption uncertainty", "total uncertainty", "inflation risk premium", "growth risk premium")


def estimates(posterior: Posterior) -> Table:
    summary = posterior.summary().set_index("parameter")
    tidy = summary.assign(
        prior_mean=[CAPITAL.priors[name].mean for name in posterior.names],
        calibrated=[CAPITAL.parameters[name] for name in posterior.names],
    )
    headings = {"prior_mean": "Prior mean", "calibrated": "Paper", "mean": "Mean", "q05": "5%", "q95": "95%"}
    display = tidy[list(headings)].rename(columns=headings).map("{:#.5g}".format).rename_axis(None)
    notes = (
        "The paper takes its estimates from the model without capital, and alpha and varphi_x from Gust et "
        f"al., whose priors those two have here. {posterior.verdict()} {posterior.effort()}"
    )
    return Table(tidy.reset_index(), display, notes=notes)


def decomposition(rows: pd.DataFrame, posterior: Posterior) -> Figure:
    """From `macrorisk.papers.rt2017.capital_estimation.decompositions`."""
    terms = {
        str(name): Terms(part.drop(columns="parameters")).mean() for name, part in rows.groupby("parameters")
    }
    figure, grid = style.panels(2, 2, height=4.6, sharex=True)
    for axes, term in zip(grid.flat, _TERMS, strict=True):
        for number, (name, table) in enumerate(terms.items()):
            axes.plot(style.years(table.index), table[term], label=name.capitalize(), **style.line(number))
        axes.set(title=term.capitalize(), ylabel="Percent")
        style.zero_line(axes)
        style.shade_recessions(axes)
    style.legend(figure)
    notes = (
        "Contributions over 24 quarters to detrended consumption, at the median filtered states, under the "
        "paper's calibration and at our posterior mean. Both use the cloud solver. Shading marks recessions."
    )
    data = pd.concat(
        {name: table[list(_TERMS)] for name, table in terms.items()}, names=["parameters", "quarter"]
    )
    return Figure(figure, data, f"{notes} {posterior.doubt()}".strip())
