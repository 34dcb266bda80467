from macrorisk.papers.rt2017.data import observables
from macrorisk.papers.rt2017.economies import load_economy
from macrorisk.papers.rt2017.recipe import recipe
from macrorisk.pipeline.running import start

job = start(snakemake)
solution, twin = load_economy(job.inputs["solution"]), load_economy(job.inputs["no_zlb"], "no-zlb")
data = observables(job.data, job.settings["sample"])
job.save(recipe(solution, twin, data, job.settings["sizes"], job.seed))
