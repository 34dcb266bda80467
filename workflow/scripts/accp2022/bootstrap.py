from macrorisk.papers.accp2022.estimator import bootstrap
from macrorisk.papers.accp2022.model import SPECIFICATIONS
from macrorisk.pipeline.running import start

job = start(snakemake)
accounts, draw = {name: job.load(name) for name in SPECIFICATIONS}, int(job.wildcards["draw"])
job.save(bootstrap(job.load("evidence"), job.settings["estimator"], accounts, draw, job.seed))
