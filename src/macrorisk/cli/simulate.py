"""Simulate a model's variables."""

from argparse import ArgumentParser, Namespace
from typing import Any

from macrorisk.cli.arguments import add_state_argument, add_variables_argument, positive_integer, whole_number
from macrorisk.cli.inputs import chosen_solution, given


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--quarters", type=positive_integer, metavar="N", help="default: 200")
    parser.add_argument("--paths", type=positive_integer, metavar="N", help="default: 1")
    parser.add_argument(
        "--burn-in", type=whole_number, metavar="N", help="quarters dropped first (default: 0)"
    )
    add_state_argument(parser)
    add_variables_argument(parser)


def run(arguments: Namespace) -> Any:
    from macrorisk.analysis.simulation import simulate

    options = given(arguments, "quarters", "paths", "burn_in", "state", "variables", "seed")
    return simulate(chosen_solution(arguments), **options).reset_index()
