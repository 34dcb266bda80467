from macrorisk.papers.other.rates import series

from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(series(job.data, **job.settings))
