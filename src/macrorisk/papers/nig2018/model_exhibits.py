"""Table 1, the calibration, and Figure 1, the responses."""

import pandas as pd

from macrorisk.papers.nig2018.model import NIG
from macrorisk.papers.nig2018.share_tables import STATES
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score, Table

_MEANINGS = {
    "beta": "Discount factor",
    "gamma": "Relative risk aversion",
    "eta": "Inverse elasticity of labor supply",
    "epsilon": "Elasticity of substitution between goods",
    "varphi": "Cost of changing prices",
    "pi_bar": "Inflation target, gross",
    "phi_pi": "Response to inflation",
    "phi_y": "Response to GDP",
    "sigma_beta": "S.d. of preference innovations",
    "rho_beta": "Persistence of preferences",
    "sigma_a": "S.d. of technology innovations",
    "rho_a": "Persistence of technology",
}
_AXES = {
    "interest_rate": "Interest rate\n(points a year)",
    "gdp": "GDP\n(percent of steady state)",
    "inflation": "Inflation\n(points a year)",
}


def table1(statistics: pd.DataFrame) -> Table:
    value = NIG.parameters
    at_bound = statistics.set_index("statistic").loc["percent at the bound"]
    implied = {
        "real rate": ("Percent a year", 400 * (1 / value["beta"] - 1)),
        "markup": ("Percent", 100 / (value["epsilon"] - 1)),
        "slope": (
            "Of the Phillips curve in GDP",
            (value["epsilon"] - 1) * (value["gamma"] + value["eta"]) / value["varphi"],
        ),
        "time at the bound": ("Percent of quarters", at_bound["value"]),
    }
    tidy = pd.DataFrame(
        [
            *(("Parameters", name, meaning, value[name]) for name, meaning in _MEANINGS.items()),
            *(("Implied", name, *entry) for name, entry in implied.items()),
        ],
        columns=["panel", "name", "meaning", "value"],
    )
    display = tidy.assign(value=tidy["value"].map("{:.4g}".format)).rename(
        columns={"name": "Name", "meaning": "Meaning", "value": "Value"}
    )
    errors = {"time at the bound": at_bound["se"]}
    scores = [Score(row.name, row.value, errors.get(row.name)) for row in tidy.itertuples()]
    return Table(tidy, display.set_index(["panel", "Name"]), scores=scores)


def figure1(responses: pd.DataFrame) -> Figure:
    figure, axes = style.panels(3, 2, sharex=True, sharey="row")
    for column, (state, in_state) in enumerate(responses.groupby("state", sort=False)):
        for row, (variable, label) in enumerate(_AXES.items()):
            for shock, path in in_state[in_state["variable"] == variable].groupby("shock", sort=False):
                axes[row, column].plot(path["horizon"], path["response"], label=f"{shock.capitalize()} shock")
            style.zero_line(axes[row, column])
            axes[row, 0].set_ylabel(label)
        axes[0, column].set_title(STATES[state])
        axes[-1, column].set(xlabel="Quarter", xticks=[1, *range(5, responses["horizon"].max() + 1, 5)])
    figure.align_ylabels()
    style.legend(figure)

    impact = (
        responses[responses["horizon"] == 1]
        .set_index(["state", "variable", "shock"])["response"]
        .sort_index()
    )
    normal, slump = impact["steady-state"], impact["great-recession"]
    ratios = [abs(state["gdp", "technology"] / state["gdp", "preference"]) for state in (slump, normal)]
    magnified = [("gdp", "preference"), ("inflation", "preference"), ("inflation", "technology")]
    return Figure(
        figure,
        responses,
        notes="Generalized responses to positive shocks of one s.d., which strike in quarter 1.",
        scores=[
            *(Score(f"100 {name}", 100 * NIG.parameters[name]) for name in ("sigma_a", "sigma_beta")),
            Score(
                "Better technology lowers GDP on impact at the ZLB, and raises it at the steady state",
                slump["gdp", "technology"] < 0 < normal["gdp", "technology"],
                note=f"{slump['gdp', 'technology']:.2f}% against {normal['gdp', 'technology']:.2f}%.",
            ),
            Score(
                "The ZLB magnifies the impact of both shocks on inflation, and of preference shocks on GDP",
                all(abs(slump[key]) > abs(normal[key]) for key in magnified),
            ),
            Score(
                "The ZLB shrinks technology's impact on GDP relative to that of preference shocks",
                ratios[0] < ratios[1],
                note=f"The ratio on impact is {ratios[0]:.2f} against {ratios[1]:.2f}.",
            ),
        ],
    )
