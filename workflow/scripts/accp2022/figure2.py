from macrorisk.papers.accp2022.var_exhibits import figure2
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure2(job.load("evidence")))
