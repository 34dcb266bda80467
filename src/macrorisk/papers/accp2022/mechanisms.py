"""Why the model's responses depend on the state: Figures 4, 5, 7 and 9."""

from collections.abc import Sequence

import numpy as np

from macrorisk.papers.accp2022.business_cycle import STATES
from macrorisk.papers.accp2022.experiments import Experiment, Setup, asymmetry, averaged, peaks, troughs
from macrorisk.papers.accp2022.model import BENCHMARK, CHANNELS, PRICING
from macrorisk.papers.accp2022.plots import REAL_ACTIVITY, ResponsePlot, title_of, unit_of
from macrorisk.reporting.exhibits import Figure, Score

_SHOWN = (*REAL_ACTIVITY, "prices", "policy_rate")
#: The equation of each channel, and the form of the model in which it is linearized. With the discount factor
#: substituted in, a linear consumption equation has no solution and a linear capital one an absurd one.
_CHANNELS = {
    "Phillips curve": ("phillips", BENCHMARK),
    "Fisher equation": ("fisher", BENCHMARK),
    "consumption equation": ("consumption_euler", CHANNELS),
    "capital equation": ("capital_euler", CHANNELS),
}
_PRICING_PANELS = {
    "prices": ("Prices", "Percent"),
    "inflation": ("Inflation, annualized", "Points"),
    "pricing_bias": ("Price of inflation protection", "Level × 100"),
    "risk_premium": ("Risk premium", "Level × 100"),
    "volatility_premium": ("Inflation volatility premium", "Level × 100"),
    "inflation_variance": ("Variance of inflation", "Level × 100"),
}


def figure4(setup: Setup) -> Figure:
    responses = Experiment(setup).responses()
    plot = ResponsePlot(2, 3, sharex=True)
    for position, name in enumerate(_SHOWN):
        plot.states(plot.panel(position, title_of(name), unit_of(name)), responses[name].mean(axis=0))
    recession, expansion = troughs(responses["output"])
    scores = [
        Score(
            "in the model, uncertainty lowers real activity more in recessions than in expansions",
            all(np.less(*troughs(responses[name])) for name in REAL_ACTIVITY),
            note=f"Output falls by {-recession:.2f}% against {-expansion:.2f}%. The result depends on how "
            "the equations are scaled; see table-scaling.",
        ),
        Score(
            "in the model, uncertainty raises prices more in recessions",
            bool(np.greater(*peaks(responses["prices"]))),
        ),
    ]
    notes = (
        "Responses to an uncertainty shock of one standard deviation, after the lowest and highest tenth "
        "of output."
    )
    return plot.finish(notes, scores)


def figure5(setup: Setup) -> Figure:
    baseline = Experiment(setup).responses()
    without = {
        name: Experiment(setup, model, linearized=[label]).responses()
        for name, (label, model) in _CHANNELS.items()
    }
    cases = {"Baseline": baseline} | {f"Linear {name}": responses for name, responses in without.items()}
    plot = ResponsePlot(2, 3, sharex=True, height=5.0)
    for position, name in enumerate(_SHOWN):
        axes = plot.panel(position, title_of(name), unit_of(name))
        for number, (label, responses) in enumerate(cases.items()):
            plot.line(axes, np.subtract(*responses[name].mean(axis=0)), label, number)
    removed = {
        channel: np.mean(
            [1 - asymmetry(responses[name]) / asymmetry(baseline[name]) for name in REAL_ACTIVITY]
        )
        for channel, responses in without.items()
    }
    shares = ", ".join(f"{channel} {share:.0%}" for channel, share in removed.items())
    separate = Experiment(setup, CHANNELS, linearized=["phillips"]).responses()
    shrinkage, separate_shrinkage = (
        1 - troughs(responses["output"]).mean() / troughs(baseline["output"]).mean()
        for responses in (without["Phillips curve"], separate)
    )
    scores = [
        Score(
            "the pricing bias causes more of the model's state dependence than any other channel",
            max(removed, key=removed.__getitem__) == "Phillips curve",
            note=f"Share of the asymmetry in real activity that each linear equation removes: {shares}. "
            "The linear consumption equation keeps precautionary saving, so that channel is not tested.",
        ),
        Score(
            "the pricing bias causes three quarters or more of the state dependence in real activity",
            bool(removed["Phillips curve"] >= 0.75),
        ),
        Score(
            "a linear Phillips curve changes the fall in output after an uncertainty shock by less than 10%",
            bool(abs(shrinkage) < 0.1),
            note=f"The trough of output shrinks by {shrinkage:.0%}, or by {separate_shrinkage:.0%} if the "
            "discount factor is a variable of its own.",
        ),
    ]
    notes = (
        "Responses in recessions less those in expansions, with one equation linearized at a time. In the "
        "consumption and capital equations the discount factor is a variable of its own, in levels, so they "
        "lose its products with the returns but keep its mean: precautionary saving remains."
    )

    return plot.finish(notes, scores, legend_columns=3)


