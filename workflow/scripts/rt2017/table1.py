from macrorisk.papers.rt2017.calibration import table1
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table1(job.data, job.settings["sample"]))
