from macrorisk.papers.art2019.assessment import true_forecasts
from macrorisk.papers.art2019.generators import load_generator
from macrorisk.pipeline.running import start

job = start(snakemake)
solution, number = load_generator(job.inputs["generator"], "medium"), int(job.wildcards["block"])
job.save(true_forecasts(solution, job.load("block"), number, job.settings["draws"], job.seed))
