from macrorisk.papers.rt2017.data import observables
from macrorisk.papers.rt2017.sensitivity import on_grid
from macrorisk.pipeline.running import start

job = start(snakemake)
data = observables(job.data, job.settings["sample"])
job.save(on_grid(job.settings["grid"], data, job.parameters, job.settings["sensitivity"], job.seed))
