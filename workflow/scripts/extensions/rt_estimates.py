from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.rt2017.capital_exhibits import estimates
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(estimates(Posterior.load(job.inputs["draws"])))
