"""Third-order decomposition of an Euler equation (Richter and Throckmorton, 2017, section 4.3).

In log deviations from the steady state, with loadings a_k on variables x_k, one of which is the level c,

    1 = E_t exp(rate_t + a_c c_t - sum_k a_k x_k,t+1).

Expanding the logarithm of the expectation in cumulants and leaving out mixed third moments gives

    c_t = E_t c_t+1 - r_t / a_c - sum_k a_k^2 var_t x_k / (2 a_c) - sum_k<l a_k a_l cov_t(x_k, x_l) / a_c
          + sum_k a_k^3 skew_t x_k / (6 a_c) + remainder,

where r_t is ``rate`` less the expected x_k other than c, times their loadings, and skew is the third central
moment. Over q quarters the first term becomes E_t c_t+q and the others become sums, in one of two forms:

``printed``
    Sums of j-step moments, var_t x_t+j, as in the paper's eq. (15).
``iterated``
    Sums of expected one-step moments, E_t var_t+j-1 x_t+j, which is what substituting forward yields. Only
    this form adds up: its remainder holds the omitted moments and the solution's own error.

The two agree at q = 1. Moments come from simulated paths, so repeat with other seeds for standard errors.
Multi-step moments are taken across paths. For one-step moments each path gets three independent successors in
every quarter, whose k-statistics are unbiased, so no inner simulation is needed. A fourth, mirrored successor
removes most of the noise from the real-rate term.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from macrorisk.errors import InputError
from macrorisk.solvers.solution import Solution

_PATHS_AT_ONCE = 1 << 14  # Bounds the memory when there are many origins.


@dataclass(frozen=True)
class EulerEquation:
    """Names the model's variables in an Euler equation. All are log deviations from the steady state.

    Attributes:
        level: The variable to explain, such as consumption.
        rate: The part of the return that is known today.
        loadings: The exponent a_k of each variable by which next quarter's payoff is divided: risk aversion
            for ``level``, 1 for inflation, -1 for a risky return.
    """

    level: str
    rate: str
    loadings: Mapping[str, float]

    def __post_init__(self) -> None:
        if not self.loadings.get(self.level):
            raise InputError(f"the Euler equation needs a loading other than zero on {self.level!r}.")

    @property
    def moment_names(self) -> list[str]:
        return [
            *(f"var {name}" for name in self.loadings),
            *(f"cov {first} {second}" for first, second in combinations(self.loadings, 2)),
            *(f"skew {name}" for name in self.loadings),
        ]


def decompose(
    solution: Solution,
    equation: EulerEquation,
    states: np.ndarray,
    shocks: np.ndarray,
    *,
    horizon: int = 24,
    paths: int = 2000,
    seed: int = 0,
    iterated: bool = True,
) -> pd.DataFrame:
    """Each term's contribution to the level, in the quarters that ``states`` and ``shocks`` lead to.

    Args:
        solution: From `macrorisk.solve`.
        equation: The variables of the Euler equation.
        states: The state before each quarter, (n_state, n).
        shocks: That quarter's shocks, (n_shock, n).
        horizon: The equation is solved forward by 1 to this many quarters.
        paths: Simulated from each quarter, in antithetic pairs and with the same random numbers.
        seed: The same seed gives the same numbers.
        iterated: Add the iterated form, which takes four times as long.

    Returns:
        Rows ``(form, horizon, origin)``, where origin counts the n quarters. The column ``level`` is the sum
        of ``expectation``, ``real rate``, the equation's ``moment_names`` and ``remainder``.
    """
    if horizon < 1 or paths < 4 or paths % 2:
        raise InputError("a decomposition needs a horizon of at least 1 and an even number of paths, from 4.")
    now, starts = solution.paths(states, shocks[None], [equation.level, equation.rate])
    random = np.random.default_rng(seed)
    half = random.standard_normal((horizon, len(solution.shock_names), paths // 2))
    future = np.concatenate([half, -half], axis=2)
    branches = random.standard_normal((2, *future.shape)) if iterated else None

    origins = np.arange(starts.shape[1])
    groups = np.array_split(origins, min(len(origins), 1 + len(origins) * paths // _PATHS_AT_ONCE))
    terms = np.concatenate(
        [
            _terms(solution, equation, starts[:, group], now[0, 1, group], future, branches)
            for group in groups
        ],
        axis=2,
    )
    forms = ["printed", "iterated"][: len(terms)]
    index = pd.MultiIndex.from_product(
        [forms, range(1, horizon + 1), origins], names=["form", "horizon", "origin"]
    )
    table = pd.DataFrame(
        terms.reshape(len(index), -1), index, ["expectation", "real rate", *equation.moment_names]
    )
    level = np.tile(now[0, 0], len(forms) * horizon)
    table["remainder"] = level - table.sum(axis=1)
    table.insert(0, "level", level)
    return table


def _terms(
    solution: Solution,
    equation: EulerEquation,
    starts: np.ndarray,
    rates: np.ndarray,
    future: np.ndarray,
    branches: np.ndarray | None,
) -> np.ndarray:
    """The terms (form, horizon, origin, term), from today's closing states (n_state, origin) and rates."""
    horizon, _, paths = future.shape
    names, loadings = [*equation.loadings, equation.rate], np.array(list(equation.loadings.values()))
    own, origins = names.index(equation.level), starts.shape[1]

    def advance(states: np.ndarray, shocks: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """a_k x_k (variable, origin, path), the mean rate (origin,) and the next states."""
        values, following = solution.paths(states, np.tile(shocks, origins)[None], names)
        values = values.reshape(len(names), origins, paths)
        return loadings[:, None, None] * values[:-1], values[-1].mean(axis=1), following

    states = np.repeat(starts, paths, axis=1)
    flows = np.empty((1 if branches is None else 2, horizon, 2 + len(equation.moment_names), origins))
    for quarter in range(horizon):
        scaled, next_rates, following = advance(states, future[quarter])
        means = scaled.mean(axis=2)
        flows[:, quarter, 0] = means[own]
        flows[:, quarter, 1] = means.sum(axis=0) - means[own] - rates
        flows[0, quarter, 2:] = _moment_terms(scaled - means[..., None])
        if branches is not None:
            # Three independent successors of each path give unbiased one-step moments (k-statistics).
            triple = np.array([scaled, *(advance(states, shocks)[0] for shocks in branches[:, quarter])])
            centred = np.moveaxis(triple - triple.mean(axis=0), 0, 2).reshape(len(loadings), origins, -1)
            flows[1, quarter, 2:] = _moment_terms(centred, second=3 / 2, third=9 / 2)
            # The part of the surprise that is odd in the shocks has mean zero, and is most of the noise.
            flows[:, quarter, 1] -= (means - advance(states, -future[quarter])[0].mean(axis=2)).sum(
                axis=0
            ) / 2
        states, rates = following, next_rates
    flows[:, :, 1:] = flows[:, :, 1:].cumsum(axis=1)
    return np.swapaxes(flows, 2, 3) / loadings[own]


def _moment_terms(centred: np.ndarray, second: float = 1.0, third: float = 1.0) -> np.ndarray:
    """Variance, covariance and skewness terms (term, origin) of draws (variable, origin, draw)."""

    def mean_product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return np.vecdot(left, right) / left.shape[-1]

    return np.array(
        [
            *(-second / 2 * mean_product(x, x) for x in centred),
            *(-second * mean_product(x, y) for x, y in combinations(centred, 2)),
            *(third / 6 * mean_product(x * x, x) for x in centred),
        ]
    )
