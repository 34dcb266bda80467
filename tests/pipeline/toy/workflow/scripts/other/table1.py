from macrorisk.papers.other.exhibits import table1

from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table1(**job.settings))
