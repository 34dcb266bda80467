"""The peer's side of ``dolo_peer.py``. It runs where only dolo is installed."""

import json
import sys
import time
from pathlib import Path

import numpy as np
import scipy.sparse.linalg
from dolo import yaml_import
from dolo.algos.improved_time_iteration import improved_time_iteration
from dolo.numeric.decision_rule import DecisionRule
from dolo.numeric.grids import ProductGrid
from dolo.numeric.processes import MarkovChain

if __name__ == "__main__":
    gmres = scipy.sparse.linalg.gmres
    scipy.sparse.linalg.gmres = lambda *arguments, tol: gmres(*arguments, rtol=tol)  # SciPy renamed it.
    folder = Path(sys.argv[1])
    problem, model = np.load(folder / "problem.npz"), yaml_import(str(folder / "model.yaml"))
    chain = MarkovChain(transitions=problem["transition"], values=problem["values"])
    grid = ProductGrid(chain.grid, model.endo_grid, names=["exo", "endo"])
    model.discretize = lambda: [grid, chain]
    start = DecisionRule(chain.grid, model.endo_grid, dprocess=chain, interp_method="cubic")
    start.set_values(problem["start"])
    times = []
    for _ in range(4):  # The first call compiles.
        before = time.process_time()
        rule = improved_time_iteration(
            model,
            dr0=start,
            invmethod="gmres",
            tol=float(problem["tolerance"]),
            ignore_constraints=True,
            verbose=False,
            details=False,
        )
        times.append(time.process_time() - before)
    policies = [rule.eval_is(node, model.endo_grid.nodes).tolist() for node in range(chain.n_nodes)]
    print(json.dumps([float(np.median(times[1:])), policies]))
