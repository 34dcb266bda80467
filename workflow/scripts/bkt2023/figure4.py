from macrorisk.papers.bkt2023.history import figure4
from macrorisk.papers.bkt2023.observables import by_quarter
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure4(by_quarter(job.load("observables")), job.parameters))
