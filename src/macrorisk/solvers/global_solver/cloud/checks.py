"""Convergence is not correctness: simulate a solution, and set its errors beside a local solution's."""

import warnings
from collections.abc import Iterator

import numpy as np

from macrorisk.errors import MacroriskError, NoEquilibriumError
from macrorisk.solvers.first_order import LinearSolution
from macrorisk.solvers.first_order.state_space import state_space_at
from macrorisk.solvers.global_solver.cloud import accuracy
from macrorisk.solvers.global_solver.cloud.linear import Linear
from macrorisk.solvers.global_solver.cloud.solution import CloudSolution
from macrorisk.solvers.global_solver.trust import AccuracyWarning
from macrorisk.solvers.solution import Solution

_PATHS, _BURN_IN, _QUARTERS = 192, 20, 80  # 15,000 quarters, so the share at a bound is rough.
_STATES, _STATES_AT_BOUND = 96, 32  # For the errors. They give the mean to about a tenth.
_MOST_AT_BOUND, _MOST_FAILED = 0.9, 0.01  # Loose on purpose: they catch a collapsed or exploding economy.
_WIDEST = 1.5  # The ramps stand where the first order expects the bound, and end within this width.
_NARROWEST = 0.8  # A cloud of this width still spans over four s.d. towards a bound.
_MOST_OFF_CLOUD = 0.03  # The range of 1,000 points misses 0.2% of the quarters, for each endogenous state.
_LARGE_ERROR = 0.03  # About the linear solution's in a typical business-cycle model.
_EXACT = 1e-6  # An error below this is within the tolerances, as both solutions of a linear model are.


def inspect(solution: CloudSolution, linear: Linear, paths: np.ndarray, seed: int) -> None:
    """Add the shares at the bound and without a root, and the Euler errors, to the diagnostics.

    The simulation goes on from the first of the cloud's ``paths`` (d, m), which have not drifted.
    An equation's error is its mean absolute residual as a share of ``linear.equation_sizes``, which has no
    units. The diagnostics give that of the worst equation.

    Raises:
        NoEquilibriumError: The simulation shows that the fixed point is no sensible equilibrium.
    """
    model, found = solution.model, solution.diagnostics
    sample = accuracy.simulate(
        solution, linear, paths[:, :_PATHS], _BURN_IN, _QUARTERS, np.random.default_rng([seed, 1])
    )
    fault = f"no equilibrium was found for model {model.name!r}: "
    found["share_failed"] = sample.failed
    if sample.failed > _MOST_FAILED:
        raise NoEquilibriumError(
            fault + f"{sample.failed:.0%} of the fixed point's simulated quarters have no root."
        )
    if len(model.local.constrained):
        share = found["share_at_bound"] = float(sample.at_bound.mean())
        if share > _MOST_AT_BOUND and not model.local.binds_at_rest(linear.equations.point):
            raise NoEquilibriumError(
                fault + f"the fixed point is a collapsed economy, at the bound {share:.0%} of the time."
            )

    chosen = [linear.equations.arguments.index(name) for name in linear.equations.chosen]
    values, (low, high) = (
        sample.lags[linear.equations.rows(linear.equations.chosen)],
        solution.ranges[chosen].T,
    )
    found["share_off_cloud"] = float(((low > values.T) | (high < values.T)).any(axis=1).mean())
    rival, local = _local_solution(linear)
    binding = float(sample.at_bound.mean())
    for whose, each in (("", solution), (f"_{rival}", local)):
        # Quarters at the bound may be few and still make most of the error, so they are sampled apart.
        slack, bound = (
            _errors(each, linear, sample, np.flatnonzero(sample.at_bound == flag)[:count])
            for flag, count in ((False, _STATES), (True, _STATES_AT_BOUND))
        )
        found[f"euler_error{whose}"] = float(((1 - binding) * slack + binding * bound).max(initial=0))
        if binding:
            found[f"euler_error_at_bound{whose}"] = float(bound.max(initial=0))
    for doubt in _doubts(found, rival):
        warnings.warn(f"the cloud solution of model {model.name!r} {doubt}", AccuracyWarning, stacklevel=4)


def _errors(solution: Solution, linear: Linear, sample: accuracy.Sample, columns: np.ndarray) -> np.ndarray:
    """The mean error of each equation at these ``columns`` of the sample; infinite if none has a root."""
    if not len(columns):
        return np.zeros(len(linear.equation_sizes))
    errors = np.abs(accuracy.residuals(solution, linear, sample.lags[:, columns], sample.shocks[:, columns]))
    defined = np.isfinite(errors).all(axis=0)
    means = np.where(defined.any(), errors[:, defined].sum(axis=1) / defined.sum(), np.inf)
    return np.asarray(means / linear.equation_sizes)


def _doubts(found: dict[str, float], rival: str) -> Iterator[str]:
    if not found["euler_error"] < max(found[f"euler_error_{rival}"], _EXACT):
        pairs = [
            f"{found[name]:.1e} and {found[f'{name}_{rival}']:.1e}"
            for name in ("euler_error", "euler_error_at_bound")
            if name in found
        ]
        yield (
            f"is on average no more accurate than the {rival} one. Their Euler errors are "
            f"{', and at the bound '.join(pairs)}."
        )
    if found["euler_error"] > _LARGE_ERROR:
        yield f"has Euler errors of {found['euler_error']:.0%}. Check the shocks' units, or raise the degree."
    if found["share_failed"]:
        yield f"has no root in {found['share_failed']:.3%} of quarters, so long simulations will fail."
    if found["width"] > _WIDEST or found["share_off_cloud"] > _MOST_OFF_CLOUD:
        yield (
            "wanders much further than the first order says, which suits the method badly. Check it "
            "against the tensor solver."
        )
    if found["width"] < _NARROWEST:
        yield (
            f"was found only on {found['width']:.0%} of the usual width. There may be no equilibrium "
            "further out, so results from the far tails are unreliable."
        )


def _local_solution(linear: Linear) -> tuple[str, Solution]:
    """OccBin's solution if the model has a bound and OccBin takes it, and else the linear one."""
    model, point = linear.equations.model, linear.equations.point
    if linear.equations.bounds:
        from macrorisk.solvers import occbin

        try:
            return "occbin", occbin.solve(model, point[: len(model.parameters)])
        except MacroriskError:
            pass
    return "linear", LinearSolution(state_space_at(model, point, model.local.jacobian(point)))
