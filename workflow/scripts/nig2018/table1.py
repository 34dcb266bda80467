from macrorisk.papers.nig2018.model_exhibits import table1
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table1(job.load("statistics")))
