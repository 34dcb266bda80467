from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.ghls2017.figures import cost_of_the_bound
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(cost_of_the_bound(Posterior.load(job.inputs["draws"]), job.settings["smoothing"], job.seed))
