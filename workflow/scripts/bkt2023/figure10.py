from macrorisk.papers.bkt2023.responses import figure10
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure10(job.parameters, job.settings["horizon"]))
