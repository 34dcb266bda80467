from macrorisk.papers.bkt2023.implied_mode import table
from macrorisk.pipeline.running import start
from macrorisk.reporting.published import read_published

job = start(snakemake)
published, settings = read_published([job.inputs["published"]]), job.settings
job.save(table(published, settings["search"], settings["cycle"], job.seed, estimated=bool(job.parameters)))
