from macrorisk.papers.nig2018.experiments import MAIN_STATES, shares
from macrorisk.papers.nig2018.model import NIG
from macrorisk.pipeline.running import start
from macrorisk.solvers.global_solver.solution import load_solution

job = start(snakemake)
solution = load_solution(job.inputs["solution"], NIG)
job.save(shares(solution, MAIN_STATES, job.settings["fevd"], job.seed))
