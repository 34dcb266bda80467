from macrorisk.papers.art2019.assessment import assess_batch
from macrorisk.papers.art2019.designs import batch_members
from macrorisk.pipeline.running import start

job = start(snakemake)
block, estimates, responses = map(job.load, ("block", "estimates", "responses"))
job.save(assess_batch(batch_members(job.wildcards), block, estimates, responses, job.settings, job.seed))
