from macrorisk.papers.rt2017.economies import solve_economy
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(solve_economy(changes=job.parameters, **job.settings))
