from macrorisk.papers.art2019.generators import load_generator
from macrorisk.papers.art2019.spells import simulate_spells
from macrorisk.pipeline.running import start

job = start(snakemake)
solution = load_generator(job.inputs["generator"], job.wildcards["generator"])
job.save(simulate_spells(solution, job.settings["simulated_quarters"], job.seed))
