from macrorisk.papers.bkt2023.responses import figure8
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure8(job.parameters, job.settings["horizon"]))
