from macrorisk.papers.accp2022.data import baseline_series
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(baseline_series(job.data, *job.settings["sample"]))
