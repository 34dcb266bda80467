from macrorisk.papers.nig2018.experiments import statistics
from macrorisk.papers.nig2018.model import NIG
from macrorisk.pipeline.running import start
from macrorisk.solvers.global_solver.solution import load_solution

job = start(snakemake)
solution = load_solution(job.inputs["solution"], NIG)
job.save(statistics(solution, job.settings["simulation"], job.seed))
