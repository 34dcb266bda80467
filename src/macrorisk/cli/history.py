"""What each shock contributed to each variable's smoothed deviation from the steady state.

A shock's contribution is its effect alone. In a nonlinear model the rest is the interaction.
"""

from argparse import ArgumentParser, Namespace
from typing import Any

from macrorisk.cli.posteriors import add_sample_arguments, sample_options


def add_arguments(parser: ArgumentParser) -> None:
    add_sample_arguments(parser)


def run(arguments: Namespace) -> Any:
    from macrorisk.analysis.history import history

    return history(**sample_options(arguments))


def display(table: Any) -> Any:
    wide = table.pivot_table("contribution", ["variable", "quarter"], "source", sort=False)
    return wide.loc[table["variable"].unique()]
