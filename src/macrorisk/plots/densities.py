"""The figure of priors against posteriors."""

import math
from collections.abc import Mapping

from matplotlib.figure import Figure

from macrorisk.estimation.posterior import Posterior
from macrorisk.reporting import style

_COLUMNS, _COLUMNS_FOR_MANY, _MANY = 4, 5, 24
_ROW_HEIGHT = 1.4  # Inches.
_PRIOR_PEAK = 2.0  # An axis is at most this many times as high as the posterior: a prior may have a pole.


def prior_and_posterior(posterior: Posterior, titles: Mapping[str, str] | None = None) -> Figure:
    """A panel for each parameter, under its name or its entry in ``titles``.

    The figure says so if the draws have not converged.
    """
    curves = posterior.densities().groupby("parameter", sort=False)
    columns = min(len(curves), _COLUMNS_FOR_MANY if len(curves) > _MANY else _COLUMNS)
    rows = math.ceil(len(curves) / columns)
    height = 0.5 + max(rows * _ROW_HEIGHT, 2.0)
    figure, panels = style.panels(rows, columns, height=height, squeeze=False)
    for axes, (name, curve) in zip(panels.flat, curves, strict=False):
        if curve["prior"].notna().any():
            axes.plot(curve["value"], curve["prior"], label="Prior", **style.line(1))
        axes.plot(curve["value"], curve["posterior"], label="Posterior", **style.line(0))
        style.band(axes, curve["value"], 0, curve["posterior"])
        top = min(curve[["prior", "posterior"]].max(axis=None), _PRIOR_PEAK * curve["posterior"].max())
        axes.set_title((titles or {}).get(name, name), parse_math=False)
        axes.set(ylim=(0, 1.05 * top), yticks=[])
        axes.spines["left"].set_visible(False)
        axes.locator_params(axis="x", nbins=3)
    for axes in panels.flat[len(curves) :]:
        axes.remove()
    style.legend(figure)
    if not posterior.converged:
        figure.suptitle("NOT CONVERGED", fontsize="medium")
    return figure
