from macrorisk.papers.art2019.designs import batch_members
from macrorisk.papers.art2019.estimation import check_batch
from macrorisk.pipeline.running import start

job = start(snakemake)
members, checkpoints = batch_members(job.wildcards), job.output.parent / "checkpoints"
job.save(check_batch(members, job.load("block"), job.settings, checkpoints, job.seed, job.threads))
