from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.bkt2023.estimates import table1
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table1(Posterior.load(job.inputs["draws"]), job.load("modes")))
