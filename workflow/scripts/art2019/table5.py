from macrorisk.papers.art2019.spells import table5
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table5(job.load("medium"), job.load("refined"), job.settings["simulated_quarters"]))
