"""Figure 3: responses to two-standard-deviation shocks, at the stochastic steady state and in 2009Q2."""

from itertools import product

import numpy as np
import pandas as pd

from macrorisk.analysis.girf import girf
from macrorisk.papers.rt2017.terms import Terms, average, by_run
from macrorisk.reporting import style
from macrorisk.reporting.exhibits import Figure, Score
from macrorisk.seeds import seed_for
from macrorisk.solvers.solution import Solution

_SIZE, _HORIZON, _LONGEST_SPELL = 2.0, 20, 40
_REST, _BOUND = "stochastic steady state", "2009Q2"
_RISK, _RISK_VOLATILITY, _GROWTH, _GROWTH_VOLATILITY = _SHOCKS = (
    "risk-premium",
    "risk-premium-volatility",
    "growth",
    "growth-volatility",
)
_VARIABLES = {
    "consumption_growth": "Consumption growth\n(points a year)",
    "inflation": "Inflation\n(points a year)",
    "interest_rate": "Nominal rate\n(points a year)",
    "uncertainty": "Uncertainty\n(percent)",
}


def figure3(solution: Solution, medians: pd.DataFrame, terms: Terms, paths: int, seed: int) -> Figure:
    rest = dict(zip(solution.state_names, solution.stochastic_steady_state(), strict=True))
    filtered = average(by_run(medians)).loc[_BOUND, list(rest)].to_dict()
    states = {_REST: rest, _BOUND: filtered | {name: rest[name] for name in ("vol_g", "vol_s")}}
    table = pd.concat(
        {
            (shock, state): _responses(solution, shock, states[state], paths, seed_for(seed, "figure3"))
            for shock, state in product(_SHOCKS, states)
        },
        names=["shock", "state"],
    ).sort_index()

    figure, grid = style.panels(len(_VARIABLES), len(_SHOCKS), sharex=True, height=6.6)
    for (row, variable), (column, shock) in product(enumerate(_VARIABLES), enumerate(_SHOCKS)):
        axes = grid[row, column]
        for state in states:
            axes.plot(
                table.loc[(shock, state), variable],
                label=f"From {'the ' * (state == _REST)}{state}",
            )
        style.zero_line(axes)
        axes.margins(x=0.03)
        axes.locator_params(axis="y", nbins=4)
        axes.set(
            title="" if row else shock.replace("-", " ").capitalize(),
            ylabel="" if column else _VARIABLES[variable],
            xlabel="Quarters" if row == len(_VARIABLES) - 1 else "",
            xticks=[1, 5, 10, 15, 20],
        )
    figure.align_ylabels()
    style.legend(figure)

    spells = {
        shock: _spells(solution, shock, states[_BOUND], paths, seed_for(seed, "spells"))
        for shock in (_RISK, _GROWTH)
    }
    typical = abs(terms.mean()["consumption uncertainty"].mean())
    at_rest = table["consumption"].xs(_REST, level="state")
    largest = at_rest[[_RISK_VOLATILITY, _GROWTH_VOLATILITY]].abs().max()
    scores = [
        *(
            Score(
                f"quarters at the ZLB after a {shock} shock", spell.mean(), spell.std() / np.sqrt(len(spell))
            )
            for shock, spell in spells.items()
        ),
        Score(
            "The mean effect of consumption uncertainty is over ten times consumption's response "
            "to a volatility shock",
            bool(typical / largest > 10),
            note=f"It is {typical / largest:.0f} times consumption's largest response at the steady state.",
        ),
        *_findings(table),
    ]
    notes = (
        "Mean paths after a positive shock of two standard deviations in quarter 1, less those with that "
        "shock at zero. Both volatilities start at their steady state. Uncertainty is the one-quarter "
        "conditional standard deviation of consumption growth."
    )
    return Figure(figure, table, notes, scores)


