"""Labelled posterior draws, their diagnostics, and their file format."""

import html
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from macrorisk.errors import StorageError
from macrorisk.estimation.arviz_import import import_arviz
from macrorisk.estimation.diagnostics import effective_draws
from macrorisk.estimation.marginal_likelihood import across_runs
from macrorisk.estimation.prior_comparison import cautions, densities
from macrorisk.estimation.verdict import Checks
from macrorisk.storage import atomic_write

if TYPE_CHECKING:
    import pandas as pd

_DIMENSIONS = ("chain", "draw")
_FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Posterior:
    """Draws from a posterior, as :func:`~macrorisk.estimate` and :func:`~macrorisk.sample_posterior` return.

    Attributes:
        names: The estimated parameters. Each statistic is an array (parameters,) in their order.
        draws: (chains, n, parameters). A chain is an independent run of SMC or importance sampling, or a
            Markov chain.
        details: The sampler, its settings and seed, the ``priors``, the values that were held ``fixed``, each
            run's marginal likelihood, and the counts of likelihoods and of draws without an equilibrium.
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

    @property
    def log_marginal_likelihood(self) -> float | None:
        """The log density of the data under the model and its priors. None if the draws came without one.

        The priors are normalized for their bounds and orderings. Parameters without an equilibrium keep their
        prior mass and have a likelihood of zero.
        """
        if not self._has_marginal_likelihood:
            return None
        return across_runs(self._checks.estimates).value - float(self.details.get("log_ordered_share", 0.0))

    @property
    def log_marginal_likelihood_se(self) -> float | None:
        """Its Monte Carlo standard error, which is never less than the spread between runs implies."""
        return across_runs(self._checks.estimates).se if self._has_marginal_likelihood else None

    @property
    def _has_marginal_likelihood(self) -> bool:
        return bool(self._checks.estimates) and bool(np.isfinite(self._checks.estimates).all())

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

    def holding(self, values: Mapping[str, float]) -> "Posterior":
        """The same draws, with these parameters fixed too in `parameters` and `thinned`."""
        return replace(self, details={**self.details, "fixed": {**self.details.get("fixed", {}), **values}})

    def _with_fixed(self, estimated: np.ndarray) -> dict[str, float]:
        fixed = {name: float(value) for name, value in self.details.get("fixed", {}).items()}
        return dict(zip(self.names, estimated.tolist(), strict=True)) | fixed

    def summary(self) -> "pd.DataFrame":
        """Columns parameter, mean, sd, q05, q95, ess, rhat: the bulk size and rank-normalized R-hat."""
        import pandas as pd

        ess, rhat = self._checks.ess, self._checks.rhat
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
        """Whether independent runs agree on the parameters and on the marginal likelihood.

        That takes every R-hat under 1.01, 400 effective draws, and log marginal likelihoods within 0.2.
        """
        return self._checks.passed

    def verdict(self) -> str:
        """A note on convergence and on what its diagnostics cannot see, for a table or a scorecard row."""
        return self._checks.verdict()

    def doubt(self) -> str:
        """The verdict if it is bad, and otherwise nothing: for notes that speak only of what is wrong."""
        return "" if self.converged else self.verdict()

    def evidence(self) -> str:
        """A note on the marginal likelihood, and on the prior mass that counts as a likelihood of zero."""
        if self.log_marginal_likelihood is None:
            return "No marginal likelihood was obtained."
        note = (
            f"Log marginal likelihood {self.log_marginal_likelihood:.2f} "
            f"(standard error {self.log_marginal_likelihood_se:.2f})"
        )
        share = self.details.get("prior_share_with_likelihood")
        if share is not None and share < 0.995:
            note += f", with a likelihood of zero on {1 - share:.0%} of the prior"
        return f"{note}." if self.converged else f"{note}, which is unreliable without convergence."

    def cautions(self) -> list[str]:
        """A sentence on each parameter that the data hardly move from its prior, or that sits on a bound."""
        return cautions(self.names, self.pooled, self.details.get("priors", {}))

    def densities(self) -> "pd.DataFrame":
        """Columns parameter, value, prior, posterior: curves to plot. A prior that was not stored is NaN."""
        return densities(self.names, self.pooled, self._checks.ess, self.details.get("priors", {}))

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

    def _repr_html_(self) -> str:
        """The summary and its notes, for a notebook."""
        notes = "".join(
            f"<p>{html.escape(note)}</p>" for note in (self.verdict(), self.evidence(), *self.cautions())
        )
        table: str = self.summary().to_html(index=False, float_format="{:.5g}".format)
        return table + notes

    @cached_property
    def _checks(self) -> Checks:
        return Checks(self.names, self.draws, self.details)


def _variable_names(names: tuple[str, ...]) -> list[str]:
    """The parameters' names for ArviZ and netCDF, which reserve the dimensions' names and the slash."""
    stored: list[str] = []
    for name in names:
        variable = name.replace("/", "_")
        while variable in (*_DIMENSIONS, *stored) or (variable != name and variable in names):
            variable += "_"
        stored.append(variable)
    return stored
