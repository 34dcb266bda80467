from macrorisk.papers.bkt2023.history import figure3
from macrorisk.papers.bkt2023.observables import by_quarter
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure3(by_quarter(job.load("observables")), job.parameters))