def _responses(
    solution: Solution, shock: str, state: dict[str, float], paths: int, seed: int
) -> pd.DataFrame:
    """Responses by horizon. Rates are 400 times logs, as compounding would turn volatility into a mean."""
    variables = ["c_hat", "g_hat", "pi_hat", "log_rate", "macro_uncertainty"]
    table = girf(
        solution,
        shock,
        size=_SIZE,
        state=state,
        horizon=_HORIZON,
        paths=paths,
        variables=variables,
        baseline="no-shock",
        seed=seed,
    )
    wide = table.pivot(index="horizon", columns="variable")
    response, baseline = wide["response"], wide["baseline"]
    return pd.DataFrame(
        {
            "consumption": 100 * response["c_hat"],
            "consumption_growth": 400 * (response["g_hat"] + np.diff(response["c_hat"], prepend=0)),
            "inflation": 400 * response["pi_hat"],
            "interest_rate": 400 * response["log_rate"],
            "uncertainty": 100 * response["macro_uncertainty"] / baseline["macro_uncertainty"],
        }
    )


def _spells(solution: Solution, shock: str, state: dict[str, float], paths: int, seed: int) -> np.ndarray:
    """On each path, the number of quarters in a row at the bound, from the quarter of the shock."""
    shocks = np.random.default_rng(seed).standard_normal((_LONGEST_SPELL, len(solution.shock_names), paths))
    shocks[0, solution.shock_row(shock)] = _SIZE
    return solution.paths(solution.state(state), shocks, ["at_bound"])[0][:, 0].cumprod(axis=0).sum(axis=0)


def _findings(responses: pd.DataFrame) -> list[Score]:
    impact = responses.xs(1, level="horizon")
    rest, bound = impact.xs(_REST, level="state"), impact.xs(_BOUND, level="state")
    growth, inflation, rate, uncertainty = _VARIABLES
    amplified, similar = (bound / rest).abs(), abs(bound[uncertainty] / rest[uncertainty] - 1) < 0.25
    findings = {
        "A shock to the risk premium or to either volatility lowers consumption growth and "
        "inflation on impact, at and away from the ZLB": (
            impact.loc[[_RISK, _RISK_VOLATILITY, _GROWTH_VOLATILITY], [growth, inflation]] < 0
        ).all(axis=None),
        "A risk premium shock lowers consumption and raises uncertainty by more at the ZLB, on impact": (
            bound.loc[_RISK, growth] < -abs(rest.loc[_RISK, growth])
            and bound.loc[_RISK, uncertainty] > abs(rest.loc[_RISK, uncertainty])
        ),
        "The ZLB magnifies the impact of risk premium volatility on consumption, inflation and uncertainty": (
            amplified.loc[_RISK_VOLATILITY, [growth, inflation, uncertainty]] > 1
        ).all(),
        "Away from the ZLB, a growth shock raises consumption growth and the interest rate "
        "on impact, and lowers inflation": (
            rest.loc[_GROWTH, growth] > 0 > rest.loc[_GROWTH, inflation] and rest.loc[_GROWTH, rate] > 0
        ),
        "At the ZLB, a growth shock lowers uncertainty on impact": bound.loc[_GROWTH, uncertainty] < 0,
        "Of four shocks, growth volatility raises uncertainty most on impact, and within 25% "
        "as much at the ZLB as away from it": (
            rest[uncertainty].idxmax() == bound[uncertainty].idxmax() == _GROWTH_VOLATILITY
            and similar[_GROWTH_VOLATILITY]
        ),
    }
    return [
        *(Score(claim, bool(holds)) for claim, holds in findings.items()),
        Score(
            "uncertainty after a risk premium volatility shock, ZLB over steady state",
            amplified.loc[_RISK_VOLATILITY, uncertainty],
        ),
        Score(
            "uncertainty at the ZLB, growth over risk premium volatility shock",
            bound.loc[_GROWTH_VOLATILITY, uncertainty] / bound.loc[_RISK_VOLATILITY, uncertainty],
        ),
    ]
