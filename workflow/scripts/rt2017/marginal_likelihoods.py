from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.rt2017.estimation_exhibits import marginal_likelihoods
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(marginal_likelihoods(Posterior.load(job.inputs["bounded"]), Posterior.load(job.inputs["unbounded"])))
