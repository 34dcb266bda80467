from macrorisk.papers.art2019.spells import figure5
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure5(job.load("medium"), job.load("refined")))
