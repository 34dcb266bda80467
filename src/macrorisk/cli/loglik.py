"""The log likelihood of a file of observables.

The particle filter is run several times: loglik is the mean, and sd the standard deviation of one run.
"""

from argparse import ArgumentParser, Namespace
from typing import Any

from macrorisk.cli.arguments import add_data_arguments, positive_integer
from macrorisk.cli.inputs import chosen_data, chosen_filter, chosen_likelihood, chosen_model
from macrorisk.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    add_data_arguments(parser)
    parser.add_argument(
        "--runs", type=positive_integer, default=10, metavar="N", help="of the particle filter (default: 10)"
    )


def run(arguments: Namespace) -> Any:
    import numpy as np
    import pandas as pd

    model = chosen_model(arguments)
    name, data = chosen_filter(arguments, model), chosen_data(arguments, model)
    runs = arguments.runs if name == "particle" else 1
    if name == "particle" and runs < 2:
        raise InputError("a standard deviation takes at least two --runs.")
    likelihood = chosen_likelihood(arguments, model, data)
    seeds = np.random.default_rng(arguments.seed).integers(2**31, size=runs).tolist()
    values = np.array([likelihood(model.parameter_vector(), seed) for seed in seeds])
    sd = values.std(ddof=1) if runs > 1 else 0.0
    return pd.DataFrame(
        [{"loglik": values.mean(), "sd": sd, "filter": name, "quarters": len(data), "runs": runs}]
    )


def display(result: Any) -> Any:
    return result.assign(loglik=result["loglik"].map("{:.4f}".format))
