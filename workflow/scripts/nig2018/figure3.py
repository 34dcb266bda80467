from macrorisk.papers.nig2018.data_exhibits import figure3
from macrorisk.papers.nig2018.series import Series
from macrorisk.pipeline.running import start

job = start(snakemake)
sample = job.settings["sample"]
series = Series(job.data, sample["start"], sample["end"])
job.save(figure3(series))
