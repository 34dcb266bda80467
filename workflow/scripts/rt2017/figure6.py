from macrorisk.papers.rt2017.reduced_form import figure6
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure6(job.data, job.settings["end"], job.load("figure1")))
