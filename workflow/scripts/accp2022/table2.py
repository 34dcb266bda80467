from macrorisk.papers.accp2022.data import by_quarter
from macrorisk.papers.accp2022.var_exhibits import table2
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table2(by_quarter(job.load("series")), job.settings["var"], job.load("evidence")))
