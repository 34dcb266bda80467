from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.rt2017.estimation_exhibits import figure8
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure8(Posterior.load(job.inputs["draws"])))
