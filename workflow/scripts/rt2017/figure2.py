from macrorisk.papers.rt2017.decomposition import figure2
from macrorisk.papers.rt2017.terms import Terms
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure2(Terms(job.load("baseline")), Terms(job.load("no_zlb"))))
