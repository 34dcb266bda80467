from macrorisk.papers.bkt2023.facts import figure1
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure1(job.data, **job.settings))
