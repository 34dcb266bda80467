"""A paper written as docs/adding-a-paper.md says. The paper `toy` has the declared form of version 0.1."""

import os

import pandas as pd

import macrorisk as mr
from macrorisk.reporting.exhibits import Score, Table


def table1(solver, fails):
    if fails:
        raise mr.NoEquilibriumError("the shocks are too large")
    threads = int(os.environ["NUMBA_NUM_THREADS"])
    return Table(pd.DataFrame({"solver": [solver]}), scores=[Score("threads", threads)])
