from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.rt2017.estimation_exhibits import figure9
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure9(Posterior.load(job.inputs["draws"])))
