from macrorisk.papers.nig2018.share_tables import table3
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table3(job.load("shares"), job.load("statistics")))
