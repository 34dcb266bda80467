from macrorisk.papers.bkt2023.tables import table5
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table5(job.parameters))
