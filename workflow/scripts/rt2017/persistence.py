from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.rt2017.data import observables
from macrorisk.papers.rt2017.persistence import persistence
from macrorisk.pipeline.running import start

job = start(snakemake)
estimate = Posterior.load(job.inputs["draws"]).parameters()["rho_s"]
data = observables(job.data, job.settings["sample"])
job.save(persistence(estimate, data, job.seed, **job.settings["sizes"]))
