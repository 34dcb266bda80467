from macrorisk.papers.rt2017.sensitivity import grid_sensitivity
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(grid_sensitivity(job.load("grids")))
