"""The smoother of each filter, by the filter's name. Each is imported when it is chosen."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from macrorisk.filters.likelihoods import FILTER_OPTIONS, check_pair
from macrorisk.filters.measurement import Measurement, MeasurementError
from macrorisk.filters.trajectories import Trajectories
from macrorisk.model.declaration import Model
from macrorisk.solvers.options import check_names

#: From a solution, the number of draws that are wanted and a generator.
Smoother = Callable[[Any, int, np.random.Generator], Trajectories]


def smoother(
    model: Model, solver: str, data: pd.DataFrame, name: str, error: MeasurementError, **options: Any
) -> Smoother:
    """The smoother of ``data`` for the solutions that ``solver`` gives, at any parameters."""
    check_pair(name, solver)
    check_names(f"the {name} smoother", options, FILTER_OPTIONS[name])
    builders: dict[str, Callable[..., Smoother]] = {
        "kalman": _kalman,
        "kim": _kim,
        "inversion": _inversion,
        "particle": _particle,
    }
    return builders[name](model, data, error, **options)


def _kalman(model: Model, data: pd.DataFrame, error: MeasurementError) -> Smoother:
    from macrorisk.filters.kalman.smoother import kalman_trajectories
    from macrorisk.filters.linear_measurement import LinearMeasurement

    measured = LinearMeasurement(model, data, error)
    return lambda solution, draws, rng: kalman_trajectories(solution, measured, draws, rng)


def _kim(model: Model, data: pd.DataFrame, error: MeasurementError) -> Smoother:
    from macrorisk.filters.kim.smoother import kim_trajectories
    from macrorisk.filters.linear_measurement import LinearMeasurement

    measured = LinearMeasurement(model, data, error)
    return lambda solution, draws, rng: kim_trajectories(solution, measured, draws, rng)


def _inversion(
    model: Model, data: pd.DataFrame, error: MeasurementError, dropped_shock: Any = None
) -> Smoother:
    from macrorisk.filters.inversion.filter import ExactMeasurement
    from macrorisk.filters.inversion.smoother import inversion_trajectory

    measured = ExactMeasurement(model, data, dropped_shock, error)
    return lambda solution, draws, rng: inversion_trajectory(solution, measured)


def _particle(
    model: Model,
    data: pd.DataFrame,
    error: MeasurementError,
    method: str = "guided",
    particles: int | None = None,
    burn_in: int | None = None,
) -> Smoother:
    from macrorisk.filters.particle import ParticleFilter, check_options
    from macrorisk.filters.particle.smoother import PARTICLES, particle_trajectories

    count = PARTICLES if particles is None else particles
    check_options(method, count, burn_in)
    measured = Measurement(model, data, error)
    return lambda solution, draws, rng: particle_trajectories(
        ParticleFilter(solution, measured, burn_in), method, count, draws, rng
    )
