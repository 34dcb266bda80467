from macrorisk.papers.bkt2023.climbs import local_mode
from macrorisk.papers.bkt2023.observables import by_quarter
from macrorisk.pipeline.running import start

job = start(snakemake)
data = by_quarter(job.load("observables"))
job.save(local_mode(data, job.wildcards["start"], job.settings["iterations"], job.seed, job.means("means")))
