"""Labelled posterior draws, their diagnostics, and their file format."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from macrorisk.errors import StorageError
from macrorisk.estimation.arviz_import import import_arviz
from macrorisk.estimation.diagnostics import HEAVY_TAIL, UNRELIABLE_TAIL, effective_draws
from macrorisk.storage import atomic_write

if TYPE_CHECKING:
    import pandas as pd

# Looser than the 1.01 and 400 of Vehtari et al. (2021). A mean is then known to a tenth of the posterior s.d.
LARGEST_RHAT = 1.05
FEWEST_EFFECTIVE_DRAWS = 100
_DIMENSIONS = ("chain", "draw")
_FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Posterior:
    """Draws from a posterior, as :func:`~macrorisk.estimate` and :func:`~macrorisk.sample_posterior` return.

    Attributes:
        names: The estimated parameters. Each statistic is an array (parameters,) in their order.
        draws: (chains, n, parameters).
        details: The sampler, its settings and seed, the values that were held ``fixed``, and the counts of
            likelihood evaluations and of draws rejected for having no equilibrium.
    """

    names: tuple[str, ...]
    draws: np.ndarray = field(repr=False)
    details: Mapping[str, Any] = field(default_factory=dict)

    @property
    def pooled(self) -> np.ndarray:
        """The draws of all chains, (chains * n, parameters)."""
        return self.draws.reshape(-1, len(self.names))

    @property
    def mean(self) -> np.ndarray:
        """Posterior means."""
        return np.asarray(self.pooled.mean(axis=0))

    @property
    def sd(self) -> np.ndarray:
        """Posterior standard deviations."""
        return np.asarray(self.pooled.std(axis=0, ddof=1))

    @cached_property
    def ess(self) -> np.ndarray:
        """Effective sample sizes of the means."""
        return effective_draws(self.draws)

    @property
    def mc_se(self) -> np.ndarray:
        """Monte Carlo standard errors of the means."""
        return np.asarray(self.sd / np.sqrt(self.ess))

    def quantile(self, probability: float) -> np.ndarray:
        """This quantile of each parameter."""
        return np.asarray(np.quantile(self.pooled, probability, axis=0))

    def parameters(self) -> dict[str, float]:
        """Posterior means by name, and the values that were held fixed: ready to pass to a solver."""
        return self._with_fixed(self.mean)

    def thinned(self, count: int) -> list[dict[str, float]]:
        """``count`` draws spread evenly over the chains, each by name and with the fixed values."""
        rows = self.pooled[(2 * np.arange(count) + 1) * len(self.pooled) // (2 * count)]
        return [self._with_fixed(row) for row in rows]

    def _with_fixed(self, estimated: np.ndarray) -> dict[str, float]:
        fixed = {name: float(value) for name, value in self.details.get("fixed", {}).items()}
        return dict(zip(self.names, estimated.tolist(), strict=True)) | fixed

    def summary(self) -> "pd.DataFrame":
        """Columns parameter, mean, sd, q05, q95, ess, rhat: ArviZ's bulk size and rank-normalized R-hat."""
        import pandas as pd

        ess, rhat = self._diagnostics
        columns = {"mean": self.mean, "sd": self.sd, "q05": self.quantile(0.05), "q95": self.quantile(0.95)}
        return pd.DataFrame({"parameter": self.names, **columns, "ess": ess, "rhat": rhat})

    def standard_errors(self) -> "pd.DataFrame":
        """Monte Carlo standard errors of mean, sd, q05 and q95, with a column parameter."""
        import pandas as pd

        arviz = import_arviz()
        squares = (self.draws - self.mean) ** 2
        with np.errstate(invalid="ignore", divide="ignore"):
            variance_error = squares.std(axis=(0, 1)) / np.sqrt(effective_draws(squares))
            errors = {"mean": self.mc_se, "sd": variance_error / (2 * self.sd)}
            for column, probability in (("q05", 0.05), ("q95", 0.95)):
                errors[column] = np.array(
                    [
                        arviz.mcse(chains, method="quantile", prob=probability)
                        for chains in np.moveaxis(self.draws, 2, 0)
                    ]
                ).ravel()
        return pd.DataFrame({"parameter": self.names, **errors})

    @property
    def converged(self) -> bool:
        """Whether R-hats are below 1.05, effective draws reach 100, and any Pareto k is at most 0.7."""
        ess, rhat = self._diagnostics
        mixed = (rhat < LARGEST_RHAT).all() and (ess >= FEWEST_EFFECTIVE_DRAWS).all()
        return bool(mixed and self.details.get("pareto_k", 0.0) <= UNRELIABLE_TAIL)

    def verdict(self) -> str:
        """A note on convergence and on what its diagnostics cannot see, for a table or a scorecard row."""
        ess, rhat = self._diagnostics
        figures = (
            f"largest R-hat {rhat.max():.3f} ({self.names[rhat.argmax()]}), "
            f"fewest effective draws {ess.min():.0f} ({self.names[ess.argmin()]})"
        )
        needs, cautions = f"R-hat under {LARGEST_RHAT}, {FEWEST_EFFECTIVE_DRAWS} effective draws", ""
        if "pareto_k" in self.details:
            figures += f", Pareto k of the weights {self.details['pareto_k']:.2f}"
            needs += f", k at most {UNRELIABLE_TAIL}"
            if (unpooled := self.details["unpooled_pareto_k"]) > HEAVY_TAIL:
                cautions += (
                    f" Before pooling the weights are heavy-tailed (k {unpooled:.2f}), so spreads may be too "
                    "small; Markov chains would check them."
                )
            if self.details["settings"]["runs"] == 1:
                cautions += " The R-hat of one importance run is no independent check; that takes two runs."
        if self.converged:
            return f"Converged: {figures}.{cautions}"
        return f"NOT CONVERGED: {figures}; needs {needs}.{cautions}"

    def effort(self) -> str:
        """A note on the method, the likelihoods that it spent and the draws that it rejected."""
        cheap = (
            " and {surrogate_evaluations:,} of a surrogate" if self.details["surrogate_evaluations"] else ""
        )
        return (
            "Sampled by {method}, with {evaluations:,} likelihoods"
            + cheap
            + ". Rejected: {no_equilibrium:,} "
            "draws with no equilibrium and {filter_failures:,} with no finite likelihood."
        ).format(**self.details)

    def to_arviz(self) -> Any:
        """The draws as ArviZ's ``InferenceData``. A parameter called chain or draw gains an underscore."""
        chains = np.moveaxis(self.draws, 2, 0)
        return import_arviz().from_dict(dict(zip(_variable_names(self.names), chains, strict=True)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a netCDF file that :meth:`load` and ``arviz.from_netcdf`` both read."""
        import h5netcdf

        header = {"version": _FORMAT_VERSION, "names": self.names, "details": dict(self.details)}
        sizes = dict(zip(_DIMENSIONS, self.draws.shape, strict=False))
        try:
            with atomic_write(path) as temporary, h5netcdf.File(temporary, "w") as file:
                group = file.create_group("posterior")
                group.attrs["macrorisk"] = json.dumps(header, default=np.generic.item)
                group.dimensions = sizes
                for dimension, size in sizes.items():
                    group.create_variable(dimension, (dimension,), data=np.arange(size))
                for index, name in enumerate(_variable_names(self.names)):
                    group.create_variable(name, tuple(sizes), data=self.draws[:, :, index])
        except OSError as error:
            raise StorageError(f"the draws cannot be written to {path}: {error}") from error

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Posterior":
        """Read what :meth:`save` wrote."""
        import h5netcdf

        try:
            with h5netcdf.File(os.fspath(path), "r") as file:
                group = file["posterior"]
                header = json.loads(group.attrs["macrorisk"])
                if header["version"] > _FORMAT_VERSION:
                    raise StorageError(
                        f"{path} has format version {header['version']}, and this release reads up to "
                        f"{_FORMAT_VERSION}. Upgrade macrorisk."
                    )
                names = tuple(header["names"])
                draws = np.stack([group[name][...] for name in _variable_names(names)], axis=2)
        except (OSError, KeyError, ValueError) as error:
            raise StorageError(f"{path} cannot be read as stored posterior draws: {error}") from error
        return cls(names, draws, header["details"])

    @cached_property
    def _diagnostics(self) -> tuple[np.ndarray, np.ndarray]:
        arviz = import_arviz()
        draws = self.draws
        if len(draws) == 1:  # R-hat needs two chains: compare the halves of a single one
            draws = draws[0, draws.shape[1] % 2 :].reshape(2, -1, len(self.names))
        ess, rhat = np.ones(len(self.names)), np.full(len(self.names), np.inf)
        for index, chains in enumerate(np.moveaxis(draws, 2, 0)):
            if np.ptp(chains, axis=1).any():
                with np.errstate(invalid="ignore", divide="ignore"):
                    ess[index], rhat[index] = arviz.ess(chains), arviz.rhat(chains)
        return ess, rhat


def _variable_names(names: tuple[str, ...]) -> list[str]:
    """The parameters' names for ArviZ and netCDF, which reserve the dimensions' names and the slash."""
    stored: list[str] = []
    for name in names:
        variable = name.replace("/", "_")
        while variable in (*_DIMENSIONS, *stored) or (variable != name and variable in names):
            variable += "_"
        stored.append(variable)
    return stored
