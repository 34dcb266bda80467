from macrorisk.papers.bkt2023.responses import figure11
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure11(job.parameters, job.settings["horizon"]))
