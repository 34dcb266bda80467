"""The estimator of equation (16), which matches the VAR's responses and the unconditional moments."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.errors import InputError, NoEquilibriumError
from macrorisk.estimation.moment_matching import MomentEstimate, match_moments
from macrorisk.model.declaration import Model
from macrorisk.papers.accp2022.business_cycle import STATES, Simulation, draw_shocks
from macrorisk.papers.accp2022.data import VARIABLES
from macrorisk.papers.accp2022.model import SPECIFICATIONS
from macrorisk.seeds import seed_for
from macrorisk.solvers import solve
from macrorisk.solvers.perturbation.solution import PerturbationSolution

#: The accuracy of each solution, which the search's finite differences need.
_TOLERANCE = 1e-7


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
        self.weights = (
            draws.std(axis=0, ddof=1) ** {"standard-errors": -1, "variances": -2}[settings["weights"]]
        )
        self.weights[self._split :] *= settings["moment_weight"]

    def search(self, start: Mapping[str, float]) -> MomentEstimate:
        return match_moments(
            ModelMoments(*self._arguments),
            self.targets,
            self.weights,
            start,
            self._settings["bounds"],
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
    """The estimates and an account of the search. Each start lists changes to the published values."""
    problem, published = (
        Problem(evidence, settings, specification, seed),
        SPECIFICATIONS[specification].parameters,
    )
    fixed, starts = settings["fixed"], settings["starts"]
    searches = {name: problem.search({**published, **fixed, **changes}) for name, changes in starts.items()}
    start = min(searches, key=lambda name: searches[name].objective)
    best = searches[start].parameters
    try:
        unfixed = problem.objective(best | {name: published[name] for name in fixed})
    except NoEquilibriumError:
        unfixed = None
    return pd.DataFrame({"parameter": list(best), "mean": list(best.values())}), {
        "start": start,
        "searches": {name: search._asdict() for name, search in searches.items()},
        "at_estimate": problem.objective(best),
        "at_estimate_unfixed": unfixed,
        "output_troughs": problem.output_troughs(best),
        "at_published": problem.objective(published),
    }


def bootstrap(
    evidence: Mapping[str, np.ndarray],
    settings: Mapping[str, Any],
    starts: Mapping[str, Mapping[str, float]],
    draw: int,
    seed: int,
) -> dict[str, Any]:
    """Estimate each specification on one resampled data set. ``starts`` are the estimates on the data."""
    return {
        specification: Problem(evidence, settings, specification, seed, draw).search(start)._asdict()
        for specification, start in starts.items()
    }
