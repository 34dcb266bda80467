from macrorisk.papers.accp2022.approximations import scaling
from macrorisk.papers.accp2022.experiments import Setup
from macrorisk.pipeline.running import start

job = start(snakemake)
setup = Setup(
    **job.settings["model"], seed=job.seed, benchmark=job.parameters, standard=job.means("standard")
)
job.save(scaling(setup))
