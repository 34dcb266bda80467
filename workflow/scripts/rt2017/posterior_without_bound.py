from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.rt2017.estimation import posterior_without_bound
from macrorisk.pipeline.running import start

job = start(snakemake)
bounded = Posterior.load(job.inputs["draws"])
# Not an output: Snakemake deletes those when a job fails or starts again.
checkpoint = job.output.with_suffix(".checkpoint.npz")
job.save(posterior_without_bound(job.data, job.settings, bounded, checkpoint, job.seed, job.threads))
