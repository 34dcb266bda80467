from macrorisk.papers.bkt2023.estimation import posterior
from macrorisk.papers.bkt2023.observables import by_quarter
from macrorisk.pipeline.running import start

job = start(snakemake)
data = by_quarter(job.load("observables"))
# Not an output: Snakemake deletes those when a job fails or starts again.
checkpoint = job.output.with_name("posterior.checkpoint.npz")
job.save(posterior(data, job.settings["posterior"], checkpoint, job.seed, job.threads))
