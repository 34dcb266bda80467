from macrorisk.papers.rt2017.economies import load_economy
from macrorisk.papers.rt2017.history import decompose_runs
from macrorisk.pipeline.running import start

job = start(snakemake)
settings = job.settings
solution = load_economy(job.inputs["solution"], settings["economy"])
filtered_by = load_economy(job.inputs["filtered_by"]) if "filtered_by" in job.inputs else None
job.save(
    decompose_runs(
        solution, job.load("filtered"), settings["paths"], job.seed, settings["iterated"], filtered_by
    )
)
