from macrorisk.papers.rt2017.decomposition import euler_terms
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(euler_terms(job.load("baseline")))
