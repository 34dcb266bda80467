from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.rt2017.data import observables
from macrorisk.papers.rt2017.estimation_exhibits import table2
from macrorisk.pipeline.running import start

job = start(snakemake)
job.save(table2(Posterior.load(job.inputs["draws"]), observables(job.data, job.settings["sample"])))
