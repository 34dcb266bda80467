from macrorisk.papers.rt2017.economies import load_economy
from macrorisk.papers.rt2017.spells import figure12
from macrorisk.pipeline.running import start

job = start(snakemake)
economies = {
    "Baseline": load_economy(job.inputs["baseline"]),
    "With capital": load_economy(job.inputs["capital"], "capital"),
}
job.save(figure12(economies, job.settings["paths"], job.seed))
