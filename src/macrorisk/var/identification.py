"""Identify one structural shock of a VAR by event, correlation and sign restrictions, or by a proxy.

With ``eta_t = P Q e_t``, where ``P`` is the Cholesky factor of the residuals' covariance and ``Q`` is
orthogonal, one column ``q`` of ``Q`` gives the shock ``e_t = q' P^-1 eta_t`` and its impact ``P q``.
Restrictions on one shock involve only that column, and a column of a uniformly drawn ``Q`` is uniform on the
unit sphere, so unit vectors are drawn in place of whole rotations. The event and correlation restrictions
follow Ludvigson, Ma and Ng (2021): their bounds are percentiles over all draws, before any restriction.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from macrorisk.errors import InputError, MacroriskError, unknown_name
from macrorisk.var.interacted import InteractedVar


class EmptyIdentifiedSetError(MacroriskError):
    """No drawn rotation meets all the restrictions."""


class CorrelationBound(NamedTuple):
    """The shock's correlation with a series lies on this ``side`` of its ``percentile`` over all draws."""

    side: Literal["above", "below"]
    percentile: float = 50.0


@dataclass(frozen=True)
class Restrictions:
    """What is known about a shock that raises the variable ``shock`` on impact.

    ``events`` maps a date to the percentile that the shock reaches on it. ``correlations`` maps an external
    series to a bound. ``signs`` maps a variable to the sign, 1 or -1, of its response on impact.
    """

    shock: str
    events: Mapping[str, float] = field(default_factory=dict)
    correlations: Mapping[str, CorrelationBound] = field(default_factory=dict)
    signs: Mapping[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        percentiles = {**self.events, **{name: bound.percentile for name, bound in self.correlations.items()}}
        for name, percentile in percentiles.items():
            if not 0 <= percentile <= 100:
                raise InputError(f"The percentile for {name} must lie between 0 and 100, not {percentile}.")
        for name, bound in self.correlations.items():
            if bound.side not in ("above", "below"):
                raise InputError(f"The correlation with {name} is 'above' or 'below', not {bound.side!r}.")
        for name, sign in self.signs.items():
            if sign not in (1, -1):
                raise InputError(f"The sign of the impact on {name} is 1 or -1, not {sign!r}.")

    @classmethod
    def from_config(cls, config: Mapping[str, Any]) -> "Restrictions":
        """Read restrictions from plain mappings, as loaded from YAML."""
        bounds = {name: CorrelationBound(**bound) for name, bound in config.get("correlations", {}).items()}
        return cls(config["shock"], dict(config.get("events", {})), bounds, dict(config.get("signs", {})))


class IdentifiedSet(NamedTuple):
    """The admissible unit vectors, (kept, n), and a table with a row for each restriction, in turn.

    Its columns are ``kind``, ``restriction``, ``bound``, and the draws ``remaining`` after it.
    """

    rotations: np.ndarray
    attrition: pd.DataFrame


def impacts(var: InteractedVar, rotations: np.ndarray) -> np.ndarray:
    """The responses on impact, (..., n), to one standard deviation of the shocks that ``rotations`` give."""
    return np.asarray(rotations @ np.linalg.cholesky(var.covariance).T)


def structural_shock(var: InteractedVar, rotation: np.ndarray) -> pd.Series:
    """The history of the shock that the unit vector ``rotation`` gives."""
    return pd.Series(_whitened_residuals(var) @ rotation, index=var.dates)


def identify(
    var: InteractedVar,
    restrictions: Restrictions,
    draws: int,
    rng: np.random.Generator,
    external: pd.DataFrame | None = None,
) -> IdentifiedSet:
    """Keep those of ``draws`` random rotations that meet all ``restrictions``.

    ``external`` holds the series that the correlation restrictions name, indexed like the VAR's data.

    Returns:
        ``rotations``, the unit vectors (kept, n), and ``attrition``, a table of what each restriction left.

    Raises:
        EmptyIdentifiedSetError: No rotation remains. The message names the restriction that removed the last.
    """
    if draws < 1:
        raise InputError(f"Identification needs at least one rotation, not {draws}.")
    rotations = rng.standard_normal((draws, len(var.names)))
    own_impact = rotations @ np.linalg.cholesky(var.covariance)[var.position(restrictions.shock)]
    rotations *= (np.sign(own_impact) / np.linalg.norm(rotations, axis=1))[:, None]
    admissible = np.ones(draws, dtype=bool)
    attrition = []
    for kind, name, bound, met in _tests(var, restrictions, rotations, external):
        before = int(admissible.sum())
        admissible &= met
        if not admissible.any():
            raise EmptyIdentifiedSetError(
                f"The identified set is empty: the {kind} restriction on {name} removed the last {before} "
                f"of {draws} rotations. Draw more rotations or loosen that restriction."
            )
        attrition.append((kind, name, bound, int(admissible.sum())))
    columns = ["kind", "restriction", "bound", "remaining"]
    return IdentifiedSet(rotations[admissible], pd.DataFrame(attrition, columns=columns))


def identify_by_proxy(var: InteractedVar, instrument: pd.Series, shock: str) -> np.ndarray:
    """The unit vector (n,) of the one shock that is correlated with ``instrument``.

    ``instrument`` has a value for each of ``var.dates``. The shock is signed to raise the variable ``shock``.
    """
    direction = _correlation_loadings(var, instrument, "the instrument")
    direction /= np.linalg.norm(direction)
    return np.asarray(direction * np.sign(impacts(var, direction)[var.position(shock)]))


def median_target(responses: np.ndarray) -> int:
    """The draw, along the first axis, whose responses lie nearest to their pointwise median.

    Distances are in standard deviations over the draws, as in Fry and Pagan (2011).
    """
    flat = responses.reshape(len(responses), -1)
    spread = flat.std(axis=0)
    gaps = (flat - np.median(flat, axis=0)) / np.where(spread > 0, spread, 1.0)
    return int((gaps**2).sum(axis=1).argmin())


def _tests(
    var: InteractedVar, restrictions: Restrictions, rotations: np.ndarray, external: pd.DataFrame | None
) -> Iterator[tuple[str, str, float, np.ndarray]]:
    """Yield each restriction's kind, name and bound, and which rotations meet it."""
    whitened = dict(zip(map(str, var.dates), _whitened_residuals(var), strict=True))
    for date, percentile in restrictions.events.items():
        if str(date) not in whitened:
            raise InputError(f"The event {date} is not among the periods {var.dates[0]} to {var.dates[-1]}.")
        shocks = rotations @ whitened[str(date)]
        bound = float(np.percentile(shocks, percentile))
        yield "event", str(date), bound, shocks >= bound
    for name, (side, percentile) in restrictions.correlations.items():
        if external is None or name not in external:
            known = [] if external is None else external.columns
            raise InputError(unknown_name("external series", name, known))
        correlations = rotations @ _correlation_loadings(var, external[name], name)
        bound = float(np.percentile(correlations, percentile))
        yield "correlation", name, bound, correlations >= bound if side == "above" else correlations <= bound
    factor = np.linalg.cholesky(var.covariance)
    for name, sign in restrictions.signs.items():
        yield "sign", name, 0.0, sign * (rotations @ factor[var.position(name)]) >= 0


def _whitened_residuals(var: InteractedVar) -> np.ndarray:
    return np.linalg.solve(np.linalg.cholesky(var.covariance), var.residuals.T).T


def _correlation_loadings(var: InteractedVar, series: pd.Series, name: str) -> np.ndarray:
    """The vector whose product with a unit vector is the correlation of that shock with ``series``."""
    values = series.reindex(var.dates).to_numpy(dtype=float)
    if not np.isfinite(values).all():
        raise InputError(f"There is no value of {name} for {var.dates[np.isfinite(values).argmin()]}.")
    if np.ptp(values) == 0:
        raise InputError(f"A shock has no correlation with {name}, which is constant.")
    whitened = _whitened_residuals(var)
    return np.asarray(
        (values - values.mean()) @ whitened / (len(values) * values.std() * whitened.std(axis=0))
    )
