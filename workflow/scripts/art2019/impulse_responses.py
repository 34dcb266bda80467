from macrorisk.papers.art2019.measures import measures_of
from macrorisk.papers.art2019.response_figures import impulse_responses
from macrorisk.pipeline.running import start

job = start(snakemake)
exhibit = job.settings["exhibit"]
rows = measures_of(exhibit, job.load("batches"), job.settings["spells"])
job.save(impulse_responses(rows, job.load("truth"), exhibit))
