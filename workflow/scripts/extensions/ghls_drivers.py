from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.ghls2017.figures import drivers
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(drivers(Posterior.load(job.inputs["draws"]), job.settings["smoothing"], job.seed))
