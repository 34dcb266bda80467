from macrorisk.papers.accp2022.global_exhibit import table
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table(job.load("statistics")))
