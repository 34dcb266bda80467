from macrorisk.papers.other.rates import table2

from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table2(job.load("rates").drop(columns="quarter")))
