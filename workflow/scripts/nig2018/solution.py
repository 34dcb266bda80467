from macrorisk.papers.nig2018.experiments import solved
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(solved(job.settings["points"]))
