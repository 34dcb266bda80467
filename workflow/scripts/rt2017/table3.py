from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.rt2017.data import macro_observables
from macrorisk.papers.rt2017.economies import load_economy
from macrorisk.papers.rt2017.moments import table3
from macrorisk.pipeline.running import start

job = start(snakemake)
settings = job.settings
solution = load_economy(job.inputs["solution"])
data = macro_observables(job.data, settings["sample"])
draws = []
if "draws" in job.inputs:
    draws = Posterior.load(job.inputs["draws"]).thinned(settings["posterior_draws"])
job.save(table3(solution, data, settings["simulations"], job.seed, draws, settings["grid"]))
