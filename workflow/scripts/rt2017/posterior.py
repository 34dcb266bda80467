from macrorisk.papers.rt2017.estimation import posterior
from macrorisk.pipeline.running import from_shell, start

job = start(from_shell())
# Not an output: Snakemake deletes those when a job fails or starts again.
checkpoint = job.output.with_name("posterior.checkpoint.npz")
if draws := posterior(job.data, job.settings, checkpoint, job.seed, job.threads):
    job.save(draws)
