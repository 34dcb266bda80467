from macrorisk.papers.bkt2023.observables import observables
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(observables(job.data, **job.settings["observables"]))
