"""Each shock's share of the forecast error variance. Horizon 1 is the quarter of impact."""

from argparse import ArgumentParser, Namespace
from typing import Any

from macrorisk.cli.arguments import add_state_argument, add_variables_argument, list_of, positive_integer
from macrorisk.cli.inputs import chosen_solution, given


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


def run(arguments: Namespace) -> Any:
    from macrorisk.analysis.fevd import fevd

    options = given(arguments, "method", "horizons", "paths", "state", "variables", "seed")
    return fevd(chosen_solution(arguments), **options)


def display(shares: Any) -> Any:
    cells = shares.assign(
        cell=[f"{share:.4f} ({se:.4f})" for share, se in shares[["share", "se"]].to_numpy()]
    )
    return cells.pivot_table("cell", ["variable", "horizon"], "shock", aggfunc="first", sort=False)
