from macrorisk.papers.nig2018.experiments import responses
from macrorisk.papers.nig2018.model import NIG
from macrorisk.pipeline.running import start
from macrorisk.solvers.global_solver.solution import load_solution

job = start(snakemake)
solution = load_solution(job.inputs["solution"], NIG)
job.save(responses(solution, **job.settings["girf"], seed=job.seed))
