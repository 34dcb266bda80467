"""Variants of the model, solved and simulated on the same random numbers, with Monte Carlo errors."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from macrorisk.model.declaration import Model
from macrorisk.papers.accp2022.business_cycle import STATES, Simulation, draw_shocks
from macrorisk.papers.accp2022.model import BENCHMARK, STANDARD
from macrorisk.pipeline.job import Job
from macrorisk.reporting.exhibits import Score
from macrorisk.solvers import solve
from macrorisk.solvers.perturbation.solution import PerturbationSolution

#: For each variable, its responses: (replications, states, horizon).
Responses = dict[str, np.ndarray]


class Experiment:
    """``model`` at the job's parameters with some ``changes``, by the risky solver with its ``options``.

    Leverage moves nothing but equity, whose price some variants would drive to zero. So firms have no debt
    unless the experiment is ``levered``: one that reports the VXO keeps the job's leverage.
    """

    def __init__(
        self,
        job: Job,
        model: Model = BENCHMARK,
        changes: Mapping[str, float] | None = None,
        *,
        levered: bool = False,
        solver: str = "risky",
        **options: Any,
    ) -> None:
        self._job = job
        parameters = job.parameters
        if model is STANDARD and parameters:
            parameters = dict(job.load("standard_estimates").to_numpy())
        vector = model.parameter_vector({**parameters, **({} if levered else {"nu": 0.0}), **(changes or {})})
        solution = solve(model, solver, vector, **options)
        assert isinstance(solution, PerturbationSolution)
        self.solution = solution

    def simulations(self, extra: Sequence[str] = ()) -> Iterator[Simulation]:
        settings = self._job.settings["model"]
        for replication in range(settings["replications"]):
            shocks = draw_shocks(settings["quarters"], self._job.seed_for("simulation", replication))
            yield Simulation(self.solution, shocks, extra)

    def responses(
        self, states: Mapping[str, Sequence[float]] = STATES, size: float = 1.0, *, vxo: bool = False
    ) -> Responses:
        horizon, limit = (self._job.settings["model"][key] for key in ("horizon", "states"))
        runs = [
            [
                run.responses(run.membership(bounds), horizon, size, limit, vxo=vxo)
                for bounds in states.values()
            ]
            for run in self.simulations()
        ]
        return {name: np.array([[state[name] for state in run] for run in runs]) for name in runs[0][0]}


def averaged(item: str, replications: np.ndarray) -> Score:
    """The mean of independent ``replications``, with its standard error."""
    return Score(item, replications.mean(), replications.std(ddof=1) / np.sqrt(len(replications)))


def troughs(responses: np.ndarray) -> np.ndarray:
    """The lowest point of the mean response in each state."""
    return np.asarray(responses.mean(axis=0).min(axis=-1))


def peaks(responses: np.ndarray) -> np.ndarray:
    """The highest point of the mean response in each state."""
    return -troughs(-responses)


def asymmetry(responses: np.ndarray) -> float:
    """The largest gap between the mean responses in recessions and in expansions."""
    recession, expansion = responses.mean(axis=0)
    return float(np.abs(recession - expansion).max())
