"""The numerical search for a steady state, in units that the model itself supplies.

Least squares on raw residuals neglects an equation that happens to be small, such as an Euler equation in
c^-5. So each residual is divided by its equation's size, and each unknown by its starting value. The search
only proposes candidates; the caller checks them.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.optimize import leastsq

Function = Callable[[np.ndarray], np.ndarray]

_UNDEFINED = 1e6  # Stands for a residual that is not finite, so that the step to it is taken back.
_PRECISION = 1e-14  # MINPACK stops at this relative gain, which is next to rounding error.
_ZERO = 1e-11  # A value that ends below this share of its unit is tried as an exact zero.
_SETTLED = 1e-8  # A residual below this share of its equation's size at the guess has really gone.
_MOST_GROWTH = np.log(1e6)  # Beyond this factor, rounding error alone would exceed that share.
_FELT = 1e-6  # A change by this share of an equation's size is well above rounding error, and still linear.


class Equations(NamedTuple):
    """The residuals (n,) and the equations' sizes (n,), as functions of the unknowns (g,), with g <= n."""

    residuals: Function
    sizes: Function


def candidates(equations: Equations, guess: np.ndarray) -> Iterator[np.ndarray]:
    """Values of the unknowns that may solve the equations, the cheapest first."""
    units, sizes = _units(equations, guess)

    def in_levels(start: np.ndarray, units: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        return _minimize(lambda values: equations.residuals(values) / sizes, start, units)

    def with_zeros(values: np.ndarray) -> np.ndarray:
        return np.where(np.abs(values) < _ZERO * units, 0.0, values)

    def refined(values: np.ndarray) -> Iterator[np.ndarray]:
        """``values``, and the end of a search from there, where the equations may have quite other sizes."""
        cleaned = with_zeros(values)
        yield cleaned
        yield values
        again = in_levels(cleaned, *_units(equations, cleaned))
        yield with_zeros(again)
        yield again

    yield from refined(in_levels(guess, units, sizes))
    for values in refined(_in_proportion(equations, guess, units, sizes)):
        # x = x(-1) + 1 nearly holds, in proportion, once x is large. So the sizes at the guess count too.
        if (np.abs(equations.residuals(values)) <= _SETTLED * sizes).all():
            yield values
    # Last, the equations as they were written: their author may have weighted them well.
    yield from refined(_least_squares(equations.residuals, guess))


def _in_proportion(
    equations: Equations, guess: np.ndarray, units: np.ndarray, sizes: np.ndarray
) -> np.ndarray:
    """A search for a guess that is wrong by a large factor. Unknowns move in logs, so they keep their signs.

    Each residual is relative to its equation's size at the same point, so shrinking that gains nothing.
    """

    def values_at(steps: np.ndarray) -> np.ndarray:
        return np.where(guess != 0, guess * np.exp(np.minimum(steps, _MOST_GROWTH)), units * steps)

    floors = np.where(equations.sizes(guess) > 0, 0.0, sizes)

    def relative(steps: np.ndarray) -> np.ndarray:
        values = values_at(steps)
        return np.arcsinh(equations.residuals(values) / (equations.sizes(values) + floors))

    return values_at(_minimize(relative, np.zeros(len(guess)), np.ones(len(guess))))


def _minimize(residuals: Function, start: np.ndarray, units: np.ndarray) -> np.ndarray:
    """Least squares from ``start``, with the unknowns measured in ``units``.

    MINPACK's difference steps are proportional to the unknowns, so these are shifted away from zero.
    """
    origin = start - np.copysign(2 * units, start)
    scaled = _least_squares(lambda scaled: residuals(origin + units * scaled), (start - origin) / units)
    return origin + units * scaled


def _least_squares(residuals: Function, start: np.ndarray) -> np.ndarray:
    """MINPACK's Levenberg-Marquardt method."""

    def finite(values: np.ndarray) -> np.ndarray:
        found = residuals(values)
        return np.where(np.isfinite(found), found, _UNDEFINED)

    return np.asarray(leastsq(finite, start, xtol=_PRECISION, ftol=_PRECISION, full_output=True)[0])


def _units(equations: Equations, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A positive unit for each unknown (g,) and for each equation (n,).

    An unknown at zero takes the least move that would change some equation by its whole size. An equation
    whose variables are all zero takes its size from such moves. Where neither helps, the unit is one.
    """
    residuals = equations.residuals(start).copy()
    sizes = np.nan_to_num(equations.sizes(start) + np.abs(residuals), nan=0.0, posinf=0.0)
    units = np.abs(start)
    at_zero = np.flatnonzero(units == 0).tolist()
    slopes = {k: _slopes(equations.residuals, start, residuals, k, sizes) for k in at_zero}
    while reached := [k for k, slope in slopes.items() if (slope * sizes > 0).any()]:
        spread = np.zeros(len(sizes))
        for k in reached:
            slope = slopes.pop(k)
            felt = slope * sizes > 0
            units[k] = (sizes[felt] / slope[felt]).min()
            spread += slope * units[k]
        sizes = np.where(sizes > 0, sizes, spread)
    return np.where(units > 0, units, 1.0), np.where(sizes > 0, sizes, 1.0)


def _slopes(
    residuals: Function, start: np.ndarray, at_start: np.ndarray, unknown: int, sizes: np.ndarray
) -> np.ndarray:
    """The absolute slopes (n,) of the residuals by an unknown that has no unit yet.

    The difference step grows from next to nothing until some equation feels it.
    """
    slopes = np.zeros(len(sizes))
    for step in np.logspace(-30, 30, 21):
        moved = start.copy()
        moved[unknown] = step
        change = np.abs(residuals(moved) - at_start)
        slopes = np.where(np.isfinite(change), change / step, slopes)
        if (change > _FELT * np.where(sizes > 0, sizes, np.inf)).any():
            break
    return slopes
