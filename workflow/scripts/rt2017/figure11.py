from macrorisk.papers.rt2017.filtered_series import figure11
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure11(job.load("filtered")))
