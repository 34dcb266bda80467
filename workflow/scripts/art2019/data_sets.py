from macrorisk.papers.art2019.data_sets import make_block
from macrorisk.papers.art2019.generators import load_generator
from macrorisk.pipeline.running import start

job = start(snakemake)
generator, block = job.wildcards["generator"], int(job.wildcards["block"])
solution = load_generator(job.inputs["generator"], generator)
job.save(make_block(solution, generator, block, job.settings["spells"], job.seed))
