from macrorisk.papers.accp2022.data import by_quarter
from macrorisk.papers.accp2022.sensitivity import var_readings
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(var_readings(by_quarter(job.load("series")), job.settings["var"], job.seed))
