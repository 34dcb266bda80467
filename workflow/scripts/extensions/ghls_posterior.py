from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.ghls2017.estimation import posterior
from macrorisk.pipeline.running import start

job = start(snakemake)
# Not an output: Snakemake deletes those when a job fails or starts again.
checkpoint = job.output.with_suffix(".checkpoint.npz")
bridge = Posterior.load(job.inputs["bridge"]) if "bridge" in job.inputs else None
options = {name: job.settings[name] for name in ("particles", "sampler")}
job.save(posterior(job.settings["solver"], bridge, checkpoint, job.seed, job.threads, **options))
