from macrorisk.papers.bkt2023.estimates import modes
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(modes(job.load("modes")))
