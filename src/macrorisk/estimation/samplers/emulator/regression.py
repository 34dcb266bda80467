"""Gaussian-process regression (Rasmussen and Williams, 2006, chapters 2 and 5).

Values are y = mean + f(x) + noise, where f has the covariance

    k(x, x') = amplitude^2 exp(-|rates * (x - x')|^2 / 2).

The rates (d,), the amplitude and the noise's s.d. maximize the likelihood of the values, so a coordinate that
does not matter gets a rate near zero.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve, cholesky, solve_triangular
from scipy.optimize import minimize

# Both steps cost the cube of their points.
_MOST_POINTS, _MOST_POINTS_FOR_TUNING = 2500, 500
_ITERATIONS = 25
_FIRST_RATE = 0.1  # Per s.d. of a coordinate: nearly a quadratic over the draws.
#: The ranges of the three settings. The last two are in log points, and keep the covariance invertible.
_RATES, _AMPLITUDES, _NOISES = (1e-3, 2.0), (1e-2, 1e4), (0.05, 1e4)


class Regression:
    """A smooth function that is zero until it has seen values. ``typical`` points (n, d) set its units."""

    def __init__(self, typical: np.ndarray) -> None:
        spread, size = typical.std(axis=0), typical.shape[1]
        self._centre, self._scale = typical.mean(axis=0), np.where(spread > 0, spread, 1.0)
        self._points, self._values = np.empty((0, size)), np.empty(0)
        self._log_settings = np.log([*[_FIRST_RATE] * size, 10.0, 1.0])
        self._mean, self._coefficients = 0.0, np.empty(0)
        self._tuning_points, self._tuning_factor = self._points, np.empty((0, 0))

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """The expected values (n,) at ``points`` (n, d)."""
        covariance = _covariance((points - self._centre) / self._scale, self._points, self._log_settings)
        return np.asarray(self._mean + covariance @ self._coefficients)

    def doubt(self, points: np.ndarray) -> np.ndarray:
        """The s.d. (n,) of f at ``points`` (n, d): sqrt(amplitude^2 - k' C^-1 k), or zero before any values.

        C is the covariance of the values used for tuning, and k theirs with f. More values would lower it.
        """
        if not len(self._values):
            return np.zeros(len(points))
        scaled = (points - self._centre) / self._scale
        covariance = _covariance(self._tuning_points, scaled, self._log_settings)
        explained = (solve_triangular(self._tuning_factor, covariance, lower=True) ** 2).sum(axis=0)
        return np.asarray(np.sqrt(np.maximum(np.exp(2 * self._log_settings[-2]) - explained, 0)))

    def learn(self, points: np.ndarray, values: np.ndarray) -> None:
        """Fit again, to the latest of all the ``values`` (n,) given so far."""
        self._points = np.concatenate([self._points, (points - self._centre) / self._scale])[-_MOST_POINTS:]
        self._values = np.concatenate([self._values, values])[-_MOST_POINTS:]
        self._mean, count = float(self._values.mean()), len(self._values)
        deviations = self._values - self._mean
        some = np.linspace(0, count - 1, min(count, _MOST_POINTS_FOR_TUNING)).astype(int)
        self._log_settings = minimize(
            misfit,
            self._log_settings,
            args=(self._points[some], deviations[some]),
            jac=True,
            method="L-BFGS-B",
            bounds=np.log([*[_RATES] * points.shape[1], _AMPLITUDES, _NOISES]),
            options={"maxiter": _ITERATIONS},
        ).x
        covariance = _covariance(self._points, self._points, self._log_settings)
        covariance[np.diag_indices(count)] += np.exp(2 * self._log_settings[-1])
        self._tuning_points = self._points[some]
        self._tuning_factor = cholesky(covariance[np.ix_(some, some)], lower=True)
        self._coefficients = cho_solve(cho_factor(covariance, overwrite_a=True), deviations)


def misfit(log_settings: np.ndarray, points: np.ndarray, values: np.ndarray) -> tuple[float, np.ndarray]:
    """Minus the log likelihood of ``values`` with a mean of zero, less a constant, and its gradient.

    ``log_settings`` (d + 2,) are the logs of the rates, the amplitude and the noise's s.d. With C the values'
    covariance and a = C^-1 y, a change dC adds tr((C^-1 - a a') dC) / 2.
    """
    signal, noise = _covariance(points, points, log_settings), np.exp(2 * log_settings[-1])
    factor = cho_factor(signal + noise * np.eye(len(values)))
    inverse = cho_solve(factor, np.eye(len(values)))
    coefficients = inverse @ values
    slopes = inverse - np.outer(coefficients, coefficients)
    weighted, scaled = slopes * signal, points * np.exp(log_settings[:-2])
    by_rates = ((weighted @ scaled) * scaled).sum(axis=0) - weighted.sum(axis=1) @ scaled**2
    value = values @ coefficients / 2 + np.log(factor[0].diagonal()).sum()
    return float(value), np.append(by_rates, [weighted.sum(), noise * np.trace(slopes)])


def _covariance(first: np.ndarray, second: np.ndarray, log_settings: np.ndarray) -> np.ndarray:
    """Of f between points (n, d) and points (m, d), as (n, m)."""
    left, right = (points * np.exp(log_settings[:-2]) for points in (first, second))
    squares = (left**2).sum(axis=1)[:, None] + (right**2).sum(axis=1) - 2 * left @ right.T
    return np.asarray(np.exp(2 * log_settings[-2] - np.maximum(squares, 0) / 2))
