from macrorisk.papers.bkt2023.facts import figure2
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure2(job.data, job.settings["observables"], job.settings["band"]))
