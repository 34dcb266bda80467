"""The estimation of the baseline model (section 4.2). Its exhibits are apart, so restyling reruns nothing."""

from macrorisk.errors import InputError
from macrorisk.estimation.estimate import estimate
from macrorisk.estimation.workers import failing_together, mpi_world
from macrorisk.papers.rt2017.data import observables
from macrorisk.papers.rt2017.model import BASELINE
from macrorisk.pipeline.job import Job


def posterior(job: Job) -> None:
    """Sample from the priors alone: the published estimates are neither a start nor a proposal."""
    settings = job.settings
    mpi = settings["ranks"] > 1
    if mpi and mpi_world().size != settings["ranks"]:
        raise InputError(
            f"{settings['ranks']} ranks were asked for, but MPI sees {mpi_world().size}: the launcher "
            "does not match mpi4py's MPI library. Name the right one in MACRORISK_MPI_LAUNCHER."
        )
    with failing_together(mpi):
        data = observables(job.data, settings["sample"])
    result = estimate(
        BASELINE,
        data,
        options=settings["likelihood"],
        surrogate=settings["surrogate"],
        # Not an output: Snakemake deletes those when a job fails or starts again.
        checkpoint=job.output.with_name("posterior.checkpoint.npz"),
        sampler=settings["sampler"],
        filters=settings["filters"],
        combine=settings["combine"],
        seed=job.seed_for("posterior"),
        cores=1 if mpi else job.threads,
        mpi=mpi,
        progress=True,
        **settings[settings["sampler"]],
    )
    if not mpi or mpi_world().rank == 0:
        result.save(job.output)
