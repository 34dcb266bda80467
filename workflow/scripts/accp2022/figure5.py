from macrorisk.papers.accp2022.experiments import Setup
from macrorisk.papers.accp2022.mechanisms import figure5
from macrorisk.pipeline.running import start

job = start(snakemake)
setup = Setup(
    **job.settings["model"], seed=job.seed, benchmark=job.parameters, standard=job.means("standard")
)
job.save(figure5(setup))
