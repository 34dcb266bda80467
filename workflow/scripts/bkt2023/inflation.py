from macrorisk.papers.bkt2023.history import price_index
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(price_index(job.data, job.settings["observables"]))
