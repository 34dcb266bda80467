from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.ghls2017.tables import evidence
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(evidence({solver: Posterior.load(job.inputs[solver]) for solver in ("linear", "occbin", "cloud")}))
