from macrorisk.papers.rt2017.data import observables
from macrorisk.papers.rt2017.economies import load_economy
from macrorisk.papers.rt2017.filtered_series import figure4
from macrorisk.pipeline.running import start

job = start(snakemake)
solution = load_economy(job.inputs["solution"])
data = observables(job.data, job.settings["sample"])
job.save(figure4(solution, job.load("filtered"), data))
