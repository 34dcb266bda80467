from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.rt2017.capital_exhibits import decomposition
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(decomposition(job.load("rows"), Posterior.load(job.inputs["draws"])))
