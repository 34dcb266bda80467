"""A paper small enough for the workflow's tests, with one step of each kind."""

import numpy as np
import pandas as pd

from macrorisk.reporting.exhibits import Figure, Score, Table


def draws(job):
    print("progress of the draws")
    mean = job.parameters.get("mean", 1.0)
    return {"x": np.random.default_rng(job.seed).normal(mean, 0.01, job.settings["draws"])}


def table1(job):
    mean = job.load("draws")["x"].mean()
    return Table(pd.DataFrame({"mean": [mean]}), scores=[Score("mean", mean), Score("it is large", mean > 9)])


def figure1(job):
    from macrorisk.reporting import style

    rate = job.data.quarterly("BAA")
    figure, axes = style.panels()
    axes.plot(style.years(rate.index), rate, label="Rate")
    style.shade_recessions(axes)
    style.legend(figure)
    return Figure(figure, rate.to_frame(), scores=[Score("highest rate", rate.max())])


def chain(job):
    print("progress of a chain")
    return {"mean": 2.0 + int(job.wildcards["chain"])}


def table2(job):
    mean = np.mean([chain["mean"] for chain in job.load("chains")])
    return Table(pd.DataFrame({"parameter": ["mean"], "mean": [mean]}), scores=[Score("posterior", mean)])
