from macrorisk.papers.bkt2023.gap import table
from macrorisk.papers.bkt2023.observables import by_quarter
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table(by_quarter(job.load("observables")), job.load("climb"), job.load("recoveries"), job.seed))
