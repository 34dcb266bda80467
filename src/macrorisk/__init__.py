"""Uncertainty and the zero lower bound: models, solvers, filters, estimation and VARs.

The names in ``__all__`` are the public API. Each is imported on first use, so start-up stays fast. A new name
goes in three places, which a test compares: ``__all__``, the imports that editors read, and ``_MODULES``.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from macrorisk.analysis.counterfactuals import counterfactual
    from macrorisk.analysis.euler import EulerEquation, decompose
    from macrorisk.analysis.fevd import fevd
    from macrorisk.analysis.forecasts import crps, quarters_at_bound
    from macrorisk.analysis.forecasts import forecast as forecast_draws
    from macrorisk.analysis.girf import girf
    from macrorisk.analysis.history import history
    from macrorisk.analysis.moments import moments
    from macrorisk.analysis.outlook import forecast
    from macrorisk.analysis.simulation import simulate
    from macrorisk.analysis.smoothing import smooth
    from macrorisk.data.snapshot import us_data
    from macrorisk.data.user_files import read_observables
    from macrorisk.errors import MacroriskError, NoEquilibriumError
    from macrorisk.estimation.checkpoint import Checkpoint
    from macrorisk.estimation.estimate import estimate
    from macrorisk.estimation.posterior import Posterior
    from macrorisk.estimation.priors import (
        Beta,
        Flat,
        Gamma,
        InverseGamma,
        InverseGammaVariance,
        MomentPrior,
        Normal,
    )
    from macrorisk.estimation.sampling import sample_posterior
    from macrorisk.filters import likelihood
    from macrorisk.filters.file_data import file_data
    from macrorisk.filters.particle import particle_filter
    from macrorisk.model.declaration import Model
    from macrorisk.model.grid import Grid, Rouwenhorst, Uniform
    from macrorisk.model.switching import Chain, Switching
    from macrorisk.overview import run
    from macrorisk.papers import load_model
    from macrorisk.plots import plot
    from macrorisk.solvers import solve
    from macrorisk.solvers.global_solver.direct import euler_errors
    from macrorisk.solvers.global_solver.solution import load_solution
    from macrorisk.solvers.solution import Solution
    from macrorisk.var.identification import (
        CorrelationBound,
        Restrictions,
        identify,
        identify_by_proxy,
        impacts,
        median_target,
        structural_shock,
    )
    from macrorisk.var.interacted import InteractedVar, Interaction, fit_var, likelihood_ratio_test
    from macrorisk.var.recursive import bic_by_lag, recursive_responses
    from macrorisk.var.responses import ResponseDesign, bootstrap_responses, generalized_responses

__all__ = [
    "Beta",
    "Chain",
    "Checkpoint",
    "CorrelationBound",
    "EulerEquation",
    "Flat",
    "Gamma",
    "Grid",
    "InteractedVar",
    "Interaction",
    "InverseGamma",
    "InverseGammaVariance",
    "MacroriskError",
    "Model",
    "MomentPrior",
    "NoEquilibriumError",
    "Normal",
    "Posterior",
    "ResponseDesign",
    "Restrictions",
    "Rouwenhorst",
    "Solution",
    "Switching",
    "Uniform",
    "bic_by_lag",
    "bootstrap_responses",
    "counterfactual",
    "crps",
    "decompose",
    "estimate",
    "euler_errors",
    "fevd",
    "file_data",
    "fit_var",
    "forecast",
    "forecast_draws",
    "generalized_responses",
    "girf",
    "history",
    "identify",
    "identify_by_proxy",
    "impacts",
    "likelihood",
    "likelihood_ratio_test",
    "load_model",
    "load_solution",
    "median_target",
    "moments",
    "particle_filter",
    "plot",
    "quarters_at_bound",
    "read_observables",
    "recursive_responses",
    "run",
    "sample_posterior",
    "simulate",
    "smooth",
    "solve",
    "structural_shock",
    "us_data",
]

_MODULES = {
    "analysis.counterfactuals": "counterfactual",
    "analysis.euler": "EulerEquation decompose",
    "analysis.fevd": "fevd",
    "analysis.forecasts": "crps forecast_draws quarters_at_bound",
    "analysis.girf": "girf",
    "analysis.history": "history",
    "analysis.moments": "moments",
    "analysis.outlook": "forecast",
    "analysis.simulation": "simulate",
    "analysis.smoothing": "smooth",
    "data.snapshot": "us_data",
    "data.user_files": "read_observables",
    "errors": "MacroriskError NoEquilibriumError",
    "estimation.checkpoint": "Checkpoint",
    "estimation.estimate": "estimate",
    "estimation.posterior": "Posterior",
    "estimation.priors": "Beta Flat Gamma InverseGamma InverseGammaVariance MomentPrior Normal",
    "estimation.sampling": "sample_posterior",
    "filters": "likelihood",
    "filters.file_data": "file_data",
    "filters.particle": "particle_filter",
    "model.declaration": "Model",
    "model.grid": "Grid Rouwenhorst Uniform",
    "model.switching": "Chain Switching",
    "overview": "run",
    "papers": "load_model",
    "plots": "plot",
    "solvers": "solve",
    "solvers.global_solver.direct": "euler_errors",
    "solvers.global_solver.solution": "load_solution",
    "solvers.solution": "Solution",
    "var.identification": (
        "CorrelationBound Restrictions identify identify_by_proxy impacts median_target structural_shock"
    ),
    "var.interacted": "InteractedVar Interaction fit_var likelihood_ratio_test",
    "var.recursive": "bic_by_lag recursive_responses",
    "var.responses": "ResponseDesign bootstrap_responses generalized_responses",
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names.split()}
#: Public names that differ from the name in their module.
_RENAMED = {"forecast_draws": "forecast"}

if not TYPE_CHECKING:  # Hidden from type checkers, which would otherwise accept any misspelt name.

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'macrorisk' has no attribute {name!r}")
        return getattr(importlib.import_module(f"macrorisk.{_HOMES[name]}"), _RENAMED.get(name, name))


def __dir__() -> list[str]:
    return __all__
