from macrorisk.papers.accp2022.data import by_quarter
from macrorisk.papers.accp2022.var_exhibits import robustness
from macrorisk.pipeline.running import start

job = start(snakemake)
series = by_quarter(job.load("series"), job.load("extra"))
job.save(robustness(series, job.settings["var"], job.settings["robustness"], job.seed))
