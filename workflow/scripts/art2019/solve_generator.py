from macrorisk.papers.art2019.generators import solve_generator
from macrorisk.pipeline.running import start

job = start(snakemake)
solution = solve_generator(**job.settings)
print(solution.diagnostics)
job.save(solution)
