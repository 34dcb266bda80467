"""The sample on the same smoothed shocks: without the bound, without some shocks, or at other parameters."""

from argparse import ArgumentParser, Namespace
from typing import Any

from macrorisk.cli.arguments import list_of, number, pair_of
from macrorisk.cli.posteriors import add_sample_arguments, sample_options


def add_arguments(parser: ArgumentParser) -> None:
    add_sample_arguments(parser)
    changes = parser.add_argument_group("what is different")
    changes.add_argument("--without-bound", action="store_true", help="no max or min ever binds")
    changes.add_argument("--without-shocks", type=list_of(str), default=(), metavar="A,B", help="are zero")
    changes.add_argument(
        "--change",
        type=pair_of(number),
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter, in the counterfactual alone; repeatable",
    )


def run(arguments: Namespace) -> Any:
    from macrorisk.analysis.counterfactuals import counterfactual

    return counterfactual(
        without_bound=arguments.without_bound,
        without_shocks=arguments.without_shocks,
        changes=dict(arguments.change),
        **sample_options(arguments),
    )


def display(table: Any) -> Any:
    return table.set_index(["variable", "quarter"]).loc[table["variable"].unique()]
