from macrorisk.papers.nig2018.readings import sensitivity
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(sensitivity(**job.settings, seed=job.seed))
