"""Forecast from the end of the data. The mean of at_bound is the probability of being at the bound."""

from argparse import ArgumentParser, Namespace
from typing import Any

from macrorisk.cli.arguments import positive_integer
from macrorisk.cli.inputs import given
from macrorisk.cli.posteriors import add_sample_arguments, sample_options


def add_arguments(parser: ArgumentParser) -> None:
    add_sample_arguments(parser)
    parser.add_argument("--horizon", type=positive_integer, metavar="N", help="in quarters (default: 12)")
    parser.add_argument("--paths", type=positive_integer, metavar="N", help="simulated paths")


def run(arguments: Namespace) -> Any:
    from macrorisk.analysis.outlook import forecast

    return forecast(**sample_options(arguments), **given(arguments, "horizon", "paths"))


def display(table: Any) -> Any:
    return table.set_index(["variable", "quarter"]).loc[table["variable"].unique()]
