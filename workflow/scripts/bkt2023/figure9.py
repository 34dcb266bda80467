from macrorisk.papers.bkt2023.responses import figure9
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure9(job.parameters, job.settings["horizon"]))
