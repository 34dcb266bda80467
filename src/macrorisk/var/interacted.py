"""The interacted VAR: least squares, simulation, and the bootstrapped test of the interaction.

    Y_t = a + sum_j A_j Y_{t-j} + sum_j c_j x_{t-j} z_{t-j} + eta_t,        j = 1, ..., lags

``x`` is one of the variables, and ``z`` is another or its first difference. Both are endogenous, so the
response to a shock depends on the recent history. Without an interaction this is the linear VAR.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from macrorisk.errors import InputError, unknown_name

#: A path is explosive once a variable moves in one period by this many times its largest move in the data.
#: A stable path stays near that move and a diverging one soon overflows, so the exact factor matters little.
EXPLOSIVE_MOVE = 20.0
#: A bootstrap gives up at this many explosive data sets for each one wanted, and not before its square.
#: What survived would describe the rare stable samples, and not the fitted VAR.
_EXPLOSIONS_PER_DRAW = 10


@dataclass(frozen=True)
class Interaction:
    """The product of ``variable`` and ``indicator``, the latter in first differences if ``difference``."""

    variable: str
    indicator: str
    difference: bool = True


@dataclass(frozen=True)
class InteractedVar:
    """A fitted VAR in ``n`` variables. Build one with :func:`fit_var`.

    ``coefficients`` is (n, regressors): the constant, the lags from the oldest to the newest, and then the
    interactions in the same order. ``residuals`` is (periods - presample, n).
    """

    data: pd.DataFrame
    lags: int
    interaction: Interaction | None
    presample: int
    coefficients: np.ndarray
    residuals: np.ndarray

    @property
    def names(self) -> list[str]:
        return list(self.data.columns)

    @property
    def dates(self) -> pd.Index:
        """The periods that have a residual."""
        return self.data.index[self.presample :]

    @property
    def covariance(self) -> np.ndarray:
        """The covariance of the residuals, corrected for degrees of freedom."""
        return self.residuals.T @ self.residuals / (len(self.residuals) - self.coefficients.shape[1])

    def position(self, name: str) -> int:
        """The column of the variable ``name``."""
        return _position(self.names, name)

    def histories(self) -> np.ndarray:
        """The initial condition of every period with a residual: (presample, n, periods), oldest first."""
        windows = np.lib.stride_tricks.sliding_window_view(self.data.to_numpy()[:-1], self.presample, axis=0)
        return windows.transpose(2, 1, 0)

    def indicator(self) -> np.ndarray:
        """The interaction's indicator in the last period of each of :meth:`histories`."""
        if self.interaction is None:
            raise InputError("A VAR without an interaction has no indicator that could define its states.")
        return _indicator(self.histories(), self.names, self.interaction, 1)[0]

    def refit(self, values: np.ndarray) -> "InteractedVar":
        """The same specification, fitted to other ``values`` of the data's shape."""
        data = pd.DataFrame(values, index=self.data.index, columns=self.data.columns)
        return fit_var(data, self.lags, self.interaction, presample=self.presample)

    def simulate(self, histories: np.ndarray, innovations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Continue ``histories`` (presample, n, paths) with ``innovations`` (periods, n, paths).

        Returns the paths, shaped like the innovations, and which of them are explosive.
        """
        names, presample = self.names, self.presample
        paths = np.concatenate([histories, innovations])
        with np.errstate(over="ignore", invalid="ignore"):
            for t in range(presample, len(paths)):
                window = paths[t - presample : t]
                paths[t] += self.coefficients @ _regressors(window, names, self.lags, self.interaction)
            moves = np.abs(np.diff(paths[presample - 1 :], axis=0)).max(axis=0)
        limits = EXPLOSIVE_MOVE * np.abs(np.diff(self.data.to_numpy(), axis=0)).max(axis=0)
        return paths[presample:], ~(moves <= limits[:, None]).all(axis=0)

    def resample(self, draws: int, rng: np.random.Generator) -> "Resamples":
        """Simulate ``draws`` data sets from the first observations, drawing residuals with replacement.

        Explosive data sets are counted and replaced.
        """
        if draws < 1:
            raise InputError(f"A bootstrap needs at least one draw, not {draws}.")
        start = self.data.to_numpy()[: self.presample, :, None]
        kept = np.empty((0, *self.data.shape))
        explosive = 0
        while missing := draws - len(kept):
            picks = rng.integers(len(self.residuals), size=(len(self.residuals), missing))
            histories = np.repeat(start, missing, axis=2)
            paths, exploded = self.simulate(histories, self.residuals[picks].transpose(0, 2, 1))
            kept = np.concatenate([kept, np.concatenate([histories, paths]).transpose(2, 0, 1)[~exploded]])
            explosive += int(exploded.sum())
            if explosive > _EXPLOSIONS_PER_DRAW * max(draws, _EXPLOSIONS_PER_DRAW):
                raise InputError(
                    f"The fitted VAR is explosive: {explosive} of {explosive + len(kept)} simulated data "
                    "sets diverged. Try fewer lags, or differences of the trending variables."
                )
        return Resamples(kept, explosive)


class Resamples(NamedTuple):
    """Bootstrap data sets, (draws, periods, n), and the number of explosive ones that were replaced."""

    values: np.ndarray
    explosive: int


class LikelihoodRatioTest(NamedTuple):
    statistic: float
    p_value: float
    p_value_se: float
    explosive: int


def fit_var(
    data: pd.DataFrame, lags: int, interaction: Interaction | None = None, *, presample: int | None = None
) -> InteractedVar:
    """Fit a VAR with an intercept by least squares, equation by equation.

    Args:
        data: A column for each variable and a row for each period, without gaps.
        lags: Of the variables, and of the interaction.
        interaction: The product that makes responses depend on history. Without one the VAR is linear.
        presample: The first rows, which serve as initial conditions only. The default is the fewest that the
            lags need; a larger number makes two specifications use the same periods.
    """
    if lags < 1:
        raise InputError(f"A VAR needs at least one lag, not {lags}.")
    needed = lags + (interaction is not None and interaction.difference)
    presample = needed if presample is None else presample
    if presample < needed:
        raise InputError(f"This VAR needs {needed} initial observations, not {presample}.")
    names, values = list(data.columns), data.to_numpy(dtype=float)
    if not np.isfinite(values).all():
        row, column = np.argwhere(~np.isfinite(values))[0]
        raise InputError(f"The VAR's data lack a finite value for {names[column]} in {data.index[row]}.")
    count = 1 + lags * (len(names) + (interaction is not None))
    if len(values) - presample < count + len(names):
        raise InputError(
            f"{len(values)} observations are too few for a VAR with {count} coefficients in each equation; "
            f"it needs {presample + count + len(names)}."
        )
    windows = np.lib.stride_tricks.sliding_window_view(values[:-1], presample, axis=0).transpose(2, 1, 0)
    regressors = _regressors(windows, names, lags, interaction).T
    coefficients, _, rank, _ = np.linalg.lstsq(regressors, values[presample:])
    if rank < count:
        raise InputError("The VAR's regressors are collinear: a variable is constant or repeats others.")
    residuals = values[presample:] - regressors @ coefficients
    frame = pd.DataFrame(values, index=data.index, columns=data.columns)
    return InteractedVar(frame, lags, interaction, presample, coefficients.T.copy(), residuals)


def without_interaction(var: InteractedVar) -> InteractedVar:
    """The linear VAR with the same lags, fitted to the same periods."""
    return fit_var(var.data, var.lags, presample=var.presample)


def likelihood_ratio_test(var: InteractedVar, draws: int, rng: np.random.Generator) -> LikelihoodRatioTest:
    """Test that every ``c_j`` is zero, with ``T (log|S_linear| - log|S_interacted|)`` as the statistic.

    Here c_j are the interaction's coefficients, T the periods and S the residuals' covariance. The
    distribution under the null comes from ``draws`` residual bootstraps of the linear VAR.

    Returns:
        The ``statistic``, its ``p_value`` with the Monte Carlo error ``p_value_se``, and the number of
        ``explosive`` data sets that were replaced.
    """
    if var.interaction is None:
        raise InputError("The likelihood-ratio test needs a VAR with an interaction.")

    def statistic(interacted: InteractedVar) -> float:
        restricted, free = without_interaction(interacted).residuals, interacted.residuals
        gain = np.linalg.slogdet(restricted.T @ restricted)[1] - np.linalg.slogdet(free.T @ free)[1]
        return float(len(free) * gain)

    observed = statistic(var)
    samples = without_interaction(var).resample(draws, rng)
    exceeding = sum(statistic(var.refit(values)) >= observed for values in samples.values)
    p_value = (1 + exceeding) / (1 + draws)
    return LikelihoodRatioTest(observed, p_value, (p_value * (1 - p_value) / draws) ** 0.5, samples.explosive)


def _position(names: list[str], name: str) -> int:
    if name not in names:
        raise InputError(unknown_name("VAR variable", name, names))
    return names.index(name)


def _indicator(window: np.ndarray, names: list[str], interaction: Interaction, periods: int) -> np.ndarray:
    """The indicator in the last ``periods`` periods of ``window``, which is (presample, n, paths)."""
    series = window[:, _position(names, interaction.indicator)]
    return series[-periods:] - series[-periods - 1 : -1] if interaction.difference else series[-periods:]


def _regressors(
    window: np.ndarray, names: list[str], lags: int, interaction: Interaction | None
) -> np.ndarray:
    """The regressors, (regressors, paths), of the period after ``window``."""
    paths = window.shape[2]
    blocks = [np.ones((1, paths)), window[-lags:].reshape(-1, paths)]
    if interaction is not None:
        variable = window[-lags:, _position(names, interaction.variable)]
        blocks.append(variable * _indicator(window, names, interaction, lags))
    return np.concatenate(blocks)
