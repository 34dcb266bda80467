from macrorisk.papers.accp2022.model import SPECIFICATIONS
from macrorisk.papers.accp2022.sensitivity import estimates
from macrorisk.pipeline.running import start

job = start(snakemake)
accounts = {name: job.load(name) for name in SPECIFICATIONS}
job.save(
    estimates(job.load("evidence"), job.settings["estimator"], accounts, job.settings["factors"], job.seed)
)
