from macrorisk.papers.accp2022.data import by_quarter
from macrorisk.papers.accp2022.evidence import with_bands
from macrorisk.pipeline.running import start

job = start(snakemake)
series = by_quarter(job.load("series"))
job.save(
    with_bands(series, job.settings["var"], job.settings["data_moments"], job.seed, job.settings["change"])
)
