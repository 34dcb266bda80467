"""Variants of the model, solved and simulated on the same random numbers, with Monte Carlo errors."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from macrorisk.model.declaration import Model
from macrorisk.papers.accp2022.business_cycle import STATES, Simulation, draw_shocks
from macrorisk.papers.accp2022.model import BENCHMARK, STANDARD
from macrorisk.reporting.exhibits import Score
from macrorisk.seeds import seed_for
from macrorisk.solvers import solve
from macrorisk.solvers.perturbation.solution import PerturbationSolution

#: For each variable, its responses: (replications, states, horizon).
Responses = dict[str, np.ndarray]


@dataclass(frozen=True)
class Setup:
    """What all experiments share. The first four fields are the settings under ``model``."""

    quarters: int = 100_000
    replications: int = 10
    states: int | None = None
    """The most starting states that a response averages over; by default all."""
    horizon: int = 20
    seed: int = 0
    benchmark: Mapping[str, float] = field(default_factory=dict)
    """Changes to the published parameters."""
    standard: Mapping[str, float] = field(default_factory=dict)
    """The same for the model with standard preferences."""


class Experiment:
    """``model`` at the setup's parameters with some ``changes``, by a ``solver`` with its ``options``.

    Leverage moves nothing but equity, whose price some variants would drive to zero. So firms have no debt
    unless the experiment is ``levered``: one that reports the VXO keeps the setup's leverage.
    """

    def __init__(
        self,
        setup: Setup,
        model: Model = BENCHMARK,
        changes: Mapping[str, float] | None = None,
        *,
        levered: bool = False,
        solver: str = "risky",
        **options: Any,
    ) -> None:
        self._setup = setup
        parameters = setup.standard if model is STANDARD else setup.benchmark
        vector = model.parameter_vector({**parameters, **({} if levered else {"nu": 0.0}), **(changes or {})})
        solution = solve(model, solver, vector, **options)
        assert isinstance(solution, PerturbationSolution)
        self.solution = solution

    def simulations(self, extra: Sequence[str] = ()) -> Iterator[Simulation]:
        for replication in range(self._setup.replications):
            shocks = draw_shocks(self._setup.quarters, seed_for(self._setup.seed, "simulation", replication))
            yield Simulation(self.solution, shocks, extra)

    def responses(
        self, states: Mapping[str, Sequence[float]] = STATES, size: float = 1.0, *, vxo: bool = False
    ) -> Responses:
        horizon, limit = self._setup.horizon, self._setup.states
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
