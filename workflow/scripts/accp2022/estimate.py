from macrorisk.papers.accp2022.estimator import estimate
from macrorisk.pipeline.running import start

job = start(snakemake)
specification = job.wildcards["specification"]
estimates, search = estimate(job.load("evidence"), job.settings["estimator"], specification, job.seed)
job.save({"main": estimates, "search": search})
