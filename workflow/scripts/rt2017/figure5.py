from macrorisk.papers.rt2017.decomposition import figure5
from macrorisk.papers.rt2017.terms import Terms
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure5(Terms(job.load("baseline")), Terms(job.load("capital"))))
