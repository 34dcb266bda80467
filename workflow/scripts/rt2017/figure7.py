from macrorisk.papers.rt2017.accuracy import figure7
from macrorisk.papers.rt2017.economies import load_economy
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(figure7(load_economy(job.inputs["solution"]), job.settings["error_points"], job.seed))
