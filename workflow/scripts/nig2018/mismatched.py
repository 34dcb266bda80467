from macrorisk.papers.nig2018.readings import mismatched_shares
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(mismatched_shares(**job.settings, seed=job.seed))
