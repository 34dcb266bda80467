from macrorisk.papers.rt2017.data import observables
from macrorisk.papers.rt2017.filtered_series import figure10
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure10(job.load("filtered"), observables(job.data, job.settings["sample"])))
