"""Ergodic means, standard deviations and autocorrelations, by simulation."""

from argparse import ArgumentParser, Namespace
from typing import Any

from macrorisk.cli.arguments import add_variables_argument, positive_integer, whole_number
from macrorisk.cli.inputs import given
from macrorisk.cli.posteriors import add_posterior_arguments, solution_options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--quarters", type=positive_integer, metavar="N", help="of each path")
    parser.add_argument("--paths", type=positive_integer, metavar="N")
    parser.add_argument(
        "--burn-in", type=whole_number, metavar="N", help="quarters dropped from each path (default: enough)"
    )
    add_variables_argument(parser)
    add_posterior_arguments(parser)


def run(arguments: Namespace) -> Any:
    from macrorisk.analysis.moments import moments

    options = given(arguments, "quarters", "paths", "burn_in", "variables", "seed")
    return moments(**solution_options(arguments), **options)