def figure7(setup: Setup) -> Figure:
    experiment = Experiment(setup, PRICING)
    responses = experiment.responses()
    plot = ResponsePlot(2, 3, sharex=True)
    for position, (name, labels) in enumerate(_PRICING_PANELS.items()):
        plot.states(plot.panel(position, *labels), responses[name].mean(axis=0))
    # The last two series are the premium and the variance: (replications, states, 2).
    means = np.array(
        [
            [
                np.average(run.series[-2:], axis=1, weights=run.membership(bounds))
                for bounds in STATES.values()
            ]
            for run in experiment.simulations(["risk_premium", "inflation_variance"])
        ]
    )
    scores = [
        Score("mean risk premium", 100 * experiment.solution.means(["risk_premium"])[0]),
        averaged("mean risk premium in recessions", 100 * means[:, 0, 0]),
        averaged("mean risk premium in expansions", 100 * means[:, 1, 0]),
        averaged(
            "excess of the variance of inflation in recessions", 100 * (means[:, 0, 1] / means[:, 1, 1] - 1)
        ),
        *(
            Score(
                f"in the model, uncertainty raises the {_PRICING_PANELS[name][0].lower()} more in recessions",
                bool(np.greater(*peaks(responses[name]))),
            )
            for name in list(_PRICING_PANELS)[2:]
        ),
    ]
    notes = (
        "Responses to an uncertainty shock of one standard deviation, of the terms in the paper's equation "
        "(19)."
    )
    return plot.finish(notes, scores)


def figure9(setup: Setup, size: float, zeta_dY: float, recession: Sequence[float]) -> Figure:
    states = {"deep recessions": recession, "expansions": STATES["expansion"]}
    rules = {
        rule: Experiment(setup, PRICING, changes).responses(states, size)
        for rule, changes in {"baseline": {}, "accommodating": {"zeta_dY": zeta_dY}}.items()
    }
    names = ("output", "policy_rate", "markup", "inflation_variance")
    plot = ResponsePlot(len(names), 2, sharex=True, sharey="row", height=7.6)
    for row, name in enumerate(names):
        title, unit = _PRICING_PANELS.get(name, (title_of(name), unit_of(name)))
        for column, state in enumerate(states):
            axes = plot.panel(2 * row + column, f"{title}: {state}", "" if column else unit)
            for number, (rule, responses) in enumerate(rules.items()):
                plot.line(axes, responses[name][:, column].mean(axis=0), f"{rule.capitalize()} rule", number)
    gains = troughs(rules["accommodating"]["output"]) - troughs(rules["baseline"]["output"])
    variance = peaks(rules["accommodating"]["inflation_variance"]) - peaks(
        rules["baseline"]["inflation_variance"]
    )
    scores = [
        *(
            averaged(f"trough of output in {state}, {rule} rule", responses["output"][:, column].min(axis=1))
            for rule, responses in rules.items()
            for column, state in enumerate(states)
        ),
        Score(
            "a more accommodating rule offsets less of uncertainty's effect on output in deep recessions",
            bool(gains[0] < gains[1]),
        ),
        Score(
            "a more accommodating rule makes uncertainty raise inflation's variance more in recessions only",
            bool(variance[0] > 0 > variance[1]),
        ),
    ]
    notes = (
        f"Responses to an uncertainty shock of {size} standard deviations. The accommodating "
        f"rule has a weight of {zeta_dY} on output growth. The starting states are simulated "
        "under each rule."
    )
    return plot.finish(notes, scores)
