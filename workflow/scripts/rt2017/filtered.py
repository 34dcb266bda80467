from macrorisk.papers.rt2017.data import observables
from macrorisk.papers.rt2017.economies import load_economy
from macrorisk.papers.rt2017.history import filter_runs
from macrorisk.pipeline.running import start

job = start(snakemake)
economy = job.settings["economy"]
solution = load_economy(job.inputs["solution"], economy)
data = observables(job.data, job.settings["sample"], investment=economy == "capital")
job.save(filter_runs(solution, data, **job.settings["filter"], seed=job.seed))
