"""The model beside the data: Table 4 and Figures 3 and 8. ``found`` comes from `evidence.with_bands`."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from macrorisk.papers.accp2022.data import VARIABLES, sources_apart_from
from macrorisk.papers.accp2022.experiments import Experiment, Setup, asymmetry, averaged, peaks, troughs
from macrorisk.papers.accp2022.model import SPECIFICATIONS
from macrorisk.papers.accp2022.moments import LABELS, scaled
from macrorisk.papers.accp2022.plots import (
    STATE_LABELS,
    ResponsePlot,
    gap_is_significant,
    interval,
    title_of,
    unit_of,
)
from macrorisk.reporting.exhibits import Figure, Score, Table

_PANELS = {
    "mean": "Means",
    "sd": "Standard deviations",
    "correlation with output": "Correlations with output",
    "autocorrelation": "Autocorrelations",
}


def table4(setup: Setup, found: Mapping[str, np.ndarray]) -> Table:
    data = scaled(found["moments"])
    rows: list[tuple[str, str, str, float, float | None]]
    rows = [("data", *label, value, None) for label, value in zip(LABELS, data, strict=True)]
    implied = {}
    for source, model in SPECIFICATIONS.items():
        experiment = Experiment(setup, model)
        runs = scaled(np.array([simulation.moments() for simulation in experiment.simulations()]))
        means = [averaged("", column) for column in runs.T]
        rows += [(source, *label, mean.value, mean.se) for label, mean in zip(LABELS, means, strict=True)]
        implied[source] = dict(zip(model.point_names, experiment.solution.system.point, strict=True))
    plain = zip(LABELS, scaled(found["plain_moments"]), strict=True)
    rows += [("data read plainly", *label, value, None) for label, value in plain]
    tidy = pd.DataFrame(rows, columns=["source", "statistic", "variable", "value", "se"])
    benchmark = implied["benchmark"]
    scores = [
        *(Score(f"{source} {statistic} {name}", value, se) for source, statistic, name, value, se in rows),
        Score("implied eta", benchmark["eta"]),
        Score("implied exponent of consumption", benchmark["eta"] * (1 - benchmark["sigma"])),
        Score("implied u_0", benchmark["u_0"]),
        Score("implied risk aversion when u_0 = 0", implied["standard"]["RRA"]),
    ]
    scores = [
        replace(score, ignores=sources_apart_from() if score.item.startswith("data") else ["*"])
        for score in scores
    ]
    index = pd.MultiIndex.from_tuples(
        [(_PANELS[kind], title_of(name)) for kind, name in LABELS], names=["panel", None]
    )
    columns = ["Data", "Benchmark", "Standard preferences", "Data, read plainly"]
    display = pd.DataFrame(tidy["value"].to_numpy().reshape(len(columns), -1).T, index, columns)
    notes = (
        "Quantities are log deviations, from Hamilton's (2018) trend in the data. Inflation and the interest "
        "rate are annualized. The model's means are in closed form and its other moments are simulated. The "
        "filter's horizon and the span of inflation in the first column are settings that were fitted to the "
        "paper's; the last column has Hamilton's eight quarters, and quarterly inflation like the model."
    )
    return Table(tidy, display, 3, notes, scores)


def figure3(setup: Setup, found: Mapping[str, np.ndarray]) -> Figure:
    experiment = Experiment(setup, levered=True)
    model = experiment.responses(vxo=True)
    horizon = min(found["responses"].shape[1], model["output"].shape[2])
    plot = ResponsePlot(len(VARIABLES), 2, sharex=True, sharey="row", height=9.4)
    inside, ratios = {}, {}
    for row, name in enumerate(VARIABLES):
        var, draws = found["responses"][:, :horizon, row], found["bootstrap_responses"][:, :, :horizon, row]
        ours = model[name][:, :, :horizon]
        for column, state in enumerate((1, 0)):
            title = f"{title_of(name)}: {STATE_LABELS[state].lower()}"
            axes = plot.panel(2 * row + column, title, "" if column else unit_of(name))
            plot.line(axes, var[state], "Interacted VAR", 0)
            plot.line(axes, ours[:, state].mean(axis=0), "Model", 1)
            plot.band(axes, draws[:, state], 90, "90% band")
        low, high = interval(draws.min(axis=2), 90)
        inside[name] = bool(((low <= troughs(ours)) & (troughs(ours) <= high)).all())
        ratios[name] = troughs(ours) / var.min(axis=1)
    scores = [
        *(
            Score(
                f"after an uncertainty shock the model's troughs of {name} lie in the VAR's 90% bands",
                inside[name],
            )
            for name in ("output", "consumption", "investment")
        ),
        Score(
            "uncertainty lowers hours less in the model than in the VAR", bool((ratios["hours"] < 1).all())
        ),
        Score(
            "uncertainty lowers the policy rate less in the model than in the VAR",
            bool((ratios["policy_rate"] < 1).all()),
        ),
    ]
    notes = (
        "Responses to an uncertainty shock of one standard deviation. The model's VXO is that of firms with "
        f"leverage {experiment.solution.parameters['nu']:g}."
    )
    return plot.finish(notes, scores)


def figure8(setup: Setup, found: Mapping[str, np.ndarray]) -> Figure:
    column = list(found["names"]).index("markup")
    var, draws = found["responses"][..., column], found["bootstrap_responses"][..., column]
    model, linear = (
        Experiment(setup, linearized=labels).responses()["markup"] for labels in ([], ["phillips"])
    )
    plot = ResponsePlot(3, 2, sharex=True, sharey="row")
    plot.states(plot.panel(0, "Model", "Percent"), model.mean(axis=0))
    plot.states(plot.panel(1, "Model with a linear Phillips curve"), linear.mean(axis=0))
    for position, state, unit in ((2, 1, "Percent"), (3, 0, "")):
        axes = plot.panel(position, f"VAR: {STATE_LABELS[state].lower()}", unit)
        plot.line(axes, var[state], STATE_LABELS[state], 1 - state)
        plot.band(axes, draws[:, state], 90, "90% band")
    plot.states(plot.panel(4, "VAR: both states", "Percent"), var)
    plot.gap(plot.panel(5, "VAR: difference"), var, draws)
    remaining = asymmetry(linear) / asymmetry(model)
    scores = [
        Score(
            "in the model, uncertainty raises the markup more in recessions",
            bool(np.greater(*peaks(model))),
            ignores=["*"],
        ),
        Score(
            "a linear Phillips curve removes three quarters or more of the markup's state dependence",
            remaining <= 0.25,
            note=f"It removes {1 - remaining:.0%}.",
            ignores=["*"],
        ),
        Score(
            "in the VAR, uncertainty raises the markup more in recessions", bool(var[0].max() > var[1].max())
        ),
        Score(
            "the VAR's response of the markup differs between recessions and expansions at the 90% level",
            gap_is_significant(draws, 90),
        ),
    ]
    notes = (
        "Responses of the price markup to an uncertainty shock of one standard deviation. In the data it "
        "is the inverse of the business sector's labor share. The median target is that of "
        f"{len(found['set'])} rotations."
    )
    return plot.finish(notes, scores, legend_columns=5)
