from macrorisk.papers.accp2022.data import robustness_series
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(robustness_series(job.data, *job.settings["sample"]))
