"""Parameter uncertainty: a model's solutions at draws from a posterior, and bands over tables of them."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol, TypeVar, runtime_checkable

import numpy as np
import pandas as pd

from macrorisk import limits
from macrorisk.errors import FilterError, InputError, NoEquilibriumError
from macrorisk.solvers import solve
from macrorisk.solvers.solution import Solution

POSTERIOR_DRAWS = 200  # The 5% and 95% quantiles are then known to 0.15 of a standard deviation.
PATH_SAVING = 16  # Each draw is simulated on this many times fewer paths, and all on the same random numbers.
BAND = {"q05": 0.05, "q95": 0.95}
_MOST_FAILING = 0.25  # Beyond this share the draws that work are no picture of the posterior.
_Result = TypeVar("_Result")


@runtime_checkable
class ParameterDraws(Protocol):
    """What the analyses need of a `macrorisk.Posterior`."""

    @property
    def details(self) -> Mapping[str, Any]: ...

    def thinned(self, count: int) -> list[dict[str, float]]: ...


def checked_posterior(posterior: object) -> ParameterDraws:
    if not isinstance(posterior, ParameterDraws):
        raise InputError(f"posterior must be a Posterior, as from Posterior.load(path), not {posterior!r}.")
    return posterior


def solve_again(solution: Solution, changes: Mapping[str, float]) -> Solution:
    """The same model by the same solver and options, at changed parameters."""
    return solve(solution.model, solver_of(solution), {**solution.parameters, **changes}, **solution.options)


def solver_of(solution: Solution) -> str:
    """The name under which `macrorisk.solve` made it."""
    if solution.solver is None:
        raise InputError(f"{solution!r} cannot be solved again, since `macrorisk.solve` did not make it.")
    return solution.solver


def first_solution(solve_at: Callable[[dict[str, float]], Solution], posterior: ParameterDraws) -> Solution:
    """The solution at some draw, since the model's own values, and the posterior's means, may have none."""
    return next(at_each_draw(solve_at, posterior, POSTERIOR_DRAWS))


def at_each_draw(
    work: Callable[[dict[str, float]], _Result], posterior: ParameterDraws, count: int
) -> Iterator[_Result]:
    """``work`` on ``count`` draws. One without an equilibrium or a likelihood is left out, with a warning.

    Each of ``work``'s own warnings is given once for its kind, and not for every draw.
    """
    limits.require_count("posterior_draws", count, 2)
    failures: list[Exception] = []
    given: set[tuple[str, int]] = set()
    for draw in checked_posterior(posterior).thinned(count):
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                result = work(draw)
        except (NoEquilibriumError, FilterError) as error:
            failures.append(error)
            if len(failures) > _MOST_FAILING * count:
                raise type(error)(
                    f"more than {len(failures) - 1} of {count} posterior draws fail. Was the posterior found "
                    f"with this model and solver? The last: {error}"
                ) from error
            continue
        for warning in caught:
            if (warning.filename, warning.lineno) not in given:
                given.add((warning.filename, warning.lineno))
                warnings.warn(warning.message, stacklevel=2)
        yield result
    if failures:
        warnings.warn(
            f"{len(failures)} of {count} posterior draws are left out. The first: {failures[0]}", stacklevel=2
        )


def with_bands(
    table_of: Callable[[Solution], pd.DataFrame],
    solution: Solution,
    posterior: ParameterDraws,
    count: int,
    estimates: Mapping[str, str],
) -> pd.DataFrame:
    """The mean of the tables at ``count`` draws, with quantiles over the draws.

    ``estimates`` maps each column that gets a band to the column of its Monte Carlo error. The band is
    ``q05, q95`` if there is one such column, and otherwise ``mean_q05`` and so on.
    """
    tables = list(at_each_draw(lambda draw: table_of(solve_again(solution, draw)), posterior, count))
    result = tables[0].copy()
    stacks = {name: np.array([table[name] for table in tables]) for name in result.select_dtypes(float)}
    for name, values in stacks.items():
        result[name] = values.mean(axis=0)
    for name, error in estimates.items():
        # The draws share their random numbers, so the simulation's error does not average out.
        result[error] = np.hypot(result[error], stacks[name].std(axis=0) / np.sqrt(len(tables)))
        for label, probability in BAND.items():
            column = label if len(estimates) == 1 else f"{name}_{label}"
            result[column] = np.quantile(stacks[name], probability, axis=0)
    return result


def tidy(values: Mapping[str, np.ndarray], **axes: Sequence[Any]) -> pd.DataFrame:
    """A row for each combination of the ``axes``' labels, and a column for each array over those axes."""
    index = pd.MultiIndex.from_product(list(axes.values()), names=list(axes))
    return pd.DataFrame({name: np.ravel(array) for name, array in values.items()}, index).reset_index()
