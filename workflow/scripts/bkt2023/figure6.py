from macrorisk.papers.bkt2023.history import figure6
from macrorisk.papers.bkt2023.observables import by_quarter
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure6(by_quarter(job.load("observables")), job.parameters, job.settings["band"]))
