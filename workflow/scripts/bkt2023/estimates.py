from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.bkt2023.estimates import posterior_means
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(posterior_means(Posterior.load(job.inputs["draws"])))
