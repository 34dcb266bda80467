"""The estimation of the baseline model (section 4.2). Its exhibits are apart, so restyling reruns nothing."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from macrorisk.data.store import DataStore
from macrorisk.errors import InputError
from macrorisk.estimation.estimate import estimate
from macrorisk.estimation.posterior import Posterior
from macrorisk.estimation.workers import failing_together, mpi_world
from macrorisk.papers.rt2017.data import observables
from macrorisk.papers.rt2017.model import BASELINE
from macrorisk.seeds import seed_for


def posterior(
    store: DataStore, settings: Mapping[str, Any], checkpoint: Path, seed: int, cores: int = 1
) -> Posterior | None:
    """Sample from the priors alone: the published estimates are neither a start nor a proposal.

    ``settings`` are those of ``rt2017_estimation``. With several ranks, all but the first return nothing.
    """
    mpi = settings["ranks"] > 1
    if mpi and mpi_world().size != settings["ranks"]:
        raise InputError(
            f"{settings['ranks']} ranks were asked for, but MPI sees {mpi_world().size}: the launcher "
            "does not match mpi4py's MPI library. Name the right one in MACRORISK_MPI_LAUNCHER."
        )
    with failing_together(mpi):
        data = observables(store, settings["sample"])
    result = estimate(
        BASELINE,
        data,
        options=settings["likelihood"],
        surrogate=settings["surrogate"],
        checkpoint=checkpoint,
        sampler=settings["sampler"],
        filters=settings["filters"],
        combine=settings["combine"],
        seed=seed_for(seed, "posterior"),
        cores=1 if mpi else cores,
        mpi=mpi,
        progress=True,
        **settings[settings["sampler"]],
    )
    return None if mpi and mpi_world().rank > 0 else result


def posterior_without_bound(
    store: DataStore,
    settings: Mapping[str, Any],
    bounded: Posterior,
    checkpoint: Path,
    seed: int,
    cores: int = 1,
) -> Posterior:
    """The twin whose rate may go below zero, with the same priors and data, for its marginal likelihood.

    It always uses SMC, and bridges from the ``bounded`` model's posterior if that has as many runs.
    """
    enough = len(bounded.draws) >= settings["smc"].get("runs", 2)
    return estimate(
        BASELINE,
        observables(store, settings["sample"]),
        fixed={"lower_bound": 0.0},
        options=settings["likelihood"],
        surrogate=bounded if enough else settings["surrogate"],
        checkpoint=checkpoint,
        sampler="smc",
        seed=seed_for(seed, "posterior without the bound"),
        cores=cores,
        progress=True,
        **settings["smc"],
    )
