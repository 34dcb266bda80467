from macrorisk.papers.art2019.assessment import true_responses
from macrorisk.papers.art2019.generators import load_generator
from macrorisk.pipeline.running import start

job = start(snakemake)
solution = load_generator(job.inputs["generator"], job.wildcards["generator"])
job.save(true_responses(solution, job.settings["draws"], job.seed))
