import pandas as pd

from macrorisk.papers.art2019.forecast_figures import forecast_accuracy
from macrorisk.papers.art2019.measures import measures_of
from macrorisk.pipeline.running import start

job = start(snakemake)
exhibit = job.settings["exhibit"]
rows = measures_of(exhibit, job.load("batches"), job.settings["spells"])
job.save(forecast_accuracy(rows, pd.concat(job.load("truth")), exhibit))
