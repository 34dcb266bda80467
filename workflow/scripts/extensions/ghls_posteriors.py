from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.ghls2017.tables import posteriors
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(posteriors({solver: Posterior.load(job.inputs[solver]) for solver in ("linear", "occbin", "cloud")}))
