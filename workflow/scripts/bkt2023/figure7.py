from macrorisk.estimation.posterior import Posterior
from macrorisk.papers.bkt2023.responses import figure7
from macrorisk.pipeline.running import start

job = start(snakemake)
draws = []
if "draws" in job.inputs:
    draws = Posterior.load(job.inputs["draws"]).thinned(job.settings["band_draws"])
job.save(figure7(job.parameters, job.settings["horizon"], draws))
