"""The arguments that commands share, and the types that check them."""

import argparse
import math
from collections.abc import Callable
from typing import Any

from macrorisk.filters import FILTERS
from macrorisk.solvers import SOLVERS


def add_model_arguments(parser: argparse.ArgumentParser, required: bool = True) -> None:
    parser.add_argument(
        "model",
        metavar="MODEL",
        nargs=None if required else "?",
        help="a name that `macrorisk models` lists, a Dynare .mod file, or a Python file with a model",
    )
    common = parser.add_argument_group("options of all commands")
    common.add_argument(
        "--set",
        action=_Collect,
        default={},
        type=pair_of(number),
        metavar="NAME=VALUE",
        help="change a parameter; repeatable",
    )
    common.add_argument(
        "--define",
        action=_Collect,
        default={},
        type=pair_of(str),
        metavar="NAME=VALUE",
        help="set a macro variable of a .mod file; repeatable",
    )
    common.add_argument(
        "--solver", choices=SOLVERS, metavar="NAME", help=f"{', '.join(SOLVERS)} (default: the model's own)"
    )
    common.add_argument(
        "--points",
        action=_Collect,
        default={},
        type=pair_of(positive_integer),
        metavar="AXIS=N",
        help="change the number of points on an axis of the global solver's grid; repeatable",
    )
    common.add_argument("--seed", type=whole_number, default=0, help="of random numbers (default: 0)")
    common.add_argument("--format", choices=("table", "csv"), default="table", help="default: table")


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    data = parser.add_argument(
        "data",
        metavar="[DATA]",
        help="a CSV, Excel, .mat or .m file with each observable (default: the one that a .mod file names)",
    )
    data.required = False  # With nargs="?", argparse would miss a DATA that comes after an option.
    parser.add_argument("--filter", choices=FILTERS, help="default: the one that suits the solver")
    parser.add_argument(
        "--measurement-error",
        type=number,
        metavar="SHARE",
        help="error variance as a share of each series' sample variance (default: the model's own errors)",
    )
    parser.add_argument("--particles", type=positive_integer, metavar="N", help="for the particle filter")
    sample = parser.add_argument_group(
        "the sample and the start of the Kalman filter (default: as a .mod file asks)"
    )
    sample.add_argument(
        "--first-obs", type=positive_integer, metavar="N", help="the first row of data to use"
    )
    sample.add_argument("--nobs", type=positive_integer, metavar="N", help="the number of rows")
    sample.add_argument(
        "--presample", type=whole_number, metavar="N", help="quarters that are filtered, not counted"
    )
    sample.add_argument("--prefilter", type=int, choices=(0, 1), help="1 takes the means out of the data")
    sample.add_argument("--lik-init", type=int, choices=(1, 2), help="2 starts from a variance of 10")
    sample.add_argument(
        "--calibration", action="store_true", help="pass over the mode file and initial values"
    )


def add_variables_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--variables", type=list_of(str), metavar="A,B", help="default: those that the model reports"
    )


def add_state_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--state",
        metavar="NAME",
        help="where to start: steady-state (default), stochastic-steady-state, or one that the model names",
    )


def number(text: str) -> float:
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a finite number")


def whole_number(text: str) -> int:
    return _integer(text, 0)


def positive_integer(text: str) -> int:
    return _integer(text, 1)


def list_of(kind: Callable[[str], Any]) -> Callable[[str], list[Any]]:
    """The type of a list separated by commas. Repeats are dropped."""
    return lambda text: list(dict.fromkeys(kind(part.strip()) for part in text.split(",")))


def _integer(text: str, least: int) -> int:
    try:
        if (value := int(text)) >= least:
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least {least}")


def pair_of(kind: Callable[[str], Any]) -> Callable[[str], tuple[str, Any]]:
    """The type of NAME=VALUE."""

    def parse(text: str) -> tuple[str, Any]:
        name, equals, value = text.partition("=")
        if not equals:
            raise argparse.ArgumentTypeError(f"{text!r} must have the form name=value")
        return name.strip(), kind(value)

    return parse


class _Collect(argparse.Action):
    """Gathers repeated pairs in a dictionary."""

    def __call__(self, _: Any, namespace: argparse.Namespace, pair: Any, __: Any = None) -> None:
        setattr(namespace, self.dest, getattr(namespace, self.dest) | dict([pair]))
