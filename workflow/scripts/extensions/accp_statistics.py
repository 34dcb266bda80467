from macrorisk.papers.accp2022.global_solution import statistics
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(statistics(**job.settings, seed=job.seed))
