"""The conditional standard deviations of a finished solution, as further regressions on its cloud."""

from dataclasses import replace

import numpy as np

from macrorisk.solvers.global_solver.cloud.linear import Linear
from macrorisk.solvers.global_solver.cloud.nodes import orthogonal_signs
from macrorisk.solvers.global_solver.cloud.policy import Policy
from macrorisk.solvers.global_solver.cloud.regression import Cloud
from macrorisk.solvers.global_solver.cloud.solution import CloudSolution
from macrorisk.solvers.global_solver.cloud.stepping import next_quarter

# An s.d. that falls below this share of its mean, as a rate's does at its bound, has no log.
_NEARLY_ZERO = 0.02
# Times its largest value on the cloud, the ceiling of an s.d. Unchecked, the fit can exceed 30 times its mean
# in rare quarters, which then make much of its ergodic variance.
_HEADROOM = 1.5


def finished(policy: Policy, linear: Linear, cloud: Cloud) -> CloudSolution:
    """The solution, with a further row of coefficients for each conditional s.d.

    That is the fit of next quarter's s.d. at each point, in logs where it can be. Regressing two raw moments
    instead would leave their small difference to chance, and often negative.
    """
    count = len(policy.equations.model.all_conditional_sd)
    levels = linear.holding(cloud.points)[policy.equations.rows(policy.equations.arguments)]
    ranges = np.column_stack([levels.min(axis=1), levels.max(axis=1)])
    if not count:
        return CloudSolution(policy, ranges)

    def with_rows(
        coefficients: np.ndarray, levels: np.ndarray, links: np.ndarray, ceilings: np.ndarray
    ) -> CloudSolution:
        longer = replace(
            policy,
            coefficients=np.vstack([policy.coefficients, coefficients]),
            levels=np.r_[policy.levels, levels],
            links=np.r_[policy.links, links],
            ceilings=ceilings,
        )
        return CloudSolution(longer, ranges)

    zeros = np.zeros(count)
    blank = with_rows(np.zeros((count, len(cloud.features))), zeros, zeros.astype(bool), zeros)
    nodes = orthogonal_signs(linear.impact.shape[1])
    lags = np.tile(linear.holding(cloud.points), nodes.shape[1])
    today = next_quarter(blank, lags, np.repeat(nodes, len(cloud.weights), axis=1))
    subjects = policy.equations.outcomes(lags, today[: len(lags)])[1]
    sds = subjects.reshape(count, nodes.shape[1], -1).std(axis=1)
    found = np.isfinite(sds).all(axis=0)
    levels = sds[:, found].mean(axis=1)
    links = sds[:, found].min(axis=1) > _NEARLY_ZERO * levels
    targets = np.where(links[:, None], np.log(sds / levels[:, None]), sds - levels[:, None])
    coefficients = cloud.regress(np.where(found, targets, 0.0))
    for _ in range(0 if found.all() else 5):  # A point without a root takes its fit, and so ceases to pull.
        coefficients = cloud.regress(np.where(found, targets, coefficients @ cloud.features))
    return with_rows(coefficients, levels, links, _HEADROOM * sds[:, found].max(axis=1))
