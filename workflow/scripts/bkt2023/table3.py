from macrorisk.papers.bkt2023.tables import table3
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table3(job.parameters, job.settings["cycle"], job.seed))
