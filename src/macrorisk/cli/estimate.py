"""Estimate the parameters that have priors, and summarize their posterior.

A parameter given with --set is held fixed. The method, the counts of rejected draws, the log marginal
likelihood, a verdict on convergence and any warnings go to standard error.
"""

from __future__ import annotations

import os
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from macrorisk.cli.arguments import add_data_arguments, positive_integer
from macrorisk.cli.inputs import chosen_data, chosen_filter, chosen_model, given
from macrorisk.cli.pictures import add_plot_argument
from macrorisk.errors import InputError, MacroriskError

if TYPE_CHECKING:
    import pandas as pd

    from macrorisk.estimation.posterior import Posterior

_COUNTS = {
    "every sampler": {
        "cores": "processes that evaluate likelihoods (default: 1)",
        "filters": "likelihood estimates to average for each draw (default: 1)",
    },
    "smc, the emulator and the adaptive sampler": {
        "effective_draws": "go on until every parameter has this many (default: 4000 for smc, or from 1000 "
        "if likelihoods are costly; 1000 for emulator; 400 for adaptive)",
        "max_evaluations": "but stop after about this many likelihoods (default: 4000000 for smc, or from "
        "200000 if they are costly; 40000 for emulator; 200000 for adaptive)",
        "runs": "independent repeats, which must agree (default: 2, or 1 for adaptive)",
    },
    "smc": {"population": "particles in each run; more find smaller modes (default: 200 to 2000)"},
    "the adaptive sampler and the random walk": {"chains": "Markov chains (default: 4 and 1)"},
    "the random walk": {
        "prior_draws": "first stage (default: 5000)",
        "preliminary_draws": "second stage (default: 25000)",
        "burn_in": "discarded from the second stage and before the third (default: 5000)",
        "draws": "third stage (default: 100000)",
        "thin": "keep one final draw in this many (default: 100)",
    },
}


def add_arguments(parser: ArgumentParser) -> None:
    add_data_arguments(parser)
    parser.add_argument(
        "--sampler",
        choices=("smc", "emulator", "adaptive", "random-walk"),
        help="default: smc, but --moves, --chains, --runs 1 or under 10000 --max-evaluations select adaptive",
    )
    parser.add_argument(
        "--surrogate",
        metavar="NAME",
        help="the cheap model to start on: linear, occbin, coarse, none, or a file of draws from --output "
        "(default: for the particle filter linear, if it can measure the observables, or else coarse)",
    )
    parser.add_argument(
        "--moves", choices=("auto", "importance", "chains"), help="of the adaptive sampler (default: auto)"
    )
    parser.add_argument("--output", type=Path, metavar="FILE", help="save the draws as netCDF, for ArviZ")
    add_plot_argument(parser)
    parser.add_argument("--checkpoint", metavar="FILE", help="record progress here, and resume from it")
    parser.add_argument("--mpi", action="store_true", help="share the work among the ranks of mpiexec")
    parser.add_argument("--quiet", action="store_true", help="show no progress bars")
    for title, counts in _COUNTS.items():
        group = parser.add_argument_group(f"options of {title}")
        for name, text in counts.items():
            group.add_argument(f"--{name.replace('_', '-')}", type=positive_integer, metavar="N", help=text)


def run(arguments: Namespace) -> pd.DataFrame | None:
    from macrorisk.estimation.workers import mpi_world

    if arguments.mpi and mpi_world().rank > 0:
        with suppress(MacroriskError):  # rank 0 has the same error, prints it and sets the exit status
            _posterior(arguments)
        return None
    posterior = _posterior(arguments)
    saved = False
    try:
        if arguments.output:
            posterior.save(arguments.output)
            saved = True
        notes = posterior.effort(), posterior.evidence(), posterior.verdict()
        print(*notes, *(f"warning: {each}" for each in posterior.cautions()), sep="\n", file=sys.stderr)
        if arguments.plot:
            from macrorisk.plots import plot

            plot(posterior, arguments.plot)
        return posterior.summary().assign(converged=posterior.converged)
    except BaseException:  # An interrupt too: the draws may have taken hours.
        place = arguments.output if saved else _rescue(posterior)
        print(f"The draws are in {place}." if place else "The draws could not be saved.", file=sys.stderr)
        raise


def _surrogate(text: str | None) -> bool | str | Posterior:
    from macrorisk.estimation.posterior import Posterior
    from macrorisk.estimation.surrogates import SURROGATES

    if text in (None, "none"):
        return text is None
    return (
        Posterior.load(text)
        if text not in SURROGATES and (Path(text).suffix or Path(text).exists())
        else text
    )


def _rescue(posterior: Posterior) -> Path | None:
    """Save the draws under a new name, in the working folder or else among the temporary files."""
    import tempfile
    import uuid

    name = f"macrorisk-draws-{uuid.uuid4().hex[:8]}.nc"
    for folder in (Path.cwd, tempfile.gettempdir):
        with suppress(MacroriskError, OSError):
            path = Path(folder(), name)
            posterior.save(path)
            return path
    return None


def _posterior(arguments: Namespace) -> Posterior:
    from macrorisk.estimation.estimate import estimate
    from macrorisk.estimation.workers import failing_together

    with failing_together(arguments.mpi):
        model = chosen_model(arguments)
        data = chosen_data(arguments, model)
        filter_name = chosen_filter(arguments, model)
        surrogate = _surrogate(arguments.surrogate)
        for flag, path in (("--output", arguments.output), ("--plot", arguments.plot)):
            if path and (path.is_dir() or not path.parent.is_dir()):
                raise InputError(f"{flag} must name a file in a folder that exists, not {path}.")
            if path and not os.access(path.parent, os.W_OK):
                raise InputError(f"{flag} {path} is in a folder that cannot be written.")
    return estimate(
        model,
        data,
        filter=filter_name,
        solver=arguments.solver,
        measurement_error=arguments.measurement_error,
        fixed=arguments.set,
        options=given(arguments, "particles"),
        surrogate=surrogate,
        checkpoint=arguments.checkpoint,
        seed=arguments.seed,
        mpi=arguments.mpi,
        progress=not arguments.quiet,
        **given(arguments, "sampler", "moves", *(name for counts in _COUNTS.values() for name in counts)),
    )
