from macrorisk.papers.nig2018.share_tables import table2
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table2(job.load("shares")))
