from macrorisk.papers.rt2017.data import latest_observables
from macrorisk.papers.rt2017.economies import load_economy
from macrorisk.papers.rt2017.since_the_paper import since_the_paper
from macrorisk.pipeline.running import start

job = start(snakemake)
solution, twin = load_economy(job.inputs["solution"]), load_economy(job.inputs["no_zlb"], "no-zlb")
job.save(since_the_paper(solution, twin, latest_observables(job.data), **job.settings, seed=job.seed))
