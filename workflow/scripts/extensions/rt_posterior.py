from macrorisk.papers.rt2017.capital_estimation import posterior
from macrorisk.pipeline.running import start

job = start(snakemake)
# Not an output: Snakemake deletes those when a job fails or starts again.
checkpoint = job.output.with_suffix(".checkpoint.npz")
options = {name: job.settings[name] for name in ("sample", "particles", "sampler")}
job.save(posterior(job.data, checkpoint, job.seed, job.threads, **options))
