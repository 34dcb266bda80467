"""A data set as the model explains it: what smoothing, history, counterfactuals and forecasts start from."""

import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from macrorisk import limits
from macrorisk.analysis.parameter_draws import (
    POSTERIOR_DRAWS,
    ParameterDraws,
    at_each_draw,
    checked_posterior,
    solve_again,
    solver_of,
)
from macrorisk.data.user_tables import checked_observables
from macrorisk.errors import InputError, NoEquilibriumError
from macrorisk.filters.likelihoods import SOLVER_OF_FILTER, default_filter
from macrorisk.filters.measurement import MeasurementError
from macrorisk.filters.options import InversionOptions, ParticleOptions
from macrorisk.filters.smoothers import smoother
from macrorisk.filters.trajectories import Trajectories
from macrorisk.kernels.draws import generators
from macrorisk.model.declaration import Model, Parameters
from macrorisk.solvers import solve
from macrorisk.solvers.roots import UnitRootWarning
from macrorisk.solvers.solution import Solution

DRAWS = 1024  # A mean is then known to about a twentieth of its band's width.
_MOST_UNDEFINED = 0.1  # Beyond this share of paths, the rest are no picture of the whole.
_Result = TypeVar("_Result")


class SmoothingOptions(InversionOptions, ParticleOptions, total=False):
    """What `smooth`, `history`, `counterfactual` and `forecast` share. ``particles`` is 512 by default."""

    solver: str | None
    """For a model, as for `macrorisk.solve`. By default the filter's, or else the model's own."""
    parameters: Parameters
    """For a model, the values to change. They also hold against a posterior."""
    filter: str | None
    """``kalman``, ``inversion``, ``kim`` or ``particle``. By default the one made for the solver."""
    measurement_error: MeasurementError
    """As for `macrorisk.likelihood`."""
    posterior: ParameterDraws | None
    """Carries parameter uncertainty in. Its solver, filter and measurement error become the defaults."""
    posterior_draws: int
    """How many of its draws are used. 200 by default."""
    draws: int
    """Histories, which are shared out among the posterior's draws. 1024 by default."""
    seed: int
    """The same seed gives the same numbers."""


class SmoothedSample:
    """A model or solution, its data and `SmoothingOptions`.

    Attributes:
        model: The model.
        quarters: The data's dates, or their numbers from 1.
        posterior: The one that was given, or None.
    """

    def __init__(
        self,
        subject: Model | Solution,
        data: pd.DataFrame,
        *,
        solver: str | None = None,
        parameters: Parameters = None,
        filter: str | None = None,
        measurement_error: MeasurementError = None,
        posterior: ParameterDraws | None = None,
        posterior_draws: int = POSTERIOR_DRAWS,
        draws: int = DRAWS,
        seed: int = 0,
        **options: Any,
    ) -> None:
        if not isinstance(subject, Model | Solution):
            raise InputError(f"the first argument must be a model or a solution, not {subject!r}.")
        limits.require_count("draws", draws)
        limits.require_count("posterior_draws", posterior_draws, 2)
        self._given = subject if isinstance(subject, Solution) else None
        self.model = subject.model if isinstance(subject, Solution) else subject
        if self._given:
            if solver or parameters is not None:
                raise InputError("a solution has its solver and parameters. To choose them, pass its model.")
            solver = solver_of(self._given)
        if posterior is not None:
            used = checked_posterior(posterior).details
            if not (solver or filter):
                solver, filter = used.get("solver"), used.get("filter")
            if measurement_error is None:
                measurement_error = used.get("measurement_error")
        self._solver = solver or SOLVER_OF_FILTER.get(filter or "", self.model.solver)
        self._filter = filter or default_filter(self.model, self._solver)
        self._smoother = smoother(self.model, self._solver, data, self._filter, measurement_error, **options)
        if isinstance(parameters, np.ndarray):
            parameters = dict(
                zip(self.model.parameters, self.model.parameter_vector(parameters), strict=True)
            )
        self._changes = dict(parameters or {})
        self.posterior, self._posterior_draws, self._draws, self._seed = (
            posterior,
            posterior_draws,
            draws,
            seed,
        )
        index = checked_observables(data, self.model.observables).index
        self.quarters = index if isinstance(index, pd.PeriodIndex) else pd.RangeIndex(1, len(index) + 1)

    def each(
        self, work: Callable[[Trajectories, np.random.Generator], _Result], exact_means: bool = False
    ) -> Iterator[_Result]:
        """``work`` on the trajectories at the given parameters, or at each draw from the posterior.

        ``exact_means`` says that it needs only what the Kalman smoother gives exactly with any number.
        """
        count = 1 if self.posterior is None else self._posterior_draws
        draws = 2 if exact_means and self._filter == "kalman" else -(-self._draws // count)
        width = len(self.model.variables) + 3 * len(self.model.shocks)
        limits.require(
            "draws", self._draws, limits.MAX_PARTICLES, 24.0 * width * len(self.quarters) * self._draws
        )
        streams = iter(generators(self._seed, count))

        def at(draw: dict[str, float]) -> _Result:
            for_smoother, for_work = next(streams).spawn(2)
            return work(self._smoother(self._solution(draw), draws, for_smoother), for_work)

        return iter([at({})]) if self.posterior is None else at_each_draw(at, self.posterior, count)

    def _solution(self, draw: dict[str, float]) -> Solution:
        if self._given is None:
            return solve(self.model, self._solver, draw | self._changes)
        return solve_again(self._given, draw) if draw else self._given


def defined_paths(values: np.ndarray, what: str) -> np.ndarray:
    """Whether each path, on the last axis of ``values``, is finite. Warns of a few that are not."""
    defined = np.isfinite(values).all(axis=tuple(range(values.ndim - 1)))
    words = f"the solution is not defined on {(~defined).sum()} of {len(defined)} paths {what}"
    if (~defined).mean() > _MOST_UNDEFINED:
        raise NoEquilibriumError(f"{words}.")
    if not defined.all():
        warnings.warn(f"{words}, which are left out.", stacklevel=2)
    return np.asarray(defined)


def unrevealed_among(trajectories: Trajectories, names: Sequence[str]) -> np.ndarray:
    """Whether each of the variables has a trend that the data do not reveal. Warns of those that do."""
    if found := [name for name in names if name in trajectories.unrevealed]:
        warnings.warn(
            f"the data do not reveal the trend in {', '.join(found)}, so each counts from its steady state "
            "before the first quarter, and its band is infinite. Use a growth rate, or a ratio to the trend.",
            UnitRootWarning,
            stacklevel=2,
        )
    return np.array([name in found for name in names], dtype=bool)
