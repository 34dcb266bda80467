from macrorisk.papers.bkt2023.responses import figure5
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure5(job.parameters, job.settings["horizon"]))
