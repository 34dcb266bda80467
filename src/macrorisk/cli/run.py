"""Analyse a model, and its data if there are any, into one page.

The page has the equations, steady state, stability, moments, responses and variance shares. With a bound it
compares the linear, OccBin and global solutions. With data it adds the posterior, the history and a forecast.
"""

import sys
import warnings
from argparse import ArgumentParser, Namespace
from typing import Any

from macrorisk.cli.arguments import add_data_arguments, add_variables_argument, positive_integer
from macrorisk.cli.inputs import chosen_data, chosen_model, given
from macrorisk.cli.posteriors import chosen_posterior
from macrorisk.errors import DataError, ModelError


def add_arguments(parser: ArgumentParser) -> None:
    add_data_arguments(parser)
    add_variables_argument(parser)
    parser.add_argument(
        "--output", metavar="DIR", help="for report.html and its files (default: NAME-report)"
    )
    parser.add_argument("--horizon", type=positive_integer, metavar="N", help="of the responses")
    parser.add_argument("--posterior", metavar="FILE", help="use these draws, and do not estimate")
    parser.add_argument("--cores", type=positive_integer, metavar="N", help="for the estimation (default: 1)")
    parser.add_argument("--no-data", action="store_true", help="pass over a Dynare file's own data")


def run(arguments: Namespace) -> str:
    from pathlib import Path

    from macrorisk import overview

    model, data = _model_and_data(arguments)
    page = overview.run(
        model,
        data,
        output=arguments.output or f"{Path(arguments.model).stem}-report",
        parameters=arguments.set,
        posterior=chosen_posterior(arguments),
        estimation={"progress": sys.stderr.isatty(), **given(arguments, "cores")},
        **given(
            arguments, "solver", "variables", "horizon", "filter", "measurement_error", "particles", "seed"
        ),
    )
    return f"{page}\n"


def _model_and_data(arguments: Namespace) -> tuple[Any, Any]:
    """A Dynare file's own data come with its mode. If they cannot be used, its calibration is analysed."""
    if arguments.data:
        model = chosen_model(arguments)
        return model, chosen_data(arguments, model)
    calibrated = chosen_model(Namespace(**{**vars(arguments), "calibration": True}))
    estimation = calibrated.source and calibrated.source.estimation
    if estimation and estimation.datafile and not arguments.no_data:
        try:
            model = chosen_model(arguments)
            return model, chosen_data(arguments, model)
        except (DataError, ModelError) as error:
            warnings.warn(f"the file's estimation is passed over: {error}", stacklevel=1)
    return calibrated, None
