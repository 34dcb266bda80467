"""Alternate between simulating a cloud and solving on it, and raise the shocks by steps if that fails."""

import contextlib
from typing import NamedTuple

import numpy as np

from macrorisk.solvers.global_solver.cloud.basis import basis_on
from macrorisk.solvers.global_solver.cloud.iteration import FixedPoint, NoFixedPoint, fixed_point
from macrorisk.solvers.global_solver.cloud.linear import Linear
from macrorisk.solvers.global_solver.cloud.nodes import rule_for
from macrorisk.solvers.global_solver.cloud.points import Region, ramps
from macrorisk.solvers.global_solver.cloud.policy import Policy
from macrorisk.solvers.global_solver.cloud.regression import Cloud

_ROUGH = 3e-3  # The tolerance on a cloud that serves only to place the next one.
_SETTLED = 0.2  # A cloud has settled once no argument's mean moves by more than this many of its s.d.
_MOST_CLOUDS = 8
# Of the region. A narrower one would leave out too much of the ergodic set.
WIDTHS: tuple[float, ...] = (1.0, 0.85, 0.7)
_LONG_TAIL = (
    1.5  # Squares are unstable on the thin tail of a region that is stretched by more. Ramps are not.
)
_SMALLEST_RAISE = 0.05  # Of the shocks' scale.


class Settings(NamedTuple):
    """The solver's options. ``least_degree`` is for a long tail, and `Region` explains ``longest_spell``."""

    degree: int
    least_degree: int
    points: int
    tolerance: float
    max_sweeps: int
    seed: int
    longest_spell: int | None


class Stage(NamedTuple):
    """A solution with shocks of ``scale`` times their size, and the ``paths`` (d, m) behind its cloud."""

    fixed: FixedPoint
    paths: np.ndarray
    scale: float
    width: float
    sweeps: int
    radius: float


class Search:
    """``scales`` (w,) are the typical moves of the fits."""

    def __init__(self, linear: Linear, scales: np.ndarray, settings: Settings) -> None:
        self.linear, self.scales, self.settings = linear, scales, settings

    def widest(self, policy: Policy, widths: tuple[float, ...], *, near: bool = False) -> Stage:
        """The solution at the first of the ``widths`` that has one. Many models end far out in the tails."""
        for width in widths[:-1]:
            with contextlib.suppress(NoFixedPoint):
                return self.settle(policy, width=width, near=near)
        return self.settle(policy, width=widths[-1], near=near)

    def settle(
        self,
        policy: Policy,
        paths: np.ndarray | None = None,
        *,
        scale: float = 1.0,
        width: float = 1.0,
        near: bool = False,
    ) -> Stage:
        """Solve on a cloud that ``policy`` simulates from ``paths``, and then on the solution's own.

        With a bound two clouds usually do, or one if ``policy`` is ``near`` the solution. Large risk can move
        the economy further with each solution, and then clouds follow one another until they settle.

        Raises:
            NoFixedPoint: None was found, or only one that time iteration would leave.
        """
        linear, settings = self.linear, self.settings
        region = Region(linear, scale, width, settings.longest_spell)
        rng, bounded, sweeps = np.random.default_rng(settings.seed), bool(linear.equations.bounds), 0
        first = region.first_paths(settings.points, rng)
        paths = region.simulate(policy, first if paths is None else paths, rng)
        last = near and bounded and region.stretch(paths) == 1
        for count in range(1, _MOST_CLOUDS + 1):
            tolerance = settings.tolerance if last else max(_ROUGH, settings.tolerance)
            cloud = self._cloud(region, paths, rng)
            fixed = fixed_point(policy, cloud, scale * self.scales, tolerance, settings.max_sweeps)
            policy, sweeps = fixed.policy, sweeps + fixed.sweep.count
            if last:
                break
            before, paths = paths, region.simulate(policy, first if bounded else paths, rng)
            settled = (np.abs(paths.mean(axis=1) - before.mean(axis=1)) <= _SETTLED * paths.std(axis=1)).all()
            last = settled or (bounded and region.stretch(paths) == 1) or count + 1 == _MOST_CLOUDS
        radius = fixed.radius()
        if radius >= 1:
            raise NoFixedPoint(f"the only fixed point found repels time iteration, at the rate {radius:.3f}")
        return Stage(fixed, paths, scale, width * region.stretch(paths), sweeps, radius)

    def by_steps(self, policy: Policy) -> Stage | None:
        """The solution at the largest scale up to one that can be reached from smaller shocks, if any."""
        stage, rise = None, 0.5
        while rise >= _SMALLEST_RAISE and (reached := stage.scale if stage else 0.0) < 1:
            scale = min(1.0, reached + rise)
            try:
                start = (stage.fixed.policy, stage.paths) if stage else (policy, None)
                stage = self.settle(*start, scale=scale, width=WIDTHS[1])
            except NoFixedPoint:
                rise = (scale - reached) / 2
        if stage and stage.scale == 1:
            with contextlib.suppress(NoFixedPoint):
                return self.settle(stage.fixed.policy, stage.paths)
        return stage

    def _cloud(self, region: Region, paths: np.ndarray, rng: np.random.Generator) -> Cloud:
        degree = self.settings.least_degree if region.stretch(paths) > _LONG_TAIL else self.settings.degree
        points = region.thickened(paths, rng)
        rule = rule_for(self.linear, points.shape[1], rng)
        try:
            basis = basis_on(points, degree, ramps(self.linear, region.scale))
            return Cloud(points, region.weights(points), basis, rule, region.scale)
        except np.linalg.LinAlgError as error:
            raise NoFixedPoint("the simulated cloud has collapsed") from error
