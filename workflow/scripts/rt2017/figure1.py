from macrorisk.papers.rt2017.reduced_form import figure1
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure1(job.data, job.settings["sample"]))
