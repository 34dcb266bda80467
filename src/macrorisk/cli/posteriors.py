"""``--posterior``, and the options of the commands that smooth a sample."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from macrorisk.cli.arguments import add_data_arguments, add_variables_argument, positive_integer
from macrorisk.cli.inputs import chosen_data, chosen_model, chosen_solution, given
from macrorisk.solvers import solve

if TYPE_CHECKING:
    from macrorisk.estimation.posterior import Posterior


def add_posterior_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--posterior", metavar="FILE", help="bands over the draws of `estimate --output`")
    parser.add_argument(
        "--posterior-draws", type=positive_integer, metavar="N", help="how many to use (default: 200)"
    )


def add_sample_arguments(parser: ArgumentParser) -> None:
    add_data_arguments(parser)
    add_variables_argument(parser)
    add_posterior_arguments(parser)
    parser.add_argument("--draws", type=positive_integer, metavar="N", help="of histories (default: 1024)")
    parser.add_argument(
        "--dropped-shock", metavar="NAME", help="the one that the inversion filter sets to zero at the bound"
    )


def chosen_posterior(arguments: Namespace) -> Posterior | None:
    """The stored draws, with the parameters of ``--set`` held fixed."""
    if arguments.posterior is None:
        return None
    from macrorisk.estimation.posterior import Posterior

    return Posterior.load(arguments.posterior).holding(arguments.set)


def solution_options(arguments: Namespace) -> dict[str, Any]:
    """The ``solution`` of an analysis, and its ``posterior`` if there is one."""
    if (posterior := chosen_posterior(arguments)) is None:
        return {"solution": chosen_solution(arguments)}
    from macrorisk.analysis.parameter_draws import first_solution

    model, solver = chosen_model(arguments), arguments.solver or posterior.details.get("solver")
    solution = first_solution(lambda draw: solve(model, solver, draw), posterior)
    return {"solution": solution, "posterior": posterior, **given(arguments, "posterior_draws")}


def sample_options(arguments: Namespace) -> dict[str, Any]:
    """The ``model``, ``data`` and options of `macrorisk.smooth` and its kin."""
    model = chosen_model(arguments)
    names = "variables solver filter measurement_error particles dropped_shock posterior_draws draws seed"
    options = given(arguments, *names.split())
    return {
        "model": model,
        "data": chosen_data(arguments, model),
        "posterior": chosen_posterior(arguments),
        **options,
    }
