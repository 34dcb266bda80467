"""The rest of a likelihood without any covariance recursion, when the observables reveal the shocks.

With as many shocks as observables and no measurement error, y = Z s(-1) + D e and s = T s(-1) + R e give

    e_t = u_t - H L^(t-1) d,        H = D^-1 Z,    L = T - R H,

where u are the shocks that the data imply if the first s(-1) is at its mean, and d ~ N(0, P) is its error.
Integrating d out (de Jong, 1991) gives, with S = sum L'^(t-1) H' H L^(t-1) and b = sum L'^(t-1) H' u_t,

    -2 log likelihood = N (p log 2 pi + 2 log |D|) + sum u'u + log |I + P S| - b' (I + P S)^-1 P b.

S takes log N doublings and b one pass backwards, so a quarter costs products of vectors, not of matrices.
"""

import numpy as np

from macrorisk.kernels.cache import kernel
from macrorisk.kernels.padded import add_product, block, eliminate, product, pruned_size, transposed, zeros

_SMALLEST_PIVOT = 1e-5  # Of D. Nearer to singularity, the ordinary filter gives the verdict.
# If L is explosive, large terms cancel. These bounds on P S and on sum u'u keep about ten digits.
_MOST_INFORMATION, _MOST_CANCELLED = 1e6, 1e3
_inner = kernel(no_cpython_wrapper=True)


@_inner
def remaining_likelihood(
    policy: np.ndarray,
    states: np.ndarray,
    observed: np.ndarray,
    deviations: np.ndarray,
    mean: np.ndarray,
    covariance: np.ndarray,
) -> float:
    """That of complete ``deviations`` (N, p), given s(-1) ~ N(mean, covariance); NaN if this method is unfit.

    ``policy`` is [loading impact], and ``covariance`` is padded. Shocks that move nothing do not count.
    """
    m, (quarters, p), zero = len(states), deviations.shape, np.int64(0)
    shocks, count = np.empty(policy.shape[1], np.int64), 0
    for column in range(m, policy.shape[1]):
        moves = False
        for i in range(len(policy)):
            moves |= policy[i, column] != 0
        shocks[count], count = column, count + moves
    if count != p:
        return np.nan
    system, impact, log_scale = zeros(p, 2 * p + m), np.empty((m, p)), 0.0  # [D I Z], in rows of size one.
    for i in range(p):
        size = 0.0
        for j in range(p):
            size += abs(policy[observed[i], shocks[j]])
        for j in range(p):
            system[i, j] = policy[observed[i], shocks[j]] / size
        for k in range(m):
            system[i, 2 * p + k], impact[k, i] = policy[observed[i], k] / size, -policy[states[k], shocks[i]]
        system[i, p + i], log_scale = 1.0 / size, log_scale + np.log(size)
    if not eliminate(system) > _SMALLEST_PIVOT:
        return np.nan
    for i in range(p):
        if not abs(system[i, i]) > _SMALLEST_PIVOT:
            return np.nan
        log_scale += np.log(abs(system[i, i]))
    rows = np.arange(p)
    h, law = block(system, rows, 2 * p, m), block(policy, states, zero, m)
    add_product(impact, h, law)
    h_across, law_across = transposed(h, m), transposed(law, m)

    # Each quarter is a row: the states before it, and then its u.
    implied = product(deviations, transposed(block(system, rows, p, p), p))
    path = zeros(quarters + 1, m)
    add_product(implied, -transposed(impact, p), path[1:])
    for k in range(m):
        path[0, k] = mean[k]
    for t in range(quarters):
        add_product(path[t : t + 1], law_across, path[t + 1 : t + 2])
    add_product(path, -h_across, implied)
    squares = 0.0
    for t in range(quarters):
        for i in range(p):
            squares += implied[t, i] ** 2
    scores = product(implied, h)
    for t in range(quarters - 1, 0, -1):
        add_product(scores[t : t + 1], law, scores[t - 1 : t])

    weighted = product(covariance, _summed(product(h_across, h), law, quarters))
    system = zeros(m, m + 1)
    for i in range(m):
        for j in range(m):
            system[i, j] = (i == j) + weighted[i, j]
            system[i, m] += covariance[i, j] * scores[0, j]
        if not abs(weighted[i, i]) < _MOST_INFORMATION:
            return np.nan
    if not eliminate(system) > 0:
        return np.nan
    left, log_determinant = squares, 0.0
    for i in range(m):
        left -= scores[0, i] * system[i, m]
        log_determinant += np.log(abs(system[i, i]))
    if not squares < _MOST_CANCELLED * (left + quarters * p):
        return np.nan
    return -(quarters * (p * np.log(2 * np.pi) + 2 * log_scale) + left + log_determinant) / 2


@_inner
def _summed(first: np.ndarray, law: np.ndarray, count: int) -> np.ndarray:
    """The sum of L'^t first L^t for t below ``count``, by its binary digits. ``first`` is lost."""
    m, total = len(law), np.zeros(first.shape)
    while count:
        across = transposed(law, m)
        if count & 1:
            moved, total = product(total, law), first.copy()
            add_product(across, moved, total)
        count >>= 1
        if count:
            add_product(across, product(first, law), first)
            law = product(law, law)
            pruned_size(law)
    return total
