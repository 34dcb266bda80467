from macrorisk.papers.art2019.generators import load_generator
from macrorisk.papers.art2019.interpolation import interpolation_table
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(interpolation_table(*(load_generator(job.inputs[name], name) for name in ("medium", "refined"))))
