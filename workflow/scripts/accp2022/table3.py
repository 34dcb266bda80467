from macrorisk.papers.accp2022.estimates import table3
from macrorisk.papers.accp2022.model import SPECIFICATIONS
from macrorisk.pipeline.running import start

job = start(snakemake)
searches = {name: job.load(name) for name in SPECIFICATIONS}
job.save(table3(searches, job.load("bootstrap"), job.settings["estimator"]))
