"""The estimator of equation (16), which matches the VAR's responses and the unconditional moments.

A *conditional* search keeps the parameters that the setting ``held`` names where it starts, and a *free* one
estimates them too.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.errors import InputError
from macrorisk.estimation.moment_matching import MomentEstimate, match_moments
from macrorisk.model.declaration import Model
from macrorisk.papers.accp2022.business_cycle import STATES, Simulation, draw_shocks
from macrorisk.papers.accp2022.data import VARIABLES
from macrorisk.papers.accp2022.model import SPECIFICATIONS
from macrorisk.papers.accp2022.moments import quarterly_factors
from macrorisk.seeds import seed_for
from macrorisk.solvers import solve
from macrorisk.solvers.perturbation.solution import PerturbationSolution

#: The accuracy of each solution, which the search's finite differences need.
_TOLERANCE = 1e-7
KINDS = ("conditional", "free")


class ModelMoments:
    """The model's counterpart of the targets, as a function of its parameters, on fixed random numbers."""

    def __init__(self, model: Model, shocks: np.ndarray, horizon: int, blur: float) -> None:
        self._model, self._shocks, self._horizon, self._blur = model, shocks, horizon, blur
        self._last: PerturbationSolution | None = None

    def __call__(self, parameters: Mapping[str, float]) -> np.ndarray:
        self._last = solve(self._model, "risky", parameters, tolerance=_TOLERANCE, start=self._last)
        simulation = Simulation(self._last, self._shocks)
        blocks = []
        for percentiles in STATES.values():
            responses = simulation.responses(
                simulation.membership(percentiles, self._blur), self._horizon, vxo=True
            )
            blocks.append(np.column_stack([responses[name] for name in VARIABLES]).ravel())
        return np.concatenate([*blocks, simulation.moments()])


class Problem:
    """One specification's objective, with targets from the data or from one ``draw`` of the bootstrap."""

    def __init__(
        self,
        evidence: Mapping[str, np.ndarray],
        settings: Mapping[str, Any],
        specification: str,
        seed: int,
        draw: int | None = None,
    ) -> None:
        if unknown := set(settings["held"]) - settings["bounds"].keys():
            raise InputError(
                f"Only parameters with bounds can be held, and not {', '.join(sorted(unknown))}."
            )
        self._settings = settings
        self._arguments = (
            SPECIFICATIONS[specification],
            draw_shocks(settings["quarters"], seed_for(seed, "estimation")),
            evidence["responses"].shape[1],
            settings["blur"],
        )
        draws = evidence["bootstrap_responses"]
        draws = np.hstack([draws.reshape(len(draws), -1), evidence["bootstrap_moments"]])
        if draw is not None and draw >= len(draws):
            raise InputError(
                f"The estimator's bootstrap needs draw {draw + 1}, but the VAR's has {len(draws)}."
            )
        self._split = evidence["responses"].size
        self.targets = (
            np.r_[evidence["responses"].ravel(), evidence["moments"]] if draw is None else draws[draw]
        )
        # A gap's square over its standard error has the gap's units, so units change the weights.
        units = np.ones(len(self.targets))
        if settings["rates"] == "quarterly":
            units[self._split :] = quarterly_factors()
        power = {"standard-errors": 1, "variances": 2}[settings["weights"]]
        self.weights = units**2 / (units * draws.std(axis=0, ddof=1)) ** power
        self.weights[self._split :] *= settings["moment_weight"]

    def search(self, start: Mapping[str, float], kind: str) -> MomentEstimate:
        """The local minimum below ``start``, by a search of one of the `KINDS`."""
        held = self._settings["held"] if kind == "conditional" else ()
        return match_moments(
            ModelMoments(*self._arguments),
            self.targets,
            self.weights,
            start,
            {name: bounds for name, bounds in self._settings["bounds"].items() if name not in held},
            max_iterations=self._settings["max_iterations"],
            tolerance=self._settings["tolerance"],
        )

    def output_troughs(self, parameters: Mapping[str, float]) -> list[float]:
        """The lowest response of output in recessions and in expansions."""
        responses = ModelMoments(*self._arguments)(parameters)[: self._split].reshape(2, -1, len(VARIABLES))
        return list(responses[:, :, VARIABLES.index("output")].min(axis=1))

    def objective(self, parameters: Mapping[str, float]) -> dict[str, float]:
        """The objective's two parts at ``parameters``."""
        terms = self.weights * (ModelMoments(*self._arguments)(parameters) - self.targets) ** 2
        return {"responses": terms[: self._split].sum(), "moments": terms[self._split :].sum()}


def estimate(
    evidence: Mapping[str, np.ndarray], settings: Mapping[str, Any], specification: str, seed: int
) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The conditional estimates, and an account of both kinds of search from every start.

    A start lists changes to the published values. A conditional search ignores those to held parameters.
    """
    problem = Problem(evidence, settings, specification, seed)
    published = {**SPECIFICATIONS[specification].parameters, **settings["fixed"]}
    account: dict[str, Any] = {"at_published": problem.objective(published)}
    for kind in KINDS:
        held = {name: published[name] for name in settings["held"] if kind == "conditional"}
        searches = {
            name: problem.search(published | changes | held, kind)
            for name, changes in settings["starts"].items()
        }
        best = min(searches, key=lambda name: searches[name].objective)
        account[kind] = {
            "start": best,
            "searches": {name: search._asdict() for name, search in searches.items()},
            "output_troughs": problem.output_troughs(searches[best].parameters),
        }
    means = best_search(account, "conditional")["parameters"]
    return pd.DataFrame({"parameter": list(means), "mean": list(means.values())}), account


def best_search(account: Mapping[str, Any], kind: str) -> dict[str, Any]:
    """The search of this kind that ended lowest, in an account from `estimate`."""
    return dict(account[kind]["searches"][account[kind]["start"]])


def bootstrap(
    evidence: Mapping[str, np.ndarray],
    settings: Mapping[str, Any],
    accounts: Mapping[str, Mapping[str, Any]],
    draw: int,
    seed: int,
) -> dict[str, Any]:
    """Repeat each specification's two searches on one resampled data set, from their ends on the data."""
    found = {}
    for specification, account in accounts.items():
        problem = Problem(evidence, settings, specification, seed, draw)
        found[specification] = {
            kind: problem.search(best_search(account, kind)["parameters"], kind)._asdict() for kind in KINDS
        }
    return found
