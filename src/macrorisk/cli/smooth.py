"""Each quarter's variables and shocks given all the data, with 90% bands."""

from argparse import ArgumentParser, Namespace
from typing import Any

from macrorisk.cli.posteriors import add_sample_arguments, sample_options


def add_arguments(parser: ArgumentParser) -> None:
    add_sample_arguments(parser)


def run(arguments: Namespace) -> Any:
    from macrorisk.analysis.smoothing import smooth

    return smooth(**sample_options(arguments))


def display(table: Any) -> Any:
    """The means alone. The CSV has the bands."""
    return table.pivot_table("mean", "quarter", ["kind", "name"], sort=False)
