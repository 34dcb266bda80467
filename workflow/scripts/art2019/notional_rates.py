from macrorisk.papers.art2019.measures import measures_of
from macrorisk.papers.art2019.notional_figures import notional_rates
from macrorisk.pipeline.running import start

job = start(snakemake)
exhibit = job.settings["exhibit"]
rows = measures_of(exhibit, job.load("batches"), job.settings["spells"])
job.save(notional_rates(rows, exhibit))
