from macrorisk.papers.accp2022.data import by_quarter
from macrorisk.papers.accp2022.var_exhibits import figure1
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure1(by_quarter(job.load("series")), job.data, job.settings["events"]))
