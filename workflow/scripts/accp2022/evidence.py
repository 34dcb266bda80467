from macrorisk.papers.accp2022.data import by_quarter
from macrorisk.papers.accp2022.evidence import with_bands
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(with_bands(by_quarter(job.load("series")), job.settings["var"], job.seed, job.settings["change"]))
