from macrorisk.papers.accp2022.data import by_quarter
from macrorisk.papers.accp2022.var_exhibits import table1
from macrorisk.pipeline.running import start

job = start(snakemake)
series = by_quarter(job.load("series"))
job.save(table1(series, job.settings["var"], **job.settings["var_moments"], seed=job.seed))
