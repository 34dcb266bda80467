from macrorisk.papers.rt2017.economies import load_economy
from macrorisk.papers.rt2017.responses import figure3
from macrorisk.papers.rt2017.terms import Terms
from macrorisk.pipeline.running import start

job = start(snakemake)
solution = load_economy(job.inputs["solution"])
terms = Terms(job.load("decomposition"))
job.save(figure3(solution, job.load("filtered"), terms, job.settings["paths"], job.seed))
