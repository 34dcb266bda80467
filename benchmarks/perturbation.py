"""Third-order solutions and a pruned simulation of ACCP's model, against Dynare on the exported model."""

import numpy as np

from benchmarks import dynare
from benchmarks.harness import Row, timed
from macrorisk.model.dynare import export
from macrorisk.papers.accp2022.model import BENCHMARK
from macrorisk.solvers.perturbation.accuracy import euler_errors, visited_arguments
from macrorisk.solvers.perturbation.solution import PerturbationSolution
from macrorisk.solvers.perturbation.solver import solve

_QUARTERS = 10_000
_EULER_EQUATIONS = ("certainty_equivalent", "consumption_euler", "fisher", "capital_euler", "phillips")
# Both calls are timed after Dynare has preprocessed and solved the model once.
_SCRIPT = """
for k = 1:5
  t = cputime; dr = resol(0, M_, options_, oo_); solving(k) = cputime - t;
end
for k = 1:3
  t = cputime; path = simult_(M_, options_, dr.ys, dr, given.shocks, 3); simulating(k) = cputime - t;
end
result = struct('solving', median(solving), 'simulating', median(simulating), 'path', path(:, 2:end));
"""


def run() -> list[Row]:
    parameters = BENCHMARK.parameter_vector()
    shocks = np.random.default_rng(0).standard_normal((_QUARTERS, len(BENCHMARK.shocks)))
    third = timed(lambda: solve(BENCHMARK, parameters))
    risky = timed(lambda: solve(BENCHMARK, parameters, risky=True, tolerance=1e-6))
    standard = solve(BENCHMARK, parameters)
    simulating = timed(lambda: standard.paths(standard.steady_state, shocks[:, :, None]))
    arguments = visited_arguments(standard, shocks)

    def accuracy(solution: PerturbationSolution) -> str:
        errors = euler_errors(solution, arguments)
        return f"mean Euler error {np.abs([errors[label] for label in _EULER_EQUATIONS]).mean():.2%}"

    solving = simulated = None
    note = dynare.ABSENT
    if dynare.available():
        theirs = dynare.run_dynare(export(BENCHMARK), _SCRIPT, arrays={"shocks": shocks})
        solving, simulated = float(theirs["solving"]), float(theirs["simulating"])
        ours = standard.stepper.path(standard.steady_state, shocks, standard.variable_rows())[1]
        note = f"The two third-order paths differ by at most {np.abs(ours - theirs['path']).max():.0e}."
    return [
        Row("third-order", third.seconds, "Dynare", solving, third.compile_seconds, note=note),
        Row(
            "risky",
            risky.seconds,
            "Dynare's standard third order",
            solving,
            risky.compile_seconds,
            accuracy(solve(BENCHMARK, parameters, risky=True, tolerance=1e-6)),
            accuracy(standard),
            note="" if solving else note,
        ),
        Row("simulate", simulating.seconds, "Dynare", simulated, simulating.compile_seconds, note=note),
    ]
