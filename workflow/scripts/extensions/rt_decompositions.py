from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.rt2017.capital_estimation import decompositions
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(decompositions(job.data, Posterior.load(job.inputs["draws"]), job.seed, **job.settings))
