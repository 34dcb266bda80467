from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.ghls2017.estimation import posterior
from macrorisk.pipeline.running import start

job = start(snakemake)
# Not an output: Snakemake deletes those when a job fails or starts again.
checkpoint = job.output.with_suffix(".checkpoint.npz")
linear = Posterior.load(job.inputs["linear"]) if "linear" in job.inputs else None
options = {name: job.settings[name] for name in ("particles", "sampler")}
job.save(posterior(job.settings["solver"], linear, checkpoint, job.seed, job.threads, **options))
