from macrorisk.papers.nig2018.share_tables import shock_sizes
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(shock_sizes(job.load("shares"), job.settings["state"]))
