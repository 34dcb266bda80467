from macrorisk.papers.bkt2023.tables import table2
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table2(job.parameters))
