import pandas as pd

from macrorisk.papers.art2019.tables import estimates_table
from macrorisk.pipeline.running import start

job = start(snakemake)
estimates, checks = pd.concat(job.load("batches")), job.load("checks")
job.save(estimates_table(job.settings["exhibit"], estimates, job.settings["spells"], job.seed, checks))
