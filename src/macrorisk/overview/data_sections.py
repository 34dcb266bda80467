"""The posterior, and what the model makes of the sample."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from macrorisk.analysis.counterfactuals import counterfactual
from macrorisk.analysis.history import history
from macrorisk.analysis.outlook import forecast
from macrorisk.analysis.smoothing import smooth
from macrorisk.estimation.estimate import estimate
from macrorisk.estimation.posterior import Posterior
from macrorisk.filters import SOLVER_OF_FILTER
from macrorisk.model.declaration import Model
from macrorisk.overview.page import Page
from macrorisk.overview.plan import Plan
from macrorisk.plots import plot


def add(
    page: Page,
    model: Model,
    data: pd.DataFrame,
    plan: Plan,
    filtering: Mapping[str, Any],
    particles: int | None,
    fixed: Mapping[str, float],
    posterior: Posterior | None,
    estimation: Mapping[str, Any],
) -> None:
    """``filtering`` has the solver, filter and measurement error that the user chose, or None."""
    counts: dict[str, Any] = {} if particles is None else {"particles": particles}
    if posterior is not None or model.priors.keys() - fixed.keys():
        page.section("Posterior")
        page.write()  # An estimation can take long, and the part above is ready.
        with page.attempt("The estimation", essential=True):
            if posterior is None:
                settings = {"checkpoint": page.folder / "checkpoint.npz", "seed": plan.seed, **estimation}
                posterior = estimate(model, data, fixed=fixed, options=counts, **filtering, **settings)
                posterior.save(page.folder / "posterior.nc")
            _posterior(page, posterior)
        if posterior is None:
            return
        posterior = posterior.holding(fixed)
    options = {**filtering, **counts, "posterior": posterior, "seed": plan.seed, "variables": plan.variables}
    solver = filtering["solver"] or SOLVER_OF_FILTER.get(filtering["filter"])
    solver = solver or (posterior and posterior.details.get("solver")) or model.solver
    uncertain = "the shocks and the parameters" if posterior else "the shocks, at the parameters above"

    page.section("History")
    page.words(f"By the {solver} solution, given all the data. Bands reflect uncertainty about {uncertain}.")
    with page.attempt("Smoothing", essential=True):
        _show(page, "smoothed", "Variables and shocks", smooth(model, data, **options))
    with page.attempt("The historical decomposition"):
        caption = "Deviations from the steady state, by source. Each shock's part is its effect alone"
        _show(page, "history", caption, history(model, data, **options))
    if model.symbolic.constraints and solver in ("occbin", "global", "tensor", "cloud"):
        with page.attempt("The counterfactual without the bound"):
            table = counterfactual(model, data, without_bound=True, **options)
            _show(page, "without-the-bound", "The same shocks without the bound", table)
    page.section("Forecast")
    with page.attempt("The forecast"):
        table = forecast(model, data, horizon=plan.forecast_horizon, **options)
        _show(page, "forecast", "From the end of the data", table)


def _posterior(page: Page, posterior: Posterior) -> None:
    for note in (posterior.verdict(), posterior.evidence(), *posterior.cautions(), posterior.effort()):
        page.words(note)
    page.words("The sections above are at the listed parameters, and those below use these draws.")
    page.table("posterior", summary := posterior.summary(), summary, 3)
    page.figure("posterior", "Prior and posterior", plot(posterior))


def _show(page: Page, name: str, caption: str, table: pd.DataFrame) -> None:
    page.figure(name, caption, plot(table))
    page.table(name, table, None)
