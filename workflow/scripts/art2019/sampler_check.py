from macrorisk.papers.art2019.sampler_check import check_table
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(check_table(job.load("checks")))
