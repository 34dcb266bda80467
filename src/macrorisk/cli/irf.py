"""Generalized impulse responses to one shock. Horizon 1 is the quarter of impact."""

from argparse import ArgumentParser, Namespace
from typing import Any

from macrorisk.cli.arguments import add_state_argument, add_variables_argument, number, positive_integer
from macrorisk.cli.inputs import given
from macrorisk.cli.posteriors import add_posterior_arguments, solution_options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--shock", required=True, metavar="NAME", help="see `macrorisk models MODEL`")
    parser.add_argument("--size", type=number, metavar="SD", help="in standard deviations (default: 1)")
    parser.add_argument("--horizon", type=positive_integer, metavar="N", help="in quarters (default: 20)")
    parser.add_argument("--paths", type=positive_integer, metavar="N", help="simulated paths")
    parser.add_argument("--alone", action="store_true", help="no other shocks: one path, not an average")
    add_state_argument(parser)
    add_variables_argument(parser)
    add_posterior_arguments(parser)


def run(arguments: Namespace) -> Any:
    from macrorisk.analysis.girf import girf

    options = given(arguments, "size", "horizon", "paths", "state", "variables", "seed")
    return girf(
        shock=arguments.shock, later_shocks=not arguments.alone, **solution_options(arguments), **options
    )


def display(responses: Any) -> Any:
    if "q05" in responses:
        return responses.set_index(["variable", "horizon"])[["response", "q05", "q95"]]
    wide = responses.pivot(index="horizon", columns="variable", values="response")
    return wide[responses["variable"].unique()]
