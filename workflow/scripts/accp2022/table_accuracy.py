from macrorisk.papers.accp2022.approximations import accuracy
from macrorisk.papers.accp2022.experiments import Setup
from macrorisk.pipeline.running import start

job = start(snakemake)
benchmark, standard = job.parameters, job.means("standard")
setup = Setup(seed=job.seed, benchmark=benchmark, standard=standard)
job.save(accuracy(setup, **job.settings["accuracy"]))
