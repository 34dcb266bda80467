from macrorisk.papers.nig2018.model_exhibits import figure1
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure1(job.load("responses")))
