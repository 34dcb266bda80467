from macrorisk.papers.bkt2023.tables import choices
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(choices(job.parameters))
