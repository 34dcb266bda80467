from macrorisk.papers.accp2022.two_period import figure6
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure6(**job.settings["two_period"]))
