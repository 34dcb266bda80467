"""Each shock's share of the forecast error variance. Horizon 1 is the quarter of impact."""

from argparse import ArgumentParser, Namespace
from typing import Any

from macrorisk.cli.arguments import add_state_argument, add_variables_argument, list_of, positive_integer
from macrorisk.cli.inputs import given
from macrorisk.cli.posteriors import add_posterior_arguments, solution_options


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--method",
        metavar="NAME",
        help="total-variance (default), delta, lanne-nyberg, lanne-nyberg-one-sd or total-variance-nested",
    )
    parser.add_argument("--horizons", type=list_of(positive_integer), metavar="H,H", help="default: 1,4,20")
    parser.add_argument("--paths", type=positive_integer, metavar="N", help="simulated paths")
    add_state_argument(parser)
    add_variables_argument(parser)
    add_posterior_arguments(parser)


def run(arguments: Namespace) -> Any:
    from macrorisk.analysis.fevd import fevd

    options = given(arguments, "method", "horizons", "paths", "state", "variables", "seed")
    return fevd(**solution_options(arguments), **options)


def display(shares: Any) -> Any:
    cell = "{share:.4f} [{q05:.4f}, {q95:.4f}]" if "q05" in shares else "{share:.4f} ({se:.4f})"
    cells = shares.assign(cell=[cell.format(**row) for row in shares.to_dict("records")])
    return cells.pivot_table("cell", ["variable", "horizon"], "shock", aggfunc="first", sort=False)
