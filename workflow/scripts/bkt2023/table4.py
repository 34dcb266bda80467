from macrorisk.papers.bkt2023.tables import table4
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table4(job.parameters, job.settings["cycle"], job.seed))
